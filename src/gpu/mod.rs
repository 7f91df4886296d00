//! The device, its pipelines, its copies of meshes, and the passes. Knows no window, path, setting or lens.

pub mod adapters;
mod attachments;
mod cache;
mod calls;
mod context;
#[cfg(feature = "window")]
mod covering;
mod device;
mod draws;
mod features;
mod layouts;
mod lights;
mod mipmaps;
pub mod passes;
mod pipelines;
mod program;
mod readback;
mod shot;
mod targets;
mod textures;
mod uniforms;
mod uploads;

#[cfg(test)]
pub use attachments::Attachment;
pub use attachments::Pixels;
pub use calls::Subset;
pub use context::{Context, Recorder};
pub use device::Gpu;
pub use draws::{DrawList, first_primitive_numbers};
pub use readback::Readback;
#[cfg(feature = "cli")]
pub use shot::LightsFollow;
#[cfg(feature = "window")]
pub use shot::PLANE_COLORS;
pub use shot::{DrawOptions, Shot, Style, Winding};
pub use targets::Targets;
