//! Reads model files into meshes.

mod detect;
pub(super) mod gltf;
mod indexed;
mod lidar;
mod loader;
mod models;
mod obj;
mod off;
mod ply;
mod polygon;
mod read;
mod stl;
#[cfg(test)]
mod tests;
mod xyz;

pub use detect::is_ply;
pub use loader::{Loader, check_count};
pub use models::BuiltIn;
pub use models::Models;
#[cfg(any(test, fuzzing))]
pub use obj::parse_library;

pub use read::open;
#[cfg(any(test, fuzzing))]
pub use read::parse;

/// Models are detected from their contents. These are for choosing among files.
pub const EXTENSIONS: [&str; 9] = ["obj", "ply", "stl", "gltf", "glb", "off", "xyz", "pts", "gz"];
