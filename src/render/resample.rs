//! From pinhole views to the picture that a distorting lens takes.

use glam::{Vec2, Vec4};
use rayon::prelude::*;

use super::frame::{differs_from, opencv_normal};
use super::lens_map::{LensMap, Tap};
use super::{Frame, Layers, Request, over};
use crate::camera::Size;
use crate::scene::color;

/// The most that following a triangle's plane may change a depth. A triangle seen edge-on would
/// otherwise throw it anywhere.
const MOST_CORRECTION: f32 = 0.05;

pub fn through_lens(map: &LensMap, views: &[Layers], request: &Request) -> Frame {
    let sampler = Sampler { map, views };
    let channels = request.channels;
    let color = sampler.each(channels.color, |tap| sampler.color(tap, request.samples));
    let mask = sampler.each(channels.need_surfaces(), |tap| sampler.surface(tap).map(|_| 255));
    Frame {
        size: map.purpose.1,
        shows_something: mask.contains(&255) || (mask.is_empty() && differs_from(&color, [0; 4])),
        color: color.into_par_iter().map(|pixel| over(pixel, request.background)).collect(),
        depth: sampler.each(channels.depth, |tap| Some(sampler.face_depth(tap)? * tap.depth_factor)),
        range: sampler.each(channels.range, |tap| Some(sampler.face_depth(tap)? * tap.range_factor)),
        mask: if channels.mask { mask } else { Vec::new() },
        normal: sampler.each(channels.normal, |tap| {
            let (layers, index) = sampler.surface(tap)?;
            let in_face = Vec4::from(layers.normals[index]).truncate().as_dvec3();
            Some(opencv_normal(map.faces[tap.face as usize].eye_from_face * in_face))
        }),
        ids: sampler.each(channels.ids, |tap| sampler.surface(tap).map(|(layers, index)| layers.ids[index])),
        pixels_without_rays: map.taps.iter().filter(|tap| tap.is_none()).count(),
    }
}

struct Sampler<'a> {
    map: &'a LensMap,
    views: &'a [Layers],
}

impl Sampler<'_> {
    /// A value for each pixel, 0 where there is none; or no values if they are not wanted.
    fn each<T: Default + Send>(&self, is_wanted: bool, value: impl Fn(&Tap) -> Option<T> + Sync) -> Vec<T> {
        let taps = if is_wanted { self.map.taps.as_slice() } else { &[] };
        taps.par_iter().map(|tap| tap.as_ref().and_then(&value).unwrap_or_default()).collect()
    }

    fn face(&self, tap: &Tap) -> (&Layers, Size) {
        (&self.views[tap.face as usize], self.map.faces[tap.face as usize].size)
    }

    /// The nearest sample, if it lies on a surface. Blending would invent depths across an edge.
    fn surface(&self, tap: &Tap) -> Option<(&Layers, usize)> {
        let (layers, size) = self.face(tap);
        let index = index_at(size, nearest(tap));
        layers.is_covered(index).then_some((layers, index))
    }

    /// Follows the nearest sample's plane to the pixel's own ray. 1 / depth is linear across a picture.
    fn face_depth(&self, tap: &Tap) -> Option<f32> {
        let (layers, index) = self.surface(tap)?;
        let depth = layers.depth[index];
        let change = Vec2::from(layers.slopes[index]).dot(tap.at - nearest(tap)) * depth;
        Some(if change.is_finite() {
            depth / (1.0 + change.clamp(-MOST_CORRECTION, MOST_CORRECTION))
        } else {
            depth
        })
    }

    /// With straight alpha.
    fn color(&self, tap: &Tap, samples: u32) -> Option<[u8; 4]> {
        let (layers, size) = self.face(tap);
        let at = |pixel: Vec2| color::linear_from_srgb(layers.color[index_at(size, pixel)]);
        let blended = if samples == 1 {
            at(nearest(tap))
        } else {
            let (corner, fraction) = (tap.at.floor(), tap.at.fract_gl());
            let row = |start: Vec2| at(start).lerp(at(start + Vec2::X), fraction.x);
            row(corner).lerp(row(corner + Vec2::Y), fraction.y)
        };
        (blended.w > 0.0).then(|| color::srgb_from_linear(color::unpremultiplied(blended)))
    }
}

fn nearest(tap: &Tap) -> Vec2 {
    (tap.at + 0.5).floor()
}

fn index_at(size: Size, pixel: Vec2) -> usize {
    let (x, y) = ((pixel.x as u32).min(size.width() - 1), (pixel.y as u32).min(size.height() - 1));
    y as usize * size.width() as usize + x as usize
}
