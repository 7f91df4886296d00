//! Measures z-fighting on the GPU, and suggests clip planes and a depth buffer that avoid it.

use super::frame::zeroed;
use super::gpu_renderer::GpuRenderer;
use super::pixel_rays::{PixelRays, RaysKey};
use super::tiles::{self, Tile};
use crate::camera::{Camera, DepthBuffer, DepthCurve, Frustum, Size, View};
use crate::error::Result;
use crate::gpu::passes::peel;
use crate::gpu::{self, DrawList, DrawOptions, Pixels, Readback, Style};
use crate::scene::Draw;

/// Surfaces that are more than this many depth buffer steps apart have never been seen to tie.
const CLOSE_IN_STEPS: f64 = 8.0;
/// Surfaces that are closer than this many steps are separated only by lucky rounding, which the slightest movement
/// would undo.
const HOPELESS_IN_STEPS: f64 = 0.125;

#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Zeroable)]
#[repr(u8)]
pub enum DepthConflict {
    Empty = 0,
    Settled,
    /// The depth buffer stores the nearest two surfaces as equal, or in the wrong order.
    Fighting,
    /// Two surfaces are coplanar within f32 precision. No choice of clip planes can separate them.
    Coincident,
}

impl DepthConflict {
    /// Returns the sRGB colour that marks this kind of pixel.
    pub const fn mark(self) -> Option<[u8; 3]> {
        match self {
            Self::Fighting => Some([255, 64, 208]),
            Self::Coincident => Some([250, 232, 60]),
            Self::Empty | Self::Settled => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct ZFighting {
    pub size: Size,
    pub pixels: Vec<DepthConflict>,
    /// This counts the pixels whose surface is stored as the depth buffer's clear value, and so is not drawn.
    pub vanished: usize,
    /// This is the depth of the nearest surface in the picture, or infinity if there is none.
    nearest: f64,
}

impl ZFighting {
    pub fn count(&self, contest: DepthConflict) -> usize {
        self.pixels.iter().filter(|&&pixel| pixel == contest).count()
    }

    pub fn covered(&self) -> usize {
        self.pixels.len() - self.count(DepthConflict::Empty)
    }
}

/// Holds suggested planes that clip nothing, and the depth buffer to use with them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advice {
    pub near: f64,
    pub far: f64,
    pub buffer: DepthBuffer,
    /// This is the number of z-fighting pixels that was measured with the suggested planes and buffer.
    pub fighting_pixels: usize,
}

impl GpuRenderer {
    /// Classifies each pixel. With a distorting lens, each pixel takes the result of the nearest pixel in its pinhole
    /// view.
    pub async fn z_fighting(
        &mut self,
        draws: &[Draw<'_>],
        camera: &Camera,
        buffer: DepthBuffer,
    ) -> Result<ZFighting> {
        let size = camera.view.size;
        tiles::check_size(size)?;
        let options = DrawOptions { buffer, style: Style::Unlit, ..DrawOptions::default() };
        let mut fights = ZFighting { size, pixels: zeroed(size)?, vanished: 0, nearest: f64::INFINITY };
        for tile in Tile::all(size, tiles::LARGEST[usize::from(camera.distortion.is_some())]) {
            let sampling =
                self.sampling(&PixelRays::new(RaysKey { lens: camera.lens(), size, tile }), 1.0)?;
            let mut views = Vec::new();
            for pass_view in sampling.pass_views(camera, options)? {
                let (readback, submission) = self.record("z-fighting", |renderer, encoder| {
                    let layers = peel::record(
                        &mut renderer.recorder(encoder, 0),
                        &pass_view,
                        DrawList {
                            draws: &gpu::in_view(draws, &pass_view),
                            subset: None,
                            lighting: &gpu::Lighting::default(),
                        },
                    )?;
                    Ok(Readback::start(&mut renderer.context.pool, encoder, &layers))
                })?;
                readback.arrival().await;
                views.push(judge(&pass_view.view, buffer, &readback.finish(&submission)?));
            }
            let mut contests = Vec::new();
            for pixel in tile.pixels() {
                let verdict = sampling.nearest(pixel).map(|(view, index)| views[view][index]);
                contests.push(verdict.map_or(DepthConflict::Empty, |verdict| verdict.contest));
                if let Some(verdict) = verdict {
                    fights.vanished += usize::from(verdict.has_vanished);
                    fights.nearest = fights.nearest.min(verdict.depth.into());
                }
            }
            tile.paste(&contests, &mut fights.pixels, size);
        }
        Ok(fights)
    }

    /// Tries the tightest planes with `buffer`, and then with the most precise buffer. `depths` is the depth range of
    /// the scene's bounding box.
    pub async fn advise(
        &mut self,
        draws: &[Draw<'_>],
        camera: &Camera,
        buffer: DepthBuffer,
        (least, greatest): (f64, f64),
    ) -> Result<Advice> {
        let view = camera.view;
        let with_planes = |near, far| {
            Frustum::new(view.frustum.image_plane(), near, far)
                .map(|frustum| Camera { view: View { frustum, ..view }, ..*camera })
        };
        let (mut near, mut far) = (view.frustum.near(), view.frustum.far());
        if greatest > 0.0 {
            (near, far) = (0.99 * least, 1.01 * greatest);
            if near < far * 1e-4 {
                // The eye is inside or touching the bounding box, so the nearest depth must be measured from the
                // picture.
                let seen = self
                    .z_fighting(draws, &with_planes(far * 1e-7, far)?, DepthBuffer::Float32Reversed)
                    .await?
                    .nearest;
                near = if seen.is_finite() { 0.9 * seen } else { far * 1e-4 };
            }
        }
        let fitted = with_planes(near, far)?;
        let mut measure = async |buffer| -> Result<Advice> {
            let fighting_pixels =
                self.z_fighting(draws, &fitted, buffer).await?.count(DepthConflict::Fighting);
            Ok(Advice { near, far, buffer, fighting_pixels })
        };
        let advice = measure(buffer).await?;
        if advice.fighting_pixels == 0 || buffer.is_reversed() {
            Ok(advice)
        } else {
            measure(DepthBuffer::Float32Reversed).await
        }
    }
}

#[derive(Clone, Copy)]
struct Verdict {
    contest: DepthConflict,
    has_vanished: bool,
    /// This is the depth of the nearest surface, or infinity if there is none.
    depth: f32,
}

fn judge(view: &View, buffer: DepthBuffer, pixels: &Pixels) -> Vec<Verdict> {
    let Pixels { nearest_layer: nearest, next_layer: next, coincident: counts, .. } = pixels;
    let curve = DepthCurve::new(&view.frustum, buffer);
    // The stored value is signed so that a larger one is always further away.
    let stored = |layer: &[f32; 4]| match buffer {
        DepthBuffer::Unorm16 => (layer[1] * 65_535.0).round_ties_even(),
        DepthBuffer::Unorm24 => (layer[1] * 16_777_216.0).round_ties_even(),
        DepthBuffer::Float32 => layer[1],
        DepthBuffer::Float32Reversed => -layer[1],
    };
    let is_within = |steps: f64, index: usize| {
        let (front, back) = (nearest[index], next[index]);
        back[3] != 0.0 && f64::from(back[0] - front[0]) < steps * curve.step(front[0].into())
    };
    let close: Vec<bool> =
        (0..nearest.len()).map(|index| counts[index] > 1 || is_within(CLOSE_IN_STEPS, index)).collect();
    let contest = |index: usize| {
        if nearest[index][3] == 0.0 {
            DepthConflict::Empty
        } else if !close[index] || !is_in_a_patch(&close, view.size, index) {
            DepthConflict::Settled
        } else if counts[index] > 1 {
            DepthConflict::Coincident
        } else if stored(&next[index]) <= stored(&nearest[index]) || is_within(HOPELESS_IN_STEPS, index) {
            DepthConflict::Fighting
        } else {
            DepthConflict::Settled
        }
    };
    let cleared = stored(&[0.0, curve.cleared() as f32, 0.0, 0.0]);
    let verdict = |(index, layer): (usize, &[f32; 4])| Verdict {
        contest: contest(index),
        has_vanished: layer[3] != 0.0 && stored(layer) >= cleared,
        depth: if layer[3] != 0.0 { layer[0] } else { f32::INFINITY },
    };
    nearest.iter().enumerate().map(verdict).collect()
}

/// Returns whether the pixel belongs to a 2×2 block of close pixels. Two faces that meet at an edge are close only
/// along a line, which is not z-fighting.
fn is_in_a_patch(close: &[bool], size: Size, index: usize) -> bool {
    let (width, height) = (size.width() as usize, size.height() as usize);
    let (x, y) = (index % width, index / width);
    let beside = |at: usize, length: usize| {
        [at.checked_sub(1), Some(at + 1).filter(|&next| next < length), (length == 1).then_some(0)]
    };
    beside(x, width).into_iter().flatten().any(|other_x| {
        beside(y, height).into_iter().flatten().any(|other_y| {
            close[y * width + other_x] && close[other_y * width + x] && close[other_y * width + other_x]
        })
    })
}
