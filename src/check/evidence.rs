//! Defines what every kind of evidence provides: a score for a set of cameras, and a threshold for a good score.

use crate::camera::{Camera, DepthBuffer};
use crate::error::Result;
use crate::framing::{CameraSpec, Planes};
use crate::scene::Bounds;

/// That get an error of their own, where each costs a file or a picture.
pub const MOST_CAMERAS: usize = 200;

pub trait Evidence {
    fn standard(&self) -> Standard;

    /// Of the cameras that it can judge.
    fn places(&self) -> Vec<usize>;

    /// `places` are some of those.
    fn score(&mut self, trial: &Trial, places: &[usize]) -> Result<Score>;

    /// What its depth images have multiplied distances by, if they are of integers.
    fn depth_scale(&self) -> Option<f64> {
        None
    }

    /// Whether cameras that score badly may be right all the same.
    fn may_excuse(&self, _trial: &Trial, _places: &[usize]) -> Result<bool> {
        Ok(false)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    DepthAndModel,
    Depth,
    Observations,
    Model,
}

#[derive(Clone, Copy)]
pub struct Standard {
    pub kind: Kind,
    pub name: &'static str,
    pub unit: &'static str,
    /// What the error is, to follow a number.
    pub meaning: &'static str,
    /// The greatest error of cameras that fit.
    pub fits: f64,
    /// Errors that differ by less say nothing.
    pub noise: f64,
    /// The share of the error that half a pixel must leave, to count as mending it; 0 if it cannot be seen.
    pub half_pixel_leaves: f64,
    /// How many cameras the last candidates are compared on.
    pub compared: usize,
}

/// The cameras under one reading.
pub struct Trial<'a> {
    pub specs: &'a [CameraSpec],
    /// In place of the depth images' own.
    pub depth_scale: Option<f64>,
    /// Multiplies the model.
    pub model_scale: f64,
    /// Of the model, for any camera that frames it.
    pub bounds: Option<Bounds>,
}

impl Trial<'_> {
    /// With planes that clip nothing, and in the model's own units.
    pub fn camera(&self, place: usize) -> Result<Camera> {
        let spec = &self.specs[place];
        let pose = spec.pose(self.bounds)?;
        let placement = crate::framing::Placement::Fixed(pose.with_eye(pose.eye() / self.model_scale));
        CameraSpec { placement, planes: Planes::default(), ..spec.clone() }
            .camera(self.bounds, DepthBuffer::Float32Reversed)
    }
}

#[derive(Clone, Default)]
pub struct Score {
    pub error: f64,
    /// How many samples could be compared at all.
    pub support: usize,
    /// How many of them agree, each weighed by how well.
    pub agreement: f64,
    /// Each camera's place and error.
    pub cameras: Vec<(usize, f64)>,
}

/// At most `count` of `all`, evenly spaced.
pub fn spread<T: Clone>(all: &[T], count: usize) -> Vec<T> {
    let count = count.min(all.len());
    (0..count).map(|step| all[(2 * step + 1) * all.len() / (2 * count)].clone()).collect()
}
