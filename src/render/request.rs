//! Describes which outputs and options a frame is asked for.

use super::outputs::{Output, Outputs};
use crate::camera::Camera;
use crate::error::{Result, invalid};
use crate::gpu::{DrawOptions, Style};
use crate::scene::{Detail, Needs, Scene, Topology};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub outputs: Outputs,
    pub options: DrawOptions,
    /// The background is sRGB, with straight alpha.
    pub background: [u8; 4],
    /// The scene's environment is drawn over the background.
    pub shows_environment: bool,
    /// This is the number of anti-aliasing samples for each pixel of colour: 1 or 4.
    pub samples: u32,
    /// This is the opacity of the colour picture over the background.
    pub opacity: f32,
    pub parts_by: PartsBy,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum PartsBy {
    /// OBJ's groups, glTF's nodes and STL's solids
    #[default]
    Object,
    Material,
}

pub fn check_point_size(size: f64) -> Result<f32> {
    let is_allowed = (1.0..=1024.0).contains(&size);
    is_allowed.then_some(size as f32).ok_or_else(|| invalid!("it must be from 1 to 1024"))
}

pub fn check_exposure(stops: f64) -> Result<f32> {
    let is_allowed = (-40.0..=40.0).contains(&stops);
    is_allowed.then_some(stops as f32).ok_or_else(|| invalid!("it is in stops, from -40 to 40"))
}

pub fn check_samples(samples: f64) -> Result<u32> {
    let is_allowed = [1.0, 4.0].contains(&samples);
    is_allowed.then_some(samples as u32).ok_or_else(|| invalid!("it must be 1 or 4"))
}

impl Request {
    pub const DEFAULT_BACKGROUND: [u8; 4] = [0x1b, 0x1f, 0x29, 0xff];

    pub fn new(outputs: Outputs) -> Self {
        Self {
            outputs,
            options: DrawOptions::default(),
            background: Self::DEFAULT_BACKGROUND,
            shows_environment: false,
            samples: 4,
            opacity: 1.0,
            parts_by: PartsBy::Object,
        }
    }

    pub fn shows_color(&self) -> bool {
        self.outputs.has(Output::Color)
    }

    pub fn detail(&self) -> Detail {
        let is_lit = self.shows_color() && self.options.style == Style::Shaded;
        if is_lit || self.outputs.has(Output::Normal) { Detail::WithNormals } else { Detail::Bare }
    }

    pub fn needs(&self) -> Needs {
        Needs {
            chunks: (self.shows_color() || self.outputs.has(Output::Normal)).then(|| self.detail()),
            colors: self.shows_color(),
            bvh: self.is_measured() && self.options.style.draws_triangles(),
        }
    }

    /// Returns whether the colour picture has both triangles and distorted points or lines. Ray casts then decide
    /// which is in front.
    pub(super) fn hides_distorted_primitives(&self, scene: &Scene, camera: &Camera) -> bool {
        self.shows_color()
            && camera.distortion.is_some()
            && self.options.style.draws_triangles()
            && scene.count(Topology::Triangles) > 0
            && scene.count(Topology::Points) + scene.count(Topology::Lines) > 0
    }

    /// Returns whether any output other than colour is requested.
    pub fn is_measured(&self) -> bool {
        self.outputs.iter().any(|output| output != Output::Color)
    }

    /// Returns the clear colour of the colour pass. If that is transparent, the background is composited afterwards.
    pub(super) fn drawn_on(&self, camera: &Camera) -> [u8; 4] {
        if camera.distortion.is_some() || self.opacity < 1.0 { [0; 4] } else { self.background }
    }
}
