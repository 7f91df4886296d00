//! Camera files in and out. `table` lists those that are read, and each has a module.

mod arkit;
#[cfg(feature = "cli")]
pub mod blender;
mod bop;
pub mod calibration;
mod camera_path;
pub mod colmap;
mod fields;
mod file;
#[cfg(feature = "window")]
pub mod folder;
#[cfg(feature = "cli")]
pub mod gltf;
mod keys;
mod kitti;
mod llff;
mod metashape;
mod mvsnet;
#[cfg(feature = "cli")]
pub mod nearest;
mod notes;
mod open3d;
mod other_keys;
#[cfg(feature = "cli")]
mod outgoing;
pub mod poses;
pub mod printed;
mod read;
mod reality_capture;
mod splatting;
mod table;
#[cfg(test)]
mod tests;
pub mod transforms;
mod tree;

pub use file::CameraFile;
#[cfg(feature = "cli")]
pub use notes::Beside;
pub use notes::Notes;
#[cfg(feature = "cli")]
pub use other_keys::OtherKeys;
#[cfg(feature = "cli")]
pub use outgoing::Outgoing;
#[cfg(feature = "window")]
pub use read::is_camera_folder;
#[cfg(any(feature = "cli", feature = "window"))]
pub use read::of_model;
#[cfg(any(test, fuzzing))]
pub use read::parse;
pub use read::read;
#[cfg(feature = "cli")]
pub use read::{is_camera_file, is_gltf_of_cameras};
