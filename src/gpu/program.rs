//! Describes a pass's shaders and fixed state. Together with a draw's features, this selects a pipeline.

use super::attachments::{Attachment, Blending};
use super::pass_view::{LightsFollow, PassView};
use crate::camera::DepthBuffer;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// A debugger shows the pass and its pipelines by this name.
    pub label: &'static str,
    /// This is the WGSL source that is specific to the pass.
    pub source: &'static str,
    /// These are the names of the vertex and fragment entry points.
    pub vertex: &'static str,
    pub point_vertex: &'static str,
    pub fragment: &'static str,
    /// These are the values of the pass's own `override` constants.
    pub overrides: Vec<(&'static str, bool)>,
    /// These are the pass's extra bindings in bind group 0, numbered from 8.
    pub bindings: Vec<wgpu::BindingType>,
    /// With `None`, the pass writes only depth.
    pub attachment: Option<Attachment>,
    pub depth_buffer: Option<DepthBuffer>,
    pub samples: u32,
    /// This is true if the fragment stage needs colours and normals as well as depth.
    pub reads_colors: bool,
    pub blending: Blending,
}

impl Program {
    /// Returns a program that uses `shaders/vertex.wgsl`, and the depth buffer of `pass_view`.
    pub fn new(
        label: &'static str,
        source: &'static str,
        pass_view: &PassView,
        attachment: Option<Attachment>,
    ) -> Self {
        let buffer = pass_view.options.buffer;
        Self {
            label,
            source,
            vertex: "vertex",
            point_vertex: "point_vertex",
            fragment: if buffer == DepthBuffer::Unorm24 { "fragment_24_bits" } else { "fragment" },
            overrides: vec![
                ("CLIPS_BY_RANGE", pass_view.ranges.is_some()),
                ("HAS_LINEAR_VERTEX_COLORS", !pass_view.options.shading.rules().is_linear),
                ("IS_LIT_FROM_WORLD", pass_view.options.light != LightsFollow::Camera),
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
