//! Reads and writes COLMAP's sparse models, as text or binary.

mod binary;
mod paths;
mod plain;
mod read;
mod reconstruction;
mod records;
mod rigs;
mod write;
mod write_rigs;

pub use paths::model_files;
pub use paths::{cameras_file, points_file};
#[cfg(any(test, fuzzing))]
pub use read::parse_as_each_file;
pub use read::{inputs_beside, looks_like_cameras, read, read_points};
pub use reconstruction::Reconstruction;
pub use records::Point;
pub use write::{Model, image_name};
