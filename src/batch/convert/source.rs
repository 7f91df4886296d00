//! Describes the file that cameras were read from, and the other data that it holds.

use crate::error::{Result, failed};
use crate::formats::cameras::Beside;
use crate::formats::cameras::colmap::{Point, Reconstruction};
use crate::formats::model::{self, Loader};
use crate::formats::{Inputs, files};
use crate::warnings::Warnings;

pub struct Source {
    pub beside: Beside,
    /// The places of its cameras among all those that are converted.
    pub places: Vec<usize>,
}

impl Source {
    /// Its points if `with_points`, and a COLMAP model's rigs and observations.
    pub(super) fn reconstruction(
        &self,
        with_points: bool,
        inputs: &mut Inputs,
        warnings: &mut Warnings,
    ) -> Result<Reconstruction> {
        let points = self.beside.points.as_deref().filter(|_| with_points);
        let path = match (&self.beside.colmap, points) {
            (Some(cameras), _) => return Reconstruction::read(cameras, points),
            (None, Some(path)) => path,
            (None, None) => return Ok(Reconstruction::default()),
        };
        // A camera file may name any file at all, and a table of numbers would pass for points.
        if !model::is_ply(&files::head(path)) {
            return Err(
                failed!("the cameras name this file for their points, but it is not a PLY").in_file(path)
            );
        }
        let mut loader = Loader::default();
        let mesh = model::open(path, &mut loader)?;
        warnings.append(loader.warnings);
        inputs.append(loader.inputs);
        let groups = mesh.instances.iter().flat_map(|instance| instance.geometry.groups());
        let colors = groups.filter(|group| group.wedge_vertices.is_none()).flat_map(|group| &group.colors);
        let colors =
            colors.map(|&[red, green, blue, _]| [red, green, blue]).chain(std::iter::repeat([128; 3]));
        let numbered =
            (1..).zip(mesh.vertices().zip(colors)).filter(|(_, (position, _))| position.is_finite());
        Ok(Vec::from_iter(numbered.map(|(id, (position, color))| Point { id, position, color, error: -1.0 }))
            .into())
    }
}
