//! Each camera's measured depth: by a path that the user gives, or its source's own.

use std::path::{Path, PathBuf};

use super::template::Template;
use crate::camera::Size;
use crate::error::{Result, failed, invalid};
use crate::formats::raster::{self, Distances};
use crate::framing::CameraSpec;
use crate::warnings::Warnings;
use crate::words::counted;

const USUAL_SCALE: f64 = 1000.0;

#[derive(Clone, Copy)]
pub struct DepthImages<'a> {
    /// With `{name}` or `{index}`, where there are several cameras.
    pub path: Option<&'a Path>,
    /// What an image of integers has multiplied distances by.
    pub scale: Option<f64>,
}

#[derive(Clone)]
pub struct DepthFile {
    /// Which camera.
    pub place: usize,
    pub path: PathBuf,
    scale: f64,
    camera_size: Size,
}

impl DepthImages<'_> {
    /// Those that are there. With a path, at least one is.
    pub fn find(self, specs: &[CameraSpec], warnings: &mut Warnings) -> Result<Vec<DepthFile>> {
        let template = self.path.map(|path| Template(path.into()));
        let file = |(place, spec): (usize, &CameraSpec)| {
            let own = spec.companions.as_deref();
            let path = template
                .as_ref()
                .map(|template| template.fill(&spec.name, spec.index))
                .or_else(|| own?.depth.clone())?;
            let scale = self.scale.or(own.map(|own| own.depth_scale)).unwrap_or(USUAL_SCALE);
            Some(DepthFile { place, path, scale, camera_size: spec.size })
        };
        let all: Vec<_> = specs.iter().enumerate().filter_map(file).collect();
        if template.is_some() && all.get(1).is_some_and(|second| second.path == all[0].path) {
            return Err(invalid!("with several cameras, ‹depth-images› needs {{name}} or {{index}} in it"));
        }
        let (found, missing): (Vec<_>, Vec<_>) = all.into_iter().partition(|file| file.path.exists());
        match missing.first() {
            Some(first) if found.is_empty() && template.is_some() => {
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
}

impl DepthFile {
    pub fn read(&self, warnings: &mut Warnings) -> Result<Distances> {
        let distances = raster::read_distances(&self.path, self.scale, warnings)?;
        if !distances.size.has_shape_of(self.camera_size) {
            let shapes = format!("is {}, which stretches a camera of {}", distances.size, self.camera_size);
            warnings.add("depth images of another shape", || format!("{} {shapes}", self.path.display()));
        }
        Ok(distances)
    }
}
