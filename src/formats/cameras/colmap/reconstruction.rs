//! A reconstruction's points, and where each image saw them.

use std::collections::HashMap;
use std::path::Path;

use super::paths::{beside, points_file};
use super::read::{read_images, read_lenses, read_points};
use super::records::{Image, Observation, Point};
use crate::camera::Size;
use crate::error::Result;
use crate::formats::files::{self, MAX_CAMERA_BYTES};

#[derive(Default)]
pub struct Reconstruction {
    pub points: Vec<Point>,
    /// In the order of the cameras' indices. A cloud from another source has none.
    pub(super) images: Vec<Image>,
    sizes: HashMap<u32, Size>,
}

impl From<Vec<Point>> for Reconstruction {
    fn from(points: Vec<Point>) -> Self {
        Self { points, ..Self::default() }
    }
}

impl Reconstruction {
    /// `None` unless `path` is COLMAP's `points3D`.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        if points_file(path).is_none() {
            return Ok(None);
        }
        let (lenses, images) = (beside(path, "cameras"), beside(path, "images"));
        let lenses = read_lenses(&lenses, files::read(&lenses, MAX_CAMERA_BYTES)?)?;
        let sizes = lenses.into_iter().filter_map(|(id, lens)| Some((id, lens.size?))).collect();
        let images = if images.exists() { read_images(&images, true)? } else { Vec::new() };
        let mut points = read_points(path)?;
        points.retain(|point| point.position.is_finite());
        Ok(Some(Self { points, images, sizes }))
    }

    /// Of the camera with this index, in a picture of `size`.
    pub fn observations(&self, index: usize, size: Size) -> impl Iterator<Item = Observation> {
        self.images.get(index).into_iter().flat_map(move |image| {
            let zoom = size.as_vec() / self.sizes.get(&image.lens).unwrap_or(&size).as_vec();
            image.observations.iter().map(move |seen| Observation { pixel: seen.pixel * zoom, ..*seen })
        })
    }

    /// For pictures that are no longer those that were matched.
    pub fn forget_observations(&mut self) {
        for image in &mut self.images {
            image.observations.clear();
        }
    }
}
