//! The device, uploads, passes and read-back. Knows no window, path, flag or lens.

mod backdrop;
mod blit;
mod device;
mod layouts;
mod mipmaps;
mod painter;
mod passes;
mod pipelines;
mod readback;
mod targets;
mod uniforms;
mod upload;

use glam::{DMat3, DMat4};

pub use backdrop::Ground;
pub use blit::Blit;
pub use device::{Gpu, adapters, instance};
pub use painter::Painter;
pub use passes::{Backdrop, ColorPass, SurfacePass};
pub use readback::Readback;
pub use targets::Targets;

use crate::camera::{Construction, DepthBuffer, View};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            construction: Construction::Opengl,
            buffer: DepthBuffer::Float32Reversed,
            style: Style::Shaded,
            point_size: 2.0,
        }
    }
}

/// What a pass draws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shot {
    pub view: View,
    pub options: DrawOptions,
    /// The lights are fixed to the camera, even where this view is one face of its cube.
    pub camera_from_view: DMat3,
    /// Where the view is an observer's: the camera that it looks at.
    pub watched: Option<Watched>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Watched {
    pub view: View,
    /// Bends the watched camera's eye space, frustum and all. It may be projective.
    pub bent_from_eye: DMat4,
}

/// The triangles to draw in place of all of them.
#[derive(Default)]
pub struct Subset {
    pub triangles: Vec<[u32; 3]>,
    /// For each object, its indices among those; `None` to draw all its own.
    pub ranges: Vec<Option<std::ops::Range<u32>>>,
}

impl Shot {
    pub fn new(view: View, options: DrawOptions) -> Self {
        Self { view, options, camera_from_view: DMat3::IDENTITY, watched: None }
    }

    /// From the world to the eye space that shaders work in: the watched camera's, if there is one.
    pub fn eye_from_world(&self) -> DMat4 {
        self.watched.map_or(self.view, |watched| watched.view).pose.eye_from_world()
    }
}
