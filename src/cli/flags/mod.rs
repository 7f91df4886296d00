//! Defines the flags that several commands share.

mod camera;
mod choices;
mod convention;
mod depth;
mod given;
mod lens;
mod look;
mod pose;
mod scene;
pub mod values;

pub use camera::{CameraFlags, Cameras, in_memory};
pub use choices::name_of;
pub use convention::{ClipFlags, PrintFlags};
pub use depth::DepthFlags;
pub use given::{Given, PLACEMENT_FLAGS, POSE_FLAGS};
pub use look::LookFlags;
pub use scene::SceneFlags;
