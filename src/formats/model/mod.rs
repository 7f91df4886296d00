//! Models in: a file becomes a mesh.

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
#[cfg(all(test, feature = "cli", feature = "window"))]
mod tests;
mod xyz;

#[cfg(feature = "cli")]
pub use detect::is_ply;
pub use loader::{Loader, check_count};
#[cfg(any(feature = "cli", feature = "window"))]
pub use models::BuiltIn;
pub use models::Models;
#[cfg(any(test, fuzzing))]
pub use obj::parse_library;

pub use read::open;
#[cfg(any(test, fuzzing))]
pub use read::parse;
