//! Each camera's measured depth or range: by a path that the user gives, or its source's own.

use std::path::{Path, PathBuf};

use super::template::Template;
use crate::camera::{Measure, Size};
use crate::error::{Result, failed, invalid};
use crate::formats::mark::Mark;
use crate::formats::raster::{self, Distances};
use crate::framing::{CameraSpec, Companions};
use crate::warnings::Warnings;
use crate::words::counted;

#[derive(Clone, Copy)]
pub struct DepthImages<'a> {
    /// With `{name}` or `{index}`, where there are several cameras.
    pub path: Option<(&'a Path, Measure)>,
    /// What the images have multiplied distances by.
    pub scale: Option<f64>,
}

#[derive(Clone)]
pub struct DepthFile {
    /// Which camera.
    pub place: usize,
    pub path: PathBuf,
    pub measure: Measure,
    /// For an image of integers, and for one of floats.
    scales: [f64; 2],
    /// Nothing has stated this very file's scale, so a mark in it knows best.
    is_scale_assumed: bool,
    camera_size: Size,
}

impl DepthImages<'_> {
    /// Those that are there. With a path, at least one is.
    pub fn find(self, specs: &[CameraSpec], warnings: &mut Warnings) -> Result<Vec<DepthFile>> {
        let all: Vec<_> =
            specs.iter().enumerate().filter_map(|(place, spec)| self.file(place, spec)).collect();
        if let Some((_, measure)) = self.path
            && all.get(1).is_some_and(|second| second.path == all[0].path)
        {
            let flag = if measure == Measure::Range { "‹range-images›" } else { "‹depth-images›" };
            return Err(invalid!("with several cameras, {flag} needs {{name}} or {{index}} in it"));
        }
        if all
            .iter()
            .any(|file| file.measure == Measure::Depth && specs[file.place].lens.is_equirectangular())
        {
            return Err(invalid!(
                "a panorama has no depth along its view axis for half of its pixels; \
                 give ‹range-images›, which hold the distance along each ray"
            ));
        }
        let (found, missing): (Vec<_>, Vec<_>) = all.into_iter().partition(|file| file.path.exists());
        match missing.first() {
            Some(first) if found.is_empty() && self.path.is_some() => {
                return Err(failed!("there is no such depth image").in_file(&first.path));
            }
            Some(first) if !found.is_empty() => warnings.tell(format!(
                "left out {} with no depth image, such as {}",
                counted(missing.len(), "camera"),
                first.path.display()
            )),
            _ => {}
        }
        Ok(found)
    }

    fn file(self, place: usize, spec: &CameraSpec) -> Option<DepthFile> {
        let usual = Companions::default();
        let own = spec.companions.as_deref().unwrap_or(&usual);
        // Range comes first, since it reaches past 90° off the axis.
        let own_files = [(&own.range, Measure::Range), (&own.depth, Measure::Depth)];
        let own_files = own_files.into_iter().filter_map(|(path, measure)| Some((path.as_ref()?, measure)));
        let (path, measure) = match self.path {
            Some((template, measure)) => (Template(template.into()).fill(&spec.name, spec.index), measure),
            None => own_files
                .clone()
                .min_by_key(|(path, _)| !path.exists())
                .map(|(path, measure)| (path.clone(), measure))?,
        };
        let real = path.canonicalize().ok();
        let is_own = own_files.into_iter().any(|(own, _)| own.canonicalize().ok() == real);
        let stated = [own.depth_scale, if is_own { own.float_scale } else { 1.0 }];
        Some(DepthFile {
            place,
            path,
            measure,
            scales: self.scale.map_or(stated, |scale| [scale; 2]),
            is_scale_assumed: self.scale.is_none() && !is_own,
            camera_size: spec.size,
        })
    }
}

impl DepthFile {
    pub fn read(&self) -> Result<Distances> {
        let mark = self.is_scale_assumed.then(|| Mark::of_file(&self.path)).flatten();
        let [integer_scale, float_scale] = mark.map_or(self.scales, |mark| [mark.depth_scale; 2]);
        let distances = raster::read_distances(&self.path, integer_scale, float_scale)?;
        if !distances.size.has_shape_of(self.camera_size) {
            return Err(failed!(
                "the image is {0}, which is not the shape of its camera's {1}; if it is that picture stretched, add ‹size› {0}",
                distances.size,
                self.camera_size
            )
            .in_file(&self.path));
        }
        Ok(distances)
    }
}
