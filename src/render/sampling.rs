//! Where each pixel of a tile is found in the views that were drawn for it.

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3, IVec2, UVec2, Vec4};

use super::lens_map::LensMap;
use super::tiles::Tile;
use crate::camera::{Camera, Size, View};
use crate::error::Result;
use crate::gpu::{DrawOptions, Pixels, Shot};
use crate::scene::Ray;
use crate::scene::color::linear_from_srgb;

#[derive(Clone)]
pub enum Sampling {
    /// One view, which is this part of the picture.
    Direct(Tile),
    ThroughLens(Arc<LensMap>),
}

/// The numbers of the primitives that were drawn at and round a pixel's ray; 0 where there was none.
#[derive(Clone, Copy)]
pub struct Sightings {
    pub nearest: u32,
    pub around: [u32; 4],
    /// `nearest` was drawn for this very ray.
    pub is_on_ray: bool,
}

impl Sightings {
    /// Whether a ray that passes inside `nearest` can have met nothing before it.
    pub fn is_undisputed(&self) -> bool {
        self.is_on_ray || self.around == [self.nearest; 4]
    }
}

/// How far the device's samples settle what a pixel's ray meets.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// Nothing was drawn anywhere near.
    NothingThere,
    Undisputed,
    Disputed,
}

/// A pinhole's rays, in eye space. They change by the same from each pixel to the next.
pub struct PinholeRays {
    /// Each takes (u, v, 1).
    origins: DMat3,
    directions: DMat3,
}

impl PinholeRays {
    pub fn new(view: &View) -> Self {
        let at_depth = |depth: f64| {
            let point = |pixel| view.frustum.image_plane().point_at(view.size.ndc_from_pixel(pixel), depth);
            let (size, first) = (view.size.as_vec(), point(DVec2::ZERO));
            let steps =
                [(point(size * DVec2::X) - first) / size.x, (point(size * DVec2::Y) - first) / size.y];
            DMat3::from_cols(steps[0], steps[1], first)
        };
        Self { origins: at_depth(0.0), directions: at_depth(1.0) - at_depth(0.0) }
    }

    #[inline(always)]
    fn through(&self, pixel: UVec2) -> Ray {
        let pixel = pixel.as_dvec2().extend(1.0);
        Ray { origin: self.origins * pixel, direction: self.directions * pixel }
    }
}

impl Sampling {
    pub fn shots(&self, camera: &Camera, options: DrawOptions) -> Result<Vec<Shot>> {
        match self {
            Self::Direct(tile) => Ok(vec![Self::shot_of(*tile, &camera.view, options)?]),
            Self::ThroughLens(map) => map.shots(camera, options),
        }
    }

    pub fn shot_of(tile: Tile, whole: &View, options: DrawOptions) -> Result<Shot> {
        Ok(Shot { cropped_from: whole.frustum, ..Shot::new(tile.of(whole)?, options) })
    }

    /// In eye space; `None` where the lens images none.
    #[inline(always)]
    pub fn ray(&self, undistorted: &PinholeRays, pixel: UVec2) -> Option<Ray> {
        match self {
            Self::Direct(_) => Some(undistorted.through(pixel)),
            Self::ThroughLens(map) => Some(Ray { origin: DVec3::ZERO, direction: map.direction(pixel)? }),
        }
    }

    /// The view, and the place in its arrays.
    #[cfg(any(feature = "cli", feature = "window"))]
    pub fn nearest(&self, pixel: UVec2) -> Option<(usize, usize)> {
        match self {
            Self::Direct(tile) => Some((0, tile.index_of(pixel))),
            Self::ThroughLens(map) => {
                map.tap(pixel).map(|tap| (tap.face(), index_at(map.faces[tap.face()].size, tap.nearest())))
            }
        }
    }

