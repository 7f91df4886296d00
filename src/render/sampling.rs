//! Where each pixel of the picture is found in the views that were drawn.

use glam::{DMat3, Vec2};
use rayon::prelude::*;

use super::lens_map::{LensMap, Tap};
use crate::camera::{Kind, Size, View};
use crate::gpu::Pixels;
use crate::scene::color::{linear_from_srgb, srgb_from_linear, unpremultiplied};

/// The most that following a triangle's plane may change a depth. A triangle seen edge-on would
/// otherwise throw it anywhere.
const MOST_CORRECTION: f32 = 0.05;

/// The surface that a pixel's ray meets.
pub struct Hit<'a> {
    /// The view that shows it, and the place in that view's arrays.
    pub pixels: &'a Pixels,
    pub index: usize,
    pub camera_from_view: &'a DMat3,
    /// On the pixel's own ray.
    pub depth_in_view: f64,
    /// What turns that into depth, and into range, in the camera.
    pub depth_factor: f64,
    pub range_factor: f64,
}

/// Pixels are counted along rows from the top left.
pub trait Sampling: Sync {
    fn size(&self) -> Size;
    fn hit(&self, pixel: usize) -> Option<Hit<'_>>;
    /// sRGB, with straight alpha.
    fn color(&self, pixel: usize) -> [u8; 4];
    /// What colour was drawn on, where `background` was asked for.
    fn drawn_on(&self, background: [u8; 4]) -> [u8; 4];
    fn pixels_without_rays(&self) -> usize;
    fn each_pixel<T: Send>(&self, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T>;
}

/// One view, which is the picture.
pub struct Direct<'a> {
    pub view: &'a View,
    pub pixels: &'a Pixels,
}

impl Sampling for Direct<'_> {
    fn size(&self) -> Size {
        self.view.size
    }

    // Inlined, so that an output pays only for the fields that it reads.
    #[inline(always)]
    fn hit(&self, pixel: usize) -> Option<Hit<'_>> {
        if !self.pixels.is_covered(pixel) {
            return None;
        }
        let image_plane = self.view.frustum.image_plane();
        let range_factor = match image_plane.kind() {
            Kind::Perspective => image_plane.point_at(self.view.size.ndc_of_index(pixel), 1.0).length(),
            Kind::Orthographic => 1.0,
        };
        Some(Hit {
            pixels: self.pixels,
            index: pixel,
            camera_from_view: &DMat3::IDENTITY,
            depth_in_view: self.pixels.depth[pixel].into(),
            depth_factor: 1.0,
            range_factor,
        })
    }

    #[inline]
    fn color(&self, pixel: usize) -> [u8; 4] {
        match self.pixels.color[pixel] {
            opaque @ [.., 255] => opaque,
            other => srgb_from_linear(unpremultiplied(linear_from_srgb(other))),
        }
    }

    fn drawn_on(&self, background: [u8; 4]) -> [u8; 4] {
        background
    }

    fn pixels_without_rays(&self) -> usize {
        0
    }

    fn each_pixel<T: Send>(&self, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.view.size.pixels()).map(value).collect()
    }
}

/// Pinhole views, and the picture that a distorting lens takes of them.
pub struct ThroughLens<'a> {
    pub map: &'a LensMap,
    /// One for each of the map's faces.
    pub views: &'a [Pixels],
    /// Whether colour is blended between a view's pixels.
    pub is_smooth: bool,
}

impl Sampling for ThroughLens<'_> {
    fn size(&self) -> Size {
        self.map.key.size
    }

    /// Takes the nearest sample, since blending would invent depths across an edge, and follows its plane
    /// to the pixel's own ray. 1 / depth is linear across a picture.
    #[inline(always)]
    fn hit(&self, pixel: usize) -> Option<Hit<'_>> {
        let tap = self.map.taps[pixel].as_ref()?;
        let face = &self.map.faces[tap.face as usize];
        let pixels = &self.views[tap.face as usize];
        let index = index_at(face.size, nearest(tap));
        if !pixels.is_covered(index) {
            return None;
        }
        let mut depth = pixels.depth[index];
        let change = Vec2::from(pixels.slopes[index]).dot(tap.at - nearest(tap)) * depth;
        if change.is_finite() {
            depth /= 1.0 + change.clamp(-MOST_CORRECTION, MOST_CORRECTION);
        }
        Some(Hit {
            pixels,
            index,
            camera_from_view: &face.eye_from_face,
            depth_in_view: depth.into(),
            depth_factor: tap.depth_factor.into(),
            range_factor: tap.range_factor.into(),
        })
    }

    fn color(&self, pixel: usize) -> [u8; 4] {
        let Some(tap) = &self.map.taps[pixel] else { return [0; 4] };
        let size = self.map.faces[tap.face as usize].size;
        let colors = &self.views[tap.face as usize].color;
        let at = |place: Vec2| linear_from_srgb(colors[index_at(size, place)]);
        let blended = if self.is_smooth {
            let corner = tap.at.floor();
            let fraction = tap.at.fract_gl();
            let row = |start: Vec2| at(start).lerp(at(start + Vec2::X), fraction.x);
            row(corner).lerp(row(corner + Vec2::Y), fraction.y)
        } else {
            at(nearest(tap))
        };
        if blended.w > 0.0 { srgb_from_linear(unpremultiplied(blended)) } else { [0; 4] }
    }

    fn drawn_on(&self, _: [u8; 4]) -> [u8; 4] {
        [0; 4]
    }

    fn pixels_without_rays(&self) -> usize {
        self.map.taps.iter().filter(|tap| tap.is_none()).count()
    }

    fn each_pixel<T: Send>(&self, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.map.taps.len()).into_par_iter().map(value).collect()
    }
}

fn nearest(tap: &Tap) -> Vec2 {
    (tap.at + 0.5).floor()
}

fn index_at(size: Size, pixel: Vec2) -> usize {
    let x = (pixel.x as u32).min(size.width() - 1);
    let y = (pixel.y as u32).min(size.height() - 1);
    y as usize * size.width() as usize + x as usize
}
