//! Finds each camera's measured depth or range image, from a path that the user gives or from the camera file.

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
    /// The source's [`Companions::depth_unit`]; `None` where the user has given the whole scale.
    unit: Option<f64>,
    /// How the source says that this file is measured, if it lists the file.
    listed_measure: Option<Measure>,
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
        let listed_measure = own_files
            .into_iter()
            .find(|(own, _)| own.canonicalize().ok() == real)
            .map(|(_, measure)| measure);
        let is_own = listed_measure.is_some();
        let stated = [own.depth_scale, if is_own { own.float_scale } else { 1.0 }];
        Some(DepthFile {
            place,
            path,
            measure,
            scales: self.scale.map_or(stated, |scale| [scale; 2]),
            unit: self.scale.is_none().then_some(if is_own { own.depth_unit } else { 1.0 }),
            listed_measure,
            camera_size: spec.size,
        })
    }
}

impl DepthFile {
    pub fn read(&self) -> Result<Distances> {
        // A mark is as new as its file, where a list of cameras may be older.
        let mark = Mark::of_file(&self.path);
        if let Some(own) =
            mark.and_then(|mark| mark.measure).or(self.listed_measure).filter(|&own| own != self.measure)
        {
            let (what, flag) = match own {
                Measure::Depth => ("depth along the view axis", "‹depth-images›"),
                Measure::Range => ("the distance along each ray", "‹range-images›"),
            };
            return Err(invalid!("{} holds {what}, so give it as {flag}", self.path.display()));
        }
        let scales = mark.filter(|_| self.unit.is_some()).map_or(self.scales, |mark| [mark.depth_scale; 2]);
        let [integer_scale, float_scale] = scales.map(|scale| scale / self.unit.unwrap_or(1.0));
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
