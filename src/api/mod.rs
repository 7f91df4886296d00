//! Defines the public Rust interface. It uses plain arrays, so that it does not depend on the version of any other
//! crate.

#[cfg(all(feature = "cli", feature = "window"))]
pub mod binding;
mod camera;
mod device;
mod environment;
mod frame;
mod interpolate;
mod light;
mod mesh;
mod mesh_arrays;
mod object;
mod rays;
mod render;
mod report;
mod scene;
#[cfg(feature = "window")]
mod show;
mod started;

pub use camera::{Camera, CameraOptions};
pub use environment::Environment;
pub use frame::{Frame, Outputs};
pub use light::Light;
pub use mesh::{Mesh, MeshBuilder};
pub use object::Object;
pub use render::Renderer;
pub use report::{Report, explain};
pub use scene::Scene;
