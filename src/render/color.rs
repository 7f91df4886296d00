//! Assembles a tile's colour from the views that the GPU drew for it.

use glam::UVec2;

use super::frame::Frame;
use super::request::Request;
use super::sampling::Sampling;
use super::tiles::Tile;
use crate::camera::Camera;
use crate::error::Result;
use crate::gpu::{Pixels, Readback};
use crate::scene::color::{linear_from_srgb, over, srgb_from_linear, unpremultiplied};

/// Holds the views of one tile, either during read-back or after it.
pub struct Layers<T> {
    pub sampling: Sampling,
    pub views: Vec<T>,
    /// With a distorting lens, points and lines are drawn into this separate layer, which covers the given tile.
    pub distorted: Option<(Tile, T)>,
}

impl Layers<Readback> {
    pub fn finish(self, submission: &wgpu::SubmissionIndex) -> Result<Layers<Pixels>> {
        Ok(Layers {
            sampling: self.sampling,
            views: self.views.into_iter().map(|view| view.finish(submission)).collect::<Result<_>>()?,
            distorted: self
                .distorted
                .map(|(tile, view)| view.finish(submission).map(|pixels| (tile, pixels)))
                .transpose()?,
        })
    }
}

impl Layers<Pixels> {
    /// Fills `piece` with the colour of `band`. `is_hidden` returns whether a surface lies in front of a pixel's point
    /// or line.
    pub fn fill(
        &self,
        piece: &mut Frame,
        band: Tile,
        camera: &Camera,
        request: &Request,
        is_hidden: impl Fn(UVec2) -> bool,
    ) {
        piece.color = match self.sampling {
            Sampling::Direct(tile) => self.copied(tile, band, request),
            Sampling::ThroughLens(_) => {
                band.pixels().map(|pixel| self.through_lens(pixel, request.samples > 1, &is_hidden)).collect()
            }
        };
        let drawn_on = request.drawn_on(camera);
        piece.shows_something = differs_from(&piece.color, drawn_on);
        if drawn_on != request.background || request.opacity < 1.0 {
            for pixel in &mut piece.color {
                pixel[3] = (f32::from(pixel[3]) * request.opacity + 0.5) as u8;
                *pixel = over(*pixel, request.background);
            }
        }
    }

    fn copied(&self, tile: Tile, band: Tile, request: &Request) -> Vec<[u8; 4]> {
        let mut colors = Vec::with_capacity(band.size.pixels());
        for row in band.bands(1) {
            colors.extend_from_slice(&self.views[0].color[tile.index_of(row.corner)..][..row.size.pixels()]);
        }
        if request.options.shading.rules().is_linear {
            for pixel in colors.iter_mut().filter(|pixel| pixel[3] != 255 && **pixel != [0; 4]) {
                *pixel = srgb_from_linear(unpremultiplied(linear_from_srgb(*pixel)));
            }
        }
        colors
    }

    #[inline]
    fn through_lens(&self, pixel: UVec2, is_smooth: bool, is_hidden: impl Fn(UVec2) -> bool) -> [u8; 4] {
        let mut color = self.sampling.color(&self.views, pixel, is_smooth);
        if let Some((tile, pixels)) = &self.distorted {
            let distorted = linear_from_srgb(pixels.color[tile.index_of(pixel)]);
            if distorted.w > 0.0 {
                let [front, back] =
                    if color.w > 0.0 && is_hidden(pixel) { [color, distorted] } else { [distorted, color] };
                color = front + back * (1.0 - front.w);
            }
        }
        if color.w > 0.0 { srgb_from_linear(unpremultiplied(color)) } else { [0; 4] }
    }
}

/// Returns whether any pixel differs from the background by more than 1, which the GPU's rounding may cause.
fn differs_from(pixels: &[[u8; 4]], background: [u8; 4]) -> bool {
    let channels = if background[3] == 255 { 0..3 } else { 3..4 };
    pixels
        .iter()
        .any(|pixel| channels.clone().any(|channel| pixel[channel].abs_diff(background[channel]) > 1))
}
