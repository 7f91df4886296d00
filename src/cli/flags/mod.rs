//! The flags that several commands share.

mod camera;
mod convention;
mod lens;
mod look;
mod pose;
mod scene;
pub mod values;

pub use camera::{CameraFlags, Rig, Unposed};
pub use convention::{ClipFlags, PrintFlags};
pub use look::LookFlags;
pub use scene::SceneFlags;
