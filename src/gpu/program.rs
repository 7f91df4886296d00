//! What a pass says about its pipelines. The rest follows from each draw's features.

use super::attachments::Attachment;
use super::shot::{LightsFollow, Shot};
use crate::camera::DepthBuffer;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// The pass's own WGSL.
    pub source: &'static str,
    /// Entry points.
    pub vertex: &'static str,
    pub point_vertex: &'static str,
    pub fragment: &'static str,
    /// Its `override`s.
    pub switches: Vec<(&'static str, bool)>,
    /// Group 0, from binding 3 on.
    pub bindings: Vec<wgpu::BindingType>,
    pub attachment: Attachment,
    pub clips_by_range: bool,
    pub depth_buffer: Option<DepthBuffer>,
    pub samples: u32,
    pub reads: Reads,
    pub blending: Blending,
}

/// What the fragment stage needs to know of a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reads {
    /// Only which it is. Vertices are then looked up by the shader.
    Primitive,
    Depth,
    /// And normals, where it is lit.
    Colors,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blending {
    Never,
    WhereTranslucent,
    Always,
    /// Where translucent, with alpha that is not premultiplied, and still writing depth.
    Straight,
    /// Counts the fragments.
    Add,
}

impl Program {
    /// Through `shaders/vertex.wgsl`, with the shot's depth buffer.
    pub fn new(source: &'static str, shot: &Shot, attachment: Attachment) -> Self {
        let buffer = shot.options.buffer;
        Self {
            source,
            vertex: "vertex",
            point_vertex: "point_vertex",
            fragment: if buffer == DepthBuffer::Unorm24 { "fragment_24_bits" } else { "fragment" },
            switches: vec![
                ("CLIPS_BY_RANGE", shot.ranges.is_some()),
                ("IMITATES_PYRENDER", shot.options.imitates_pyrender),
                ("IS_LIT_FROM_WORLD", shot.options.light != LightsFollow::Camera),
            ],
            bindings: Vec::new(),
            attachment,
            clips_by_range: shot.ranges.is_some(),
            depth_buffer: Some(buffer),
            samples: 1,
            reads: Reads::Depth,
            blending: Blending::Never,
        }
    }
}
