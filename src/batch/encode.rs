//! One output of a frame as the bytes of a file.

use super::output_file::{FileType, OutputFile};
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::formats::images;
use crate::render::{Frame, Output};
use crate::scene::color::to_byte;
use crate::words::{Exact, rounded};

pub fn encode(frame: &Frame, file: &OutputFile, depth_scale: f64, keeps_alpha: bool) -> Result<Vec<u8>> {
    let (size, file_type) = (frame.size, file.file_type);
    match file.output {
        Output::Color => colors(size, &frame.color, file_type, keeps_alpha),
        Output::Depth => distances(size, &frame.depth, file_type, depth_scale),
        Output::Range => distances(size, &frame.range, file_type, depth_scale),
        Output::Mask => images::png8(size, &frame.mask),
        Output::Normal => directions(size, &frame.normal, file_type),
        Output::Ids => labels(size, &frame.ids, file_type),
    }
}

fn colors(size: Size, colors: &[[u8; 4]], file_type: FileType, keeps_alpha: bool) -> Result<Vec<u8>> {
    if keeps_alpha && file_type == FileType::Png {
        return images::png8(size, colors.as_flattened());
    }
    let rgb: Vec<_> = colors.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    match file_type {
        FileType::Jpeg => images::jpeg(size, rgb.as_flattened()),
        _ => images::png8(size, rgb.as_flattened()),
    }
}

/// `scale` is what a 16-bit PNG multiplies them by.
pub fn distances(size: Size, distances: &[f32], file_type: FileType, scale: f64) -> Result<Vec<u8>> {
    match file_type {
        FileType::Npy => images::npy(size, distances),
        FileType::Exr => images::exr(size, distances),
        _ => images::png16(size, &scaled(distances, scale)?),
    }
}

fn directions(size: Size, directions: &[[f32; 3]], file_type: FileType) -> Result<Vec<u8>> {
    let to_bytes = |&direction: &[f32; 3]| {
        if direction == [0.0; 3] { [0; 3] } else { direction.map(|axis| to_byte(axis / 2.0 + 0.5)) }
    };
    match file_type {
        FileType::Npy => images::npy(size, directions.as_flattened()),
        FileType::Exr => images::exr(size, directions.as_flattened()),
        _ => images::png8(size, directions.iter().map(to_bytes).collect::<Vec<_>>().as_flattened()),
    }
}

fn labels(size: Size, labels: &[u32], file_type: FileType) -> Result<Vec<u8>> {
    let narrow =
        |&label: &u32| u16::try_from(label).map_err(|_| failed!("the id {label} does not fit 16 bits"));
    let labels: Vec<u16> = labels.iter().map(narrow).collect::<Result<_>>()?;
    match file_type {
        FileType::Npy => images::npy(size, &labels),
        _ => images::png16(size, &labels),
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
