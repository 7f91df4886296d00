//! What a pass is to draw a scene through, and how.

use glam::DMat3;

use crate::camera::{Construction, DepthBuffer, View};

/// Of the near plane and the far one, in sRGB.
pub const PLANE_COLORS: [[u8; 4]; 2] = [[255, 178, 66, 255], [104, 166, 255, 255]];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(any(feature = "cli", feature = "window")), expect(dead_code))]
pub enum Style {
    #[default]
    Shaded,
    Unlit,
    Wireframe,
    Points,
}

/// How a scene is drawn, whichever the view and the pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrawOptions {
    pub construction: Construction,
    pub buffer: DepthBuffer,
    pub style: Style,
    /// In pixels.
    pub point_size: f32,
    /// Whether the edges that the near plane, and the far one, cut take that plane's colour.
    pub marks_cuts: [bool; 2],
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            construction: Construction::Opengl,
            buffer: DepthBuffer::Float32Reversed,
            style: Style::Shaded,
            point_size: 2.0,
            marks_cuts: [false; 2],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shot {
    pub view: View,
    pub options: DrawOptions,
    /// The lights are fixed to the camera, even where this view is one face of its cube.
    pub camera_from_view: DMat3,
}

impl Shot {
    pub fn new(view: View, options: DrawOptions) -> Self {
        Self { view, options, camera_from_view: DMat3::IDENTITY }
    }
}
