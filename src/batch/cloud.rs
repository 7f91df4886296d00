//! Unprojects depth images, optionally coloured by photographs, into one point cloud in world space.

use std::path::Path;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::depth_files::{DepthFile, DepthImages};
use crate::camera::{Camera, DepthBuffer};
use crate::error::{Result, failed, invalid};
use crate::formats::cloud::Cloud;
use crate::formats::model::check_count;
use crate::formats::output::{Gate, Naming};
use crate::formats::photos::Photos;
use crate::formats::raster::Distances;
use crate::formats::{Inputs, files};
use crate::framing::CameraSpec;
use crate::scene::Bounds;
use crate::warnings::Warnings;

pub struct CloudJob<'a> {
    pub specs: &'a [CameraSpec],
    /// Of the scene that any camera frames.
    pub bounds: Option<Bounds>,
    /// No scene was given, so the cameras frame the teapot. They are right only if the depth is the teapot's.
    pub is_scene_assumed: bool,
    pub depth_images: DepthImages<'a>,
    pub photos: Option<Photos>,
    pub overwrites: bool,
}

impl CloudJob<'_> {
    /// As a binary PLY. Gives the number of points.
    pub fn write(&self, path: &Path, mut inputs: Inputs, warnings: &mut Warnings) -> Result<usize> {
        if !["ply", ""].contains(&files::extension(path).as_str()) {
            return Err(invalid!("{}: a cloud is written as .ply", path.display()));
        }
        let sources = self.depth_images.find(self.specs, warnings)?;
        if sources.is_empty() {
            return Err(invalid!(
                "these cameras have no depth files of their own; ‹depth-images› or ‹range-images› says where they are"
            ));
        }
        let photographs = self.photos.iter().flat_map(Photos::paths);
        inputs.own.extend(sources.iter().map(|source| &source.path).chain(photographs).cloned());
        let gate = Gate::new(inputs, self.overwrites);
        gate.check_free(path, Naming::Typed)?;

        let mut cloud = Cloud::default();
        for source in &sources {
            self.add_view(source, &mut cloud)?;
            check_count(cloud.count, "points")
                .map_err(|error| failed!("{error}; ‹every› takes fewer cameras"))?;
        }
        match cloud.count {
            0 => Err(failed!("the depth images hold no distance but 0")),
            count => gate.write_typed(path, cloud.into_ply()).map(|()| count),
        }
    }

    fn add_view(&self, source: &DepthFile, cloud: &mut Cloud) -> Result<()> {
        let Distances { size, values: depths, .. } = source.read()?;
        let spec = &self.specs[source.place];
        let mut camera: Camera = spec.camera(self.bounds, DepthBuffer::Float32)?;
        camera.view.size = size;
        let colors = match &self.photos {
            Some(photos) => photos.read_resized(source.place, spec.size, size)?,
            None => Vec::new(),
        };

        let width = size.width() as usize;
        let point = |(index, &depth): (usize, &f64)| -> Option<(usize, DVec3)> {
            let pixel = DVec2::new((index % width) as f64, (index / width) as f64);
            Some((index, camera.unproject_by(source.measure, pixel, depth).filter(|_| depth != 0.0)?))
        };
        let points: Vec<_> = depths.par_iter().enumerate().filter_map(point).collect();
        if let Some(bounds) = self.bounds.filter(|_| self.is_scene_assumed)
            && points.iter().any(|(_, point)| {
                point.distance(point.clamp(bounds.min, bounds.max)) > 0.02 * bounds.radius()
            })
        {
            return Err(invalid!(
                "where these cameras stand depends on the scene that they framed, so give that MODEL, or a pose; \
                 ‹eye› 0,0,0 ‹target› 0,0,-1 gives eye space"
            ));
        }
        for (index, point) in points {
            cloud.push(point, colors.get(index).map(|&[red, green, blue, _]| [red, green, blue]));
        }
        Ok(())
    }
}
