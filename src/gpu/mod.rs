//! Owns everything on the GPU: the device, pipelines, uploaded meshes and render passes. It knows nothing of windows,
//! files, settings or lens distortion.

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
mod pass_view;
pub mod passes;
mod pipelines;
mod pool;
mod program;
mod readback;
mod shading;
mod shadow_maps;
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
pub use pass_view::{DrawOptions, LightsFollow, PLANE_COLORS, PassView, Style, ToneMap, Winding};
pub use readback::{Readback, Transfer};
pub use shading::Shading;
pub use shadow_maps::ShadowQuality;
pub use targets::Targets;
