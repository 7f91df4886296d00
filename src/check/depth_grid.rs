//! Subsamples a measured depth image on a grid, and scores differences from it.

use glam::DVec2;

use super::evidence::{Kind, Score, Standard, Trial};
use crate::camera::{Camera, ImagePlane, Measure, Sides, Size, View};
use crate::error::Result;

const LONGEST_SIDE: u32 = 192;
/// In percent of the distance: no difference counts for more, and so does a camera with nothing to compare.
pub const WORST: f64 = 100.0;
/// Fewer samples are no comparison.
const FEWEST: usize = 12;

pub const STANDARD: Standard = Standard {
    kind: Kind::Depth,
    name: "depth",
    unit: "percent",
    meaning: "median difference between one depth image and the others",
    fits: 3.0,
    noise: 0.002,
    half_pixel_leaves: 0.5,
    compared: 24,
};

pub struct DepthGrid {
    /// Which camera.
    pub place: usize,
    pub size: Size,
    /// Along rows; 0 where nothing was measured.
    values: Vec<f32>,
    pub measure: Measure,
    pub scale: Option<f64>,
    /// Of the image that it was taken from.
    whole: Size,
    stride: u32,
}

impl DepthGrid {
    /// `scale` is what the distances were divided by, if they were integers.
    pub fn new(place: usize, whole: Size, distances: &[f64], measure: Measure, scale: Option<f64>) -> Self {
        let stride = whole.width().max(whole.height()).div_ceil(LONGEST_SIDE);
        let size = Size::at_least_one(whole.width().div_ceil(stride), whole.height().div_ceil(stride));
        let rows = distances.chunks(whole.width() as usize).step_by(stride as usize);
        let measured =
            |&distance: &f64| if distance > 0.0 && distance < 1e30 { distance as f32 } else { 0.0 };
        let values = rows.flat_map(|row| row.iter().step_by(stride as usize)).map(measured).collect();
        Self { place, size, values, measure, scale, whole, stride }
    }

    /// Its pixels' rays are those of the pixels that were kept.
    pub fn camera(&self, trial: &Trial) -> Result<Camera> {
        let camera = trial.camera(self.place)?;
        let (frustum, stride) = (camera.view.frustum, f64::from(self.stride));
        let (image_plane, sides) = (frustum.image_plane(), frustum.image_plane().sides());
        let edge =
            |cell: DVec2| sides.centre() + sides.half() * self.whole.ndc_from_pixel((cell - 0.5) * stride);
        let (first, last) = (edge(DVec2::ZERO), edge(self.size.as_vec()));
        let thinned = ImagePlane::new(
            image_plane.kind(),
            Sides { left: first.x, right: last.x, bottom: last.y, top: first.y },
        )?;
        let frustum = frustum.cropped(thinned.sheared(image_plane.shear()))?;
        Ok(Camera { view: View { frustum, size: self.size, ..camera.view }, ..camera })
    }

    fn factor(&self, trial: &Trial) -> f64 {
        self.scale.zip(trial.depth_scale).map_or(1.0, |(own, tried)| own / tried) / trial.model_scale
    }

    /// Each with its place in the grid.
    pub fn measured(&self, trial: &Trial) -> impl Iterator<Item = (usize, f64)> {
        let factor = self.factor(trial);
        let measured = self.values.iter().enumerate().filter(|&(_, &value)| value > 0.0);
        measured.map(move |(index, &value)| (index, f64::from(value) * factor))
    }

    /// Between four samples of one surface. It blends their reciprocals, which is exact on a plane.
    pub fn at(&self, pixel: DVec2, trial: &Trial) -> Option<f64> {
        const STEP_AT_AN_EDGE: f64 = 1.1;
        if !(pixel.cmpge(DVec2::ZERO).all() && pixel.cmplt(self.size.as_vec() - 1.0).all()) {
            return None;
        }
        let width = self.size.width() as usize;
        let first = pixel.y as usize * width + pixel.x as usize;
        let [a, b, c, d] = [0, 1, width, width + 1].map(|step| f64::from(self.values[first + step]));
        let (least, most, DVec2 { x, y }) = (a.min(b).min(c).min(d), a.max(b).max(c).max(d), pixel.fract());
        let blended = (1.0 - y) * ((1.0 - x) / a + x / b) + y * ((1.0 - x) / c + x / d);
        (most < STEP_AT_AN_EDGE * least).then(|| self.factor(trial) / blended)
    }
}

/// From each camera's place and differences, in percent.
pub fn score(differences: Vec<(usize, Vec<f64>)>) -> Score {
    let (mut all, mut cameras) = (Vec::new(), Vec::new());
    for (place, mut own) in differences {
        cameras.push((place, median(&mut own)));
        all.append(&mut own);
    }
    let agreement = all.iter().map(|difference| (1.0 - difference / STANDARD.fits).max(0.0)).sum();
    Score { error: median(&mut all), support: all.len(), agreement, cameras }
}

fn median(values: &mut [f64]) -> f64 {
    if values.len() < FEWEST {
        return WORST;
    }
    values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1.min(WORST)
}
