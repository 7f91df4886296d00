//! Reads and writes camera files. `table` lists the formats that are read, and each format has a module.

mod arkit;
pub mod blender;
mod bop;
pub mod calibration;
mod camera_path;
pub mod colmap;
mod fields;
mod file;
pub mod folder;
pub mod gltf;
mod keys;
mod kitti;
mod llff;
mod metashape;
mod mvsnet;
pub mod nearest;
mod notes;
mod open3d;
mod other_keys;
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
pub use notes::Beside;
pub use notes::Notes;
pub use other_keys::OtherKeys;
pub use outgoing::Outgoing;
pub use read::is_camera_folder;
pub use read::of_model;
#[cfg(any(test, fuzzing))]
pub use read::parse;
pub use read::read;
pub use read::{is_camera_file, is_gltf_of_cameras};
