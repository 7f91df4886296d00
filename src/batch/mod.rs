//! Renders many cameras to many files. A [`Job`] says what is wanted, and a [`Batch`] runs it. The other jobs on many
//! cameras are here too: building a point cloud, converting formats, and gathering evidence for `check`.

mod camera_list;
mod cloud;
mod compare;
mod convert;
mod depth_files;
pub mod encode;
mod evidence;
mod existing;
mod fingerprint;
mod job;
mod memory;
mod output_file;
mod pipeline;
mod plan;
mod steps;
mod template;
mod views;

pub use cloud::CloudJob;
pub use convert::{Conversion, Source, Target};
pub use depth_files::DepthImages;
pub use encode::{Overflow, PngDepths};
pub use evidence::gather;
pub use job::Job;
pub use memory::check_room_for_cameras;
pub use output_file::{FileType, OutputFile};
pub use plan::Shard;
pub use steps::Batch;
