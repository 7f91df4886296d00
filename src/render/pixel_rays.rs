//! Computes the eye-space ray of each pixel of a tile. Rays are scaled so that the parameter along one is the distance
//! that the clip planes measure.

use glam::{DMat3, DVec2, DVec3, UVec2};
use rayon::prelude::*;

use super::tiles::Tile;
use crate::bvh::{PACKET_RAYS, PACKET_SIDE, Ray};
use crate::camera::{Kind, Lens, Size};

/// A pinhole's rays are offset by this many radians to the right and down. A pixel centre that lies exactly on an edge
/// then belongs to only one side, by the rasteriser's top-left rule.
const NUDGE: DVec2 = DVec2::new(1.0 / (1_u64 << 39) as f64, 1.0 / (1_u64 << 42) as f64);

/// Holds everything that a tile's rays depend on, as a cache key.
#[derive(Clone, Copy, PartialEq)]
pub struct RaysKey {
    pub lens: Lens,
    /// This is the whole picture's size.
    pub size: Size,
    pub tile: Tile,
}

pub struct PixelRays {
    pub key: RaysKey,
    pub pixels_without_rays: usize,
    source: Source,
    nudge: DVec3,
}

enum Source {
    /// The matrix takes (u, v, 1) to the direction.
    Pinhole(DMat3),
    /// The matrix takes (u, v, 1) to the origin.
    Parallel(DMat3),
    /// These are the directions in row-major order. A pixel that has no ray holds NaN.
    Table(Vec<DVec3>),
}

impl PixelRays {
    pub fn new(key: RaysKey) -> Self {
        let RaysKey { lens, size, tile } = key;
        if lens.distortion.is_some() {
            let plane_shape = lens.plane_shape();
            let direction = |index: usize| {
                let ray = lens.ray(size.ndc_from_pixel(tile.pixel_at(index).as_dvec2()));
                ray.map_or(DVec3::NAN, |ray| ray / plane_shape.distance(ray))
            };
            let directions: Vec<_> = (0..tile.size.pixels()).into_par_iter().map(direction).collect();
            let pixels_without_rays = directions.iter().filter(|direction| direction.is_nan()).count();
            return Self { key, pixels_without_rays, source: Source::Table(directions), nudge: DVec3::ZERO };
        }
        let is_parallel = lens.image_plane.kind() == Kind::Orthographic;
        let point = |pixel| {
            lens.image_plane.point_at(size.ndc_from_pixel(pixel), if is_parallel { 0.0 } else { 1.0 })
        };
        let (extent, first) = (size.as_vec(), point(DVec2::ZERO));
        let [across, down] = DVec2::AXES.map(|axis| point(extent * axis) - first);
        let matrix = DMat3::from_cols(across / extent.x, down / extent.y, first);
        let (source, nudge) = match is_parallel {
            true => (Source::Parallel(matrix), 8.0 * (NUDGE.x * across + NUDGE.y * down)),
            false => (Source::Pinhole(matrix), NUDGE.x * across.normalize() + NUDGE.y * down.normalize()),
        };
        Self { key, pixels_without_rays: 0, source, nudge }
    }

    pub fn is_parallel(&self) -> bool {
        matches!(self.source, Source::Parallel(_))
    }

    /// Returns the ray through the centre of a pixel of the picture. Its direction is NaN if the pixel has no ray.
    #[inline(always)]
    pub fn ray(&self, pixel: UVec2) -> Ray {
        let place = pixel.as_dvec2().extend(1.0);
        match &self.source {
            Source::Pinhole(matrix) => Ray { origin: DVec3::ZERO, direction: *matrix * place },
            Source::Parallel(matrix) => Ray { origin: *matrix * place, direction: DVec3::NEG_Z },
            Source::Table(table) => {
                Ray { origin: DVec3::ZERO, direction: table[self.key.tile.index_of(pixel)] }
            }
        }
    }

    /// Returns the ray that is actually cast for a pixel, which is offset from its centre by [`NUDGE`].
    pub fn nudged(&self, pixel: UVec2) -> Ray {
        let ray = self.ray(pixel);
        match self.source {
            Source::Parallel(_) => Ray { origin: ray.origin + self.nudge, ..ray },
            _ => Ray { direction: ray.direction + self.nudge, ..ray },
        }
    }

    /// Returns the world-space x, y and z of the ray directions for the square of pixels that begins at `corner`. Past
    /// the tile's edge, directions are repeated or extrapolated.
    #[inline(always)]
    pub fn packet(&self, corner: UVec2, world_from_eye: &DMat3) -> [[f64; PACKET_RAYS]; 3] {
        let offset = |lane: usize| UVec2::new((lane % PACKET_SIDE) as u32, (lane / PACKET_SIDE) as u32);
        let mut directions = [[0.0; PACKET_RAYS]; 3];
        match &self.source {
            Source::Pinhole(matrix) | Source::Parallel(matrix) => {
                let first = *world_from_eye * (*matrix * corner.as_dvec2().extend(1.0) + self.nudge);
                let (across, down) = (*world_from_eye * matrix.x_axis, *world_from_eye * matrix.y_axis);
                for (axis, row) in directions.iter_mut().enumerate() {
                    for (lane, value) in row.iter_mut().enumerate() {
                        let offset = offset(lane).as_dvec2();
                        *value = first[axis] + offset.x * across[axis] + offset.y * down[axis];
                    }
                }
            }
            Source::Table(table) => {
                let (tile, last) = (self.key.tile, self.key.tile.end() - 1);
                let mut in_eye_space = directions;
                for lane in 0..PACKET_RAYS {
                    let direction = &table[tile.index_of((corner + offset(lane)).min(last))];
                    (0..3).for_each(|axis| in_eye_space[axis][lane] = direction[axis]);
                }
                for (axis, row) in directions.iter_mut().enumerate() {
                    let (factors, [x, y, z]) = (world_from_eye.row(axis), &in_eye_space);
                    for (lane, value) in row.iter_mut().enumerate() {
                        *value = factors.x * x[lane] + factors.y * y[lane] + factors.z * z[lane];
                    }
                }
            }
        }
        directions
    }
}
