//! Many cameras to many files. A [`Job`] says what is wanted, and a [`Batch`] takes it through its steps.

mod camera_list;
mod cloud;
mod compare;
pub mod encode;
mod job;
mod memory;
mod output_file;
mod pipeline;
mod plan;
mod real_paths;
mod resume;
mod steps;
mod template;
mod writer;

pub use cloud::CloudJob;
pub use encode::{Overflow, PngDepths};
pub use job::Job;
pub use output_file::{FileType, OutputFile};
pub use plan::{Plan, Shard};
pub use steps::Batch;
