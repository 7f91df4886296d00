//! The device, its pipelines, its copies of meshes, and the passes. It knows no window, path, setting or lens.

pub mod adapters;
mod attachments;
mod cache;
mod calls;
mod context;
mod device;
mod draws;
mod environment_maps;
mod features;
mod frustum_culling;
mod fullscreen;
mod layouts;
mod light_setup;
mod light_views;
mod lighting;
mod lights;
mod mipmaps;
pub mod passes;
mod pipelines;
mod pool;
mod program;
mod readback;
mod shading;
mod shadow_maps;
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
pub use draws::DrawList;
pub use frustum_culling::in_view;
pub use lighting::Lighting;
pub use readback::{Readback, Transfer};
pub use shading::Shading;
pub use shadow_maps::ShadowQuality;
pub use shot::{DrawOptions, LightsFollow, PLANE_COLORS, Shot, Style, ToneMap, Winding};
pub use targets::Targets;
