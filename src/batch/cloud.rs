//! Depth images, and perhaps photographs, to one cloud in the world.

use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::template::Template;
use crate::camera::{Camera, DepthBuffer};
use crate::error::{Result, failed, invalid};
use crate::formats::inputs::not_to_be_overwritten;
use crate::formats::model::check_count;
use crate::formats::photos::Photos;
use crate::formats::{Inputs, atomic, files, raster};
use crate::framing::CameraSpec;
use crate::scene::Bounds;
use crate::warnings::Warnings;

pub struct CloudJob<'a> {
    pub specs: &'a [CameraSpec],
    /// Of the scene that any camera frames.
    pub bounds: Option<Bounds>,
    /// With `{name}` or `{index}`, where there are several cameras.
    pub depth_images: &'a Path,
    /// What an image of integers has multiplied distances by.
    pub depth_scale: f64,
    pub photos: Option<Photos>,
}

impl CloudJob<'_> {
    /// As a binary PLY. Gives the number of points.
    pub fn write(&self, path: &Path, mut inputs: Inputs, warnings: &mut Warnings) -> Result<usize> {
        if !["ply", ""].contains(&files::extension(path).as_str()) {
            return Err(invalid!("{}: a cloud is written as .ply", path.display()));
        }
        let template = Template(self.depth_images.into());
        let sources: Vec<PathBuf> =
            self.specs.iter().map(|spec| template.fill(&spec.name, spec.index)).collect();
        if sources.get(1) == sources.first() {
            return Err(invalid!("with several cameras, ‹depth-images› needs {{name}} or {{index}} in it"));
        }
        inputs.own.extend(sources.iter().chain(self.photos.iter().flat_map(Photos::paths)).cloned());
        if inputs.contains(path) {
            return Err(not_to_be_overwritten(path));
        }

        let (mut bytes, mut count) = (Vec::new(), 0);
        for (place, source) in sources.iter().enumerate() {
            count += self.add_view(place, source, &mut bytes, warnings)?;
            check_count(count, "points").map_err(|error| failed!("{error}; ‹every› takes fewer cameras"))?;
        }
        if count == 0 {
            return Err(failed!("the depth images hold no distance but 0"));
        }
        bytes.splice(..0, self.header(count).into_bytes());
        atomic::write(path, &bytes).map(|()| count)
    }

    /// In doubles, so that map coordinates keep their millimetres.
    fn header(&self, count: usize) -> String {
        let colors =
            if self.photos.is_some() { &["uchar red", "uchar green", "uchar blue"][..] } else { &[] };
        let properties = ["double x", "double y", "double z"].iter().chain(colors);
        let properties: String = properties.map(|property| format!("property {property}\n")).collect();
        format!("ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n")
    }

    fn add_view(
        &self,
        place: usize,
        source: &Path,
        bytes: &mut Vec<u8>,
        warnings: &mut Warnings,
    ) -> Result<usize> {
        let (size, depths) = raster::read_distances(source, self.depth_scale, warnings)?;
        let spec = &self.specs[place];
        if !size.has_shape_of(spec.size) {
            let shapes = format!("is {size}, which stretches a camera of {}", spec.size);
            warnings.add("depth images of another shape", || format!("{} {shapes}", source.display()));
        }
        let mut camera: Camera = spec.camera(self.bounds, DepthBuffer::Float32)?;
        camera.view.size = size;
        let colors = match &self.photos {
            Some(photos) => photos.read_resized(place, spec.size, size)?,
            None => Vec::new(),
        };

        let width = size.width() as usize;
        let point = |(index, &depth): (usize, &f64)| -> Option<(usize, DVec3)> {
            let pixel = DVec2::new((index % width) as f64, (index / width) as f64);
            Some((index, camera.unproject(pixel, depth).filter(|_| depth != 0.0)?))
        };
        let points: Vec<_> = depths.par_iter().enumerate().filter_map(point).collect();
        for &(index, point) in &points {
            bytes.extend(point.to_array().map(f64::to_le_bytes).as_flattened());
            bytes.extend(colors.get(index).map_or(&[][..], |color| &color[..3]));
        }
        Ok(points.len())
    }
}
