//! Samples the views that were drawn for a tile, to get the value of each of its pixels.

use std::sync::Arc;

use glam::{IVec2, UVec2, Vec4};

use super::lens_map::LensMap;
use super::tiles::Tile;
use crate::camera::{Camera, Size, View};
use crate::error::Result;
use crate::gpu::{DrawOptions, PassView, Pixels};
use crate::scene::color::linear_from_srgb;

#[derive(Clone)]
pub enum Sampling {
    /// There is no distortion, so one view covers this part of the picture pixel for pixel.
    Direct(Tile),
    ThroughLens(Arc<LensMap>),
}

impl Sampling {
    pub fn pass_views(&self, camera: &Camera, options: DrawOptions) -> Result<Vec<PassView>> {
        match self {
            Self::Direct(tile) => Ok(vec![Self::pass_view_of(*tile, &camera.view, options)?]),
            Self::ThroughLens(map) => map.pass_views(camera, options),
        }
    }

    pub fn pass_view_of(tile: Tile, whole: &View, options: DrawOptions) -> Result<PassView> {
        Ok(PassView { cropped_from: whole.frustum, ..PassView::new(tile.of(whole)?, options) })
    }

    /// Returns the index of the view that a pixel samples, and the index of the nearest pixel in that view.
    pub fn nearest(&self, pixel: UVec2) -> Option<(usize, usize)> {
        match self {
            Self::Direct(tile) => Some((0, tile.index_of(pixel))),
            Self::ThroughLens(map) => {
                map.tap(pixel).map(|tap| (tap.face(), index_at(map.faces[tap.face()].size, tap.nearest())))
            }
        }
    }

    /// Returns a pixel's colour, in linear light with premultiplied alpha. With `is_smooth`, it is a box filter two of
    /// the view's pixels wide.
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
        // The box covers all of the middle pixel, and splits the remaining weight between its two neighbours.
        let share = tap.within_nearest();
        let mean = |[before, own, after]: [Vec4; 3], share: f32| (own + before.lerp(after, share)) / 2.0;
        mean(rows.map(|row| mean(row.map(linear_from_srgb), share.x)), share.y)
    }
}

/// Returns the index of a pixel, clamping its coordinates to the edges.
#[inline]
fn index_at(size: Size, place: IVec2) -> usize {
    let place = place.clamp(IVec2::ZERO, size.as_uvec().as_ivec2() - 1);
    place.y as usize * size.width() as usize + place.x as usize
}
