//! COLMAP's sparse models, as text or binary.

mod binary;
mod paths;
mod plain;
mod read;
#[cfg(feature = "cli")]
mod reconstruction;
mod records;
mod rigs;
#[cfg(feature = "cli")]
mod write;
#[cfg(feature = "cli")]
mod write_rigs;

#[cfg(feature = "cli")]
pub use paths::model_files;
pub use paths::{cameras_file, points_file};
#[cfg(any(test, fuzzing))]
pub use read::parse_as_each_file;
pub use read::{inputs_beside, looks_like_cameras, read, read_points};
#[cfg(feature = "cli")]
pub use reconstruction::Reconstruction;
pub use records::Point;
#[cfg(feature = "cli")]
pub use write::{Model, image_name};
