//! Finished arrays.

use glam::Vec4;

use super::Request;
use crate::camera::{Kind, Size, View, flip_axes};
use crate::scene::color;

/// One view as it comes from the device. What was not drawn is empty.
#[derive(Default)]
pub struct Layers {
    /// sRGB, with premultiplied alpha.
    pub color: Vec<[u8; 4]>,
    pub depth: Vec<f32>,
    pub ids: Vec<u16>,
    pub slopes: Vec<[f32; 2]>,
    /// In OpenGL's axes.
    pub normals: Vec<[f32; 4]>,
}

impl Layers {
    pub fn is_covered(&self, index: usize) -> bool {
        self.ids.get(index).map_or_else(|| self.depth[index] != 0.0, |&id| id != 0)
    }
}

/// Each array runs along rows from the top left, and is empty if it was not asked for. Where there is
/// no surface, all but colour hold 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub size: Size,
    /// sRGB, with straight alpha.
    pub color: Vec<[u8; 4]>,
    pub depth: Vec<f32>,
    pub range: Vec<f32>,
    pub mask: Vec<u8>,
    /// In OpenCV's axes.
    pub normal: Vec<[f32; 3]>,
    pub ids: Vec<u16>,
    pub shows_something: bool,
    /// Pixels past the edge of what the lens's model can image.
    pub pixels_without_rays: usize,
}

impl Frame {
    pub(super) fn from_view(view: &View, mut layers: Layers, request: &Request) -> Self {
        let (channels, size, image_plane) = (request.channels, view.size, view.frustum.image_plane());
        let pixels = |is_wanted: bool| 0..if is_wanted { size.pixels() } else { 0 };
        let range_per_depth = |index: usize| match image_plane.kind() {
            Kind::Perspective => image_plane.point_at(size.ndc_of_index(index), 1.0).length(),
            Kind::Orthographic => 1.0,
        };
        layers.color.iter_mut().filter(|pixel| pixel[3] != 255).for_each(|pixel| {
            *pixel = color::srgb_from_linear(color::unpremultiplied(color::linear_from_srgb(*pixel)));
        });
        Self {
            size,
            shows_something: (0..layers.depth.len()).any(|index| layers.is_covered(index))
                || (layers.depth.is_empty() && differs_from(&layers.color, request.background)),
            range: pixels(channels.range)
                .map(|index| (f64::from(layers.depth[index]) * range_per_depth(index)) as f32)
                .collect(),
            mask: pixels(channels.mask).map(|index| if layers.is_covered(index) { 255 } else { 0 }).collect(),
            normal: layers
                .normals
                .iter()
                .map(|&normal| opencv_normal(Vec4::from(normal).truncate().as_dvec3()))
                .collect(),
            color: layers.color,
            depth: if channels.depth { layers.depth } else { Vec::new() },
            ids: if channels.ids { layers.ids } else { Vec::new() },
            pixels_without_rays: 0,
        }
    }
}

pub(super) fn opencv_normal(in_eye_space: glam::DVec3) -> [f32; 3] {
    (flip_axes(in_eye_space) + 0.0).as_vec3().to_array()
}

/// The device may round the background's bytes by one.
pub(super) fn differs_from(pixels: &[[u8; 4]], background: [u8; 4]) -> bool {
    let channels = if background[3] == 255 { 0..3 } else { 3..4 };
    pixels
        .iter()
        .any(|pixel| channels.clone().any(|channel| pixel[channel].abs_diff(background[channel]) > 1))
}

/// Lays one sRGB pixel over another; both have straight alpha.
pub fn over(front: [u8; 4], back: [u8; 4]) -> [u8; 4] {
    match front[3] {
        255 => front,
        0 => back,
        _ => {
            let [front, back] =
                [front, back].map(|pixel| color::premultiplied(color::linear_from_srgb(pixel)));
            color::srgb_from_linear(color::unpremultiplied(front + back * (1.0 - front.w)))
        }
    }
}
