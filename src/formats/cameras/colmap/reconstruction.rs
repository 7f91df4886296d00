//! Holds a reconstruction's points, and where each image observed them.

use std::path::Path;

use super::paths::beside;
use super::read::{read_images, read_lenses, read_points, read_rigs};
use super::records::{Image, Lenses, Observation, Point};
use super::rigs::Rigs;
use crate::camera::Size;
use crate::error::Result;
use crate::formats::files::{self, MAX_CAMERA_BYTES};

#[derive(Default)]
pub struct Reconstruction {
    pub points: Vec<Point>,
    pub rigs: Rigs,
    /// In the order of the cameras' indices. A cloud from another source has none.
    pub(super) images: Vec<Image>,
    pub(super) lenses: Lenses,
}

impl From<Vec<Point>> for Reconstruction {
    fn from(points: Vec<Point>) -> Self {
        Self { points, ..Self::default() }
    }
}

impl Reconstruction {
    /// The COLMAP model that the file `cameras` belongs to, with the points of the file `points`.
    pub fn read(cameras: &Path, points: Option<&Path>) -> Result<Self> {
        let (lenses, rigs) =
            (read_lenses(cameras, files::read(cameras, MAX_CAMERA_BYTES)?)?, read_rigs(cameras)?);
        let images = beside(cameras, "images");
        let mut images = if images.exists() { read_images(&images, true)? } else { Vec::new() };
        rigs.place(&mut images)?;
        let mut points = points.map_or(Ok(Vec::new()), read_points)?;
        points.retain(|point| point.position.is_finite());
        Ok(Self { points, rigs, images, lenses })
    }

    /// Multiplies every position, so that the points and rigs follow cameras whose positions were multiplied.
    pub fn scale(&mut self, factor: f64) {
        self.points.iter_mut().for_each(|point| point.position *= factor);
        let of_sensors =
            self.rigs.rigs.iter_mut().flat_map(|rig| &mut rig.sensors).flat_map(|(_, pose)| pose);
        let of_frames = self.rigs.frames.iter_mut().map(|frame| &mut frame.rig_from_world);
        for pose in of_sensors.chain(of_frames).chain(self.images.iter_mut().map(|image| &mut image.pose)) {
            pose[4..].iter_mut().for_each(|coordinate| *coordinate *= factor);
        }
    }

    pub fn has_observations(&self) -> bool {
        self.images.iter().any(|image| !image.observations.is_empty())
    }

    /// Of the camera with this index, in a picture of `size`.
    pub fn observations(&self, index: usize, size: Size) -> impl Iterator<Item = Observation> {
        self.images.get(index).into_iter().flat_map(move |image| {
            let zoom = size.as_vec()
                / self.lenses.get(&image.lens).and_then(|lens| lens.size).unwrap_or(size).as_vec();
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
