//! What a pass says about its pipelines. The rest follows from each draw's features.

use super::attachments::{Attachment, Blending};
use super::shot::{LightsFollow, Shot};
use crate::camera::DepthBuffer;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// A debugger shows the pass and its pipelines by this name.
    pub label: &'static str,
    /// The pass's own WGSL.
    pub source: &'static str,
    /// Entry points.
    pub vertex: &'static str,
    pub point_vertex: &'static str,
    pub fragment: &'static str,
    /// Its `override`s.
    pub switches: Vec<(&'static str, bool)>,
    /// Group 0, from binding 8 on.
    pub bindings: Vec<wgpu::BindingType>,
    /// With `None`, the pass writes depth alone.
    pub attachment: Option<Attachment>,
    pub depth_buffer: Option<DepthBuffer>,
    pub samples: u32,
    /// The fragment stage needs colours and normals, and not depth alone.
    pub reads_colors: bool,
    pub blending: Blending,
}

impl Program {
    /// Through `shaders/vertex.wgsl`, with the shot's depth buffer.
    pub fn new(
        label: &'static str,
        source: &'static str,
        shot: &Shot,
        attachment: Option<Attachment>,
    ) -> Self {
        let buffer = shot.options.buffer;
        Self {
            label,
            source,
            vertex: "vertex",
            point_vertex: "point_vertex",
            fragment: if buffer == DepthBuffer::Unorm24 { "fragment_24_bits" } else { "fragment" },
            switches: vec![
                ("CLIPS_BY_RANGE", shot.ranges.is_some()),
                ("HAS_LINEAR_VERTEX_COLORS", !shot.options.shading.rules().is_linear),
                ("IS_LIT_FROM_WORLD", shot.options.light != LightsFollow::Camera),
            ],
            bindings: Vec::new(),
            attachment,
            depth_buffer: Some(buffer),
            samples: 1,
            reads_colors: false,
            blending: Blending::Never,
        }
    }
}
