//! Finished arrays, and how each is derived from the attachments, with or without a lens.

use glam::Vec4;

use super::outputs::Output;
use super::request::Request;
use super::sampling::{Hit, Sampling};
use crate::camera::{Size, flip_axes};
use crate::scene::color;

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
    pub ids: Vec<u32>,
    pub shows_something: bool,
    /// Pixels past the edge of what the lens's model can image.
    pub pixels_without_rays: usize,
}

impl Frame {
    pub(super) fn derive(sampling: &impl Sampling, request: &Request) -> Self {
        let mut frame = Self {
            size: sampling.size(),
            color: Vec::new(),
            depth: Vec::new(),
            range: Vec::new(),
            mask: Vec::new(),
            normal: Vec::new(),
            ids: Vec::new(),
            shows_something: false,
            pixels_without_rays: sampling.pixels_without_rays(),
        };
        for output in request.outputs.iter() {
            match output {
                Output::Color => frame.color = sampling.each_pixel(|pixel| sampling.color(pixel)),
                Output::Depth => {
                    frame.depth = each_hit(sampling, |hit| (hit.depth_in_view * hit.depth_factor) as f32)
                }
                Output::Range => {
                    frame.range = each_hit(sampling, |hit| (hit.depth_in_view * hit.range_factor) as f32)
                }
                Output::Mask => frame.mask = each_hit(sampling, |_| 255),
                Output::Normal => frame.normal = each_hit(sampling, opencv_normal),
                Output::Ids => frame.ids = each_hit(sampling, |hit| hit.pixels.ids[hit.index]),
            }
        }
        let drawn_on = sampling.drawn_on(request.background);
        frame.shows_something = if request.outputs.iter().any(|output| output != Output::Color) {
            (0..frame.size.pixels()).any(|pixel| sampling.hit(pixel).is_some())
        } else {
            differs_from(&frame.color, drawn_on)
        };
        if drawn_on != request.background {
            for pixel in &mut frame.color {
                *pixel = color::over(*pixel, request.background);
            }
        }
        frame
    }
}

/// 0 where there is no surface.
fn each_hit<T: Default + Send>(sampling: &impl Sampling, value: impl Fn(Hit) -> T + Sync) -> Vec<T> {
    sampling.each_pixel(|pixel| sampling.hit(pixel).map(&value).unwrap_or_default())
}

fn opencv_normal(hit: Hit) -> [f32; 3] {
    let in_view = Vec4::from(hit.pixels.normals[hit.index]).truncate().as_dvec3();
    (flip_axes(*hit.camera_from_view * in_view) + 0.0).as_vec3().to_array()
}

/// The device may round the background's bytes by one.
fn differs_from(pixels: &[[u8; 4]], background: [u8; 4]) -> bool {
    let channels = if background[3] == 255 { 0..3 } else { 3..4 };
    pixels
        .iter()
        .any(|pixel| channels.clone().any(|channel| pixel[channel].abs_diff(background[channel]) > 1))
}
