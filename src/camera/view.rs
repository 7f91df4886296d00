//! Defines a pinhole view, and converts its projection into the matrix that the vertex shader gets.

use glam::DMat4;

use super::{DepthBuffer, Frustum, OPENGL_TO_WGPU, Pose, REVERSE_Z, Size, simple};
use crate::error::Result;

/// What one matrix can draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub frustum: Frustum,
    pub pose: Pose,
    pub size: Size,
}

/// Which of the two independent constructions gives the projection matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Construction {
    /// glFrustum's matrix
    #[default]
    Opengl,
    /// The textbook's: image plane at distance 1, depth 0..1, the aspect divided out afterwards
    Simple,
}

impl View {
    /// Returns the projection matrix for wgpu's clip space, still in f64. This is where OpenGL's depth range is converted.
    pub fn clip_from_eye(&self, construction: Construction, buffer: DepthBuffer) -> Result<DMat4> {
        let clip_from_eye = match construction {
            Construction::Opengl => OPENGL_TO_WGPU * self.frustum.opengl_matrix(),
            Construction::Simple => simple::clip_from_eye(&self.frustum)?,
        };
        Ok(if buffer.is_reversed() { REVERSE_Z * clip_from_eye } else { clip_from_eye })
    }
}
