//! Where each pixel of a tile is found in the views that were drawn for it.

use std::sync::Arc;

use glam::{IVec2, UVec2, Vec4};

use super::lens_map::LensMap;
use super::tiles::Tile;
use crate::camera::{Camera, Size, View};
use crate::error::Result;
use crate::gpu::{DrawOptions, Pixels, Shot};
use crate::scene::color::linear_from_srgb;

#[derive(Clone)]
pub enum Sampling {
    /// One view, which is this part of the picture.
    Direct(Tile),
    ThroughLens(Arc<LensMap>),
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

    /// Returns the view that a pixel looks into, and the place in that view's arrays.
    pub fn nearest(&self, pixel: UVec2) -> Option<(usize, usize)> {
        match self {
            Self::Direct(tile) => Some((0, tile.index_of(pixel))),
            Self::ThroughLens(map) => {
                map.tap(pixel).map(|tap| (tap.face(), index_at(map.faces[tap.face()].size, tap.nearest())))
            }
        }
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
