//! One channel of a frame as the bytes of a file.

use super::outputs::{Channel, FileType, Output};
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::formats::images;
use crate::render::Frame;
use crate::scene::color::to_byte;
use crate::words::{Exact, rounded};

pub fn encode(frame: &Frame, output: &Output, depth_scale: f64, keeps_alpha: bool) -> Result<Vec<u8>> {
    let size = frame.size;
    let rgb = || frame.color.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>();
    match (output.channel, output.file_type) {
        (Channel::Color, FileType::Jpeg) => images::jpeg(size, rgb().as_flattened()),
        (Channel::Color, _) if keeps_alpha => images::png8(size, frame.color.as_flattened()),
        (Channel::Color, _) => images::png8(size, rgb().as_flattened()),
        (Channel::Depth, _) => output.encode_distances(size, &frame.depth, depth_scale),
        (Channel::Range, _) => output.encode_distances(size, &frame.range, depth_scale),
        (Channel::Mask, _) => images::png8(size, &frame.mask),
        (Channel::Normal, FileType::Npy) => images::npy(size, frame.normal.as_flattened()),
        (Channel::Normal, FileType::Exr) => images::exr(size, frame.normal.as_flattened()),
        (Channel::Normal, _) => {
            let to_bytes = |&normal: &[f32; 3]| {
                if normal == [0.0; 3] { [0; 3] } else { normal.map(|axis| to_byte(axis / 2.0 + 0.5)) }
            };
            images::png8(size, frame.normal.iter().map(to_bytes).collect::<Vec<_>>().as_flattened())
        }
        (Channel::Ids, FileType::Npy) => images::npy(size, &frame.ids),
        (Channel::Ids, _) => images::png16(size, &frame.ids),
    }
}

impl Output {
    pub fn encode_distances(&self, size: Size, distances: &[f32], scale: f64) -> Result<Vec<u8>> {
        match self.file_type {
            FileType::Npy => images::npy(size, distances),
            FileType::Exr => images::exr(size, distances),
            _ => images::png16(size, &scaled(distances, scale)?),
        }
    }
}

fn scaled(distances: &[f32], scale: f64) -> Result<Vec<u16>> {
    let (least, greatest) = distances
        .iter()
        .fold((0.0_f32, 0.0_f32), |(low, high), &distance| (low.min(distance), high.max(distance)));
    if least < 0.0 {
        return Err(failed!(
            "the distance {least} is behind the eye, which a PNG cannot hold; write .npy or .exr"
        ));
    }
    let most = f64::from(u16::MAX);
    if (f64::from(greatest) * scale).round() > most {
        let fitting = rounded(10_f64.powf((most / f64::from(greatest)).log10().floor()), 1);
        let (distance, scale) = (rounded(greatest.into(), 5), Exact(scale));
        return Err(failed!(
            "the distance {distance} times {scale} is too large for a 16-bit PNG; ‹depth-scale› {fitting} fits"
        ));
    }
    // 0 means no surface, so none may round down to it.
    Ok(distances
        .iter()
        .map(|&distance| ((f64::from(distance) * scale + 0.5) as u16).max((distance > 0.0).into()))
        .collect())
}
