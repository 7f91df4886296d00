//! Where each pixel of a tile is found in the views that were drawn for it.

use std::ops::Range;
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
            Self::ThroughLens(map) => Some(Ray { origin: DVec3::ZERO, direction: map.tap(pixel)?.direction }),
        }
    }

    /// The view, and the place in its arrays.
    #[cfg(any(feature = "cli", feature = "window"))]
    pub fn nearest(&self, pixel: UVec2) -> Option<(usize, usize)> {
        match self {
            Self::Direct(tile) => Some((0, tile.index_of(pixel))),
            Self::ThroughLens(map) => map
                .tap(pixel)
                .map(|tap| (tap.face, index_at(map.faces[tap.face].size, tap.at.round().as_ivec2()))),
        }
    }

    /// Of one of the picture's rows, the columns outside which there are no sightings.
    pub fn sighted_columns(&self, views: &[Pixels], row: u32) -> Range<u32> {
        let Self::Direct(tile) = self else { return 0..u32::MAX };
        let rows = views[0].primitives.chunks(tile.size.width() as usize);
        let own = (row - tile.corner.y) as usize;
        let (mut start, mut end) = (u32::MAX, 0);
        for numbers in rows.take(own + 2).skip(own.saturating_sub(1)) {
            let Some(first) = numbers.iter().position(|&number| number != 0) else { continue };
            let last = numbers.iter().rposition(|&number| number != 0).unwrap_or(first);
            start = start.min((tile.corner.x + first as u32).saturating_sub(1));
            end = end.max(tile.corner.x + last as u32 + 2);
        }
        start..end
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
                let numbers = &views.get(tap.face)?.primitives;
                let at = |place: IVec2| numbers[index_at(map.faces[tap.face].size, place)];
                let corner = whole_below(tap.at);
                let around = [at(corner), at(corner + IVec2::X), at(corner + IVec2::Y), at(corner + 1)];
                Sightings { nearest: at(whole_below(tap.at + 0.5)), around, is_on_ray: false }
            }
        };
        (sightings.nearest != 0 || sightings.around != [0; 4]).then_some(sightings)
    }

    /// Linear, with premultiplied alpha. With `is_smooth`, it is blended between a view's pixels.
    pub fn color(&self, views: &[Pixels], pixel: UVec2, is_smooth: bool) -> Vec4 {
        let map = match self {
            Self::Direct(tile) => return linear_from_srgb(views[0].color[tile.index_of(pixel)]),
            Self::ThroughLens(map) => map,
        };
        let Some(tap) = map.tap(pixel).filter(|_| !views.is_empty()) else { return Vec4::ZERO };
        let at =
            |place: IVec2| linear_from_srgb(views[tap.face].color[index_at(map.faces[tap.face].size, place)]);
        if !is_smooth {
            return at(whole_below(tap.at + 0.5));
        }
        let corner = whole_below(tap.at);
        let fraction = (tap.at - corner.as_dvec2()).as_vec2();
        let row = |start: IVec2| at(start).lerp(at(start + IVec2::X), fraction.x);
        row(corner).lerp(row(corner + IVec2::Y), fraction.y)
    }
}

/// `floor`, for what is above -1, without the call that it costs on a plain x86-64.
#[inline]
fn whole_below(place: DVec2) -> IVec2 {
    (place + 1.0).as_ivec2() - 1
}

/// Beyond an edge, the edge's own pixel.
#[inline]
fn index_at(size: Size, place: IVec2) -> usize {
    let place = place.clamp(IVec2::ZERO, size.as_uvec().as_ivec2() - 1);
    place.y as usize * size.width() as usize + place.x as usize
}