    /// For each pixel of one row, its nearest sighting and how that stands.
    pub fn along(&self, views: &[Pixels], row: Tile) -> (Vec<u32>, Vec<Standing>) {
        let Self::Direct(tile) = self else {
            let of_pixel = |column: u32| match self.sightings(views, row.corner + UVec2::X * column) {
                None => (0, Standing::NothingThere),
                Some(seen) if seen.is_undisputed() => (seen.nearest, Standing::Undisputed),
                Some(seen) => (seen.nearest, Standing::Disputed),
            };
            return (0..row.size.width()).map(of_pixel).unzip();
        };
        let (rows, width) = (tile.corner.y..tile.corner.y + tile.size.height(), row.size.pixels());
        let [above, own, below] = [-1, 0, 1].map(|step| {
            let y = row.corner.y.saturating_add_signed(step).clamp(rows.start, rows.end - 1);
            &views[0].primitives[tile.index_of(row.corner.with_y(y))..][..width]
        });
        // The two at the ends are left for a closer look.
        let mut standings = vec![Standing::Undisputed; width];
        for (x, standing) in standings.iter_mut().enumerate().take(width - 1).skip(1) {
            let near = above[x] | below[x] | own[x - 1] | own[x] | own[x + 1];
            *standing = if near == 0 { Standing::NothingThere } else { Standing::Undisputed };
        }
        (own.to_vec(), standings)
    }

    /// `None` where nothing was drawn anywhere near.
    #[inline(always)]
    pub fn sightings(&self, views: &[Pixels], pixel: UVec2) -> Option<Sightings> {
        let sightings = match self {
            Self::Direct(tile) => {
                let own = (pixel - tile.corner).as_ivec2();
                let at = |offset: IVec2| views[0].primitives[index_at(tile.size, own + offset)];
                let around = [at(IVec2::X), at(IVec2::Y), at(IVec2::NEG_X), at(IVec2::NEG_Y)];
                Sightings { nearest: at(IVec2::ZERO), around, is_on_ray: true }
            }
            Self::ThroughLens(map) => {
                let tap = map.tap(pixel)?;
                let numbers = &views.get(tap.face())?.primitives;
                let at = |place: IVec2| numbers[index_at(map.faces[tap.face()].size, place)];
                let corner = tap.corner();
                let around = [at(corner), at(corner + IVec2::X), at(corner + IVec2::Y), at(corner + 1)];
                Sightings { nearest: at(tap.nearest()), around, is_on_ray: false }
            }
        };
        (sightings.nearest != 0 || sightings.around != [0; 4]).then_some(sightings)
    }

    /// Linear, with premultiplied alpha. With `is_smooth`, it is the mean over a square of two by two of a view's pixels.
    pub fn color(&self, views: &[Pixels], pixel: UVec2, is_smooth: bool) -> Vec4 {
        let map = match self {
            Self::Direct(tile) => return linear_from_srgb(views[0].color[tile.index_of(pixel)]),
            Self::ThroughLens(map) => map,
        };
        let Some(tap) = map.tap(pixel).filter(|_| !views.is_empty()) else { return Vec4::ZERO };
        let (colors, size) = (&views[tap.face()].color, map.faces[tap.face()].size);
        let middle = tap.nearest();
        if !is_smooth {
            return linear_from_srgb(colors[index_at(size, middle)]);
        }
        let row = |y: i32| [-1, 0, 1].map(|x| colors[index_at(size, middle + IVec2::new(x, y))]);
        let rows = [row(-1), row(0), row(1)];
        if rows == [[rows[0][0]; 3]; 3] {
            return linear_from_srgb(rows[0][0]);
        }
        // The square holds all of the middle pixel, and shares the rest between its two neighbours.
        let share = tap.within_nearest();
        let mean = |[before, own, after]: [Vec4; 3], share: f32| (own + before.lerp(after, share)) / 2.0;
        mean(rows.map(|row| mean(row.map(linear_from_srgb), share.x)), share.y)
    }
}

/// Beyond an edge, the edge's own pixel.
#[inline]
fn index_at(size: Size, place: IVec2) -> usize {
    let place = place.clamp(IVec2::ZERO, size.as_uvec().as_ivec2() - 1);
    place.y as usize * size.width() as usize + place.x as usize
}
