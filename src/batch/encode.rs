//! Encodes one output of a frame as the bytes of a file.

use super::output_file::{FileType, OutputFile};
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::formats::images;
use crate::formats::mark::{self, Mark};
use crate::formats::raster::NO_READING;
use crate::render::{Frame, Output};
use crate::scene::color::to_byte;
use crate::words::{Exact, rounded};

/// How distances become a 16-bit PNG's values.
#[derive(Clone, Copy)]
pub struct PngDepths {
    pub scale: f64,
    pub overflow: Overflow,
}

/// What is done with a distance that a PNG cannot hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overflow {
    Error,
    Zero,
}

/// A PNG, a JPEG or an EXR is given `mark`. A `.npy` has no place for one.
pub fn encode(
    frame: &Frame,
    file: &OutputFile,
    depths: PngDepths,
    keeps_alpha: bool,
    mark: Option<Mark>,
) -> Result<Vec<u8>> {
    let (size, file_type, comment) = (frame.size, file.file_type, mark.map(Mark::comment));
    let comment = comment.as_deref();
    let mut bytes = match file.output {
        Output::Color => colors(size, &frame.color, file_type, keeps_alpha, comment),
        Output::Depth => distances(size, &frame.depth, file_type, depths, comment),
        Output::Range => distances(size, &frame.range, file_type, depths, comment),
        Output::Mask => images::png8(size, &frame.mask, comment),
        Output::Normal => directions(size, &frame.normal, file_type, comment),
        Output::Ids if file_type == FileType::Npy => images::npy(size, &narrowed(&frame.ids, "id")?),
        Output::Ids => images::png16(size, &narrowed(&frame.ids, "id")?, comment),
        Output::Parts if file_type == FileType::Npy => images::npy(size, &frame.parts),
        Output::Parts => images::png16(size, &narrowed(&frame.parts, "part")?, comment),
        Output::Faces => images::npy(size, &frame.faces),
        Output::Barycentric => images::npy(size, frame.barycentric.as_flattened()),
        Output::Xyz => images::npy(size, frame.xyz.as_flattened()),
    }?;
    if mark.is_some() && file_type != FileType::Npy {
        mark::seal(&mut bytes);
    }
    Ok(bytes)
}

fn colors(
    size: Size,
    colors: &[[u8; 4]],
    file_type: FileType,
    keeps_alpha: bool,
    comment: Option<&str>,
) -> Result<Vec<u8>> {
    if keeps_alpha && file_type == FileType::Png {
        return images::png8(size, colors.as_flattened(), comment);
    }
    let rgb: Vec<_> = colors.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    match file_type {
        FileType::Jpeg => images::jpeg(size, rgb.as_flattened(), comment),
        _ => images::png8(size, rgb.as_flattened(), comment),
    }
}

pub fn distances(
    size: Size,
    distances: &[f32],
    file_type: FileType,
    depths: PngDepths,
    comment: Option<&str>,
) -> Result<Vec<u8>> {
    match file_type {
        FileType::Npy => images::npy(size, distances),
        FileType::Exr => images::exr(size, distances, comment),
        _ => images::png16(size, &scaled(distances, depths)?, comment),
    }
}

fn directions(
    size: Size,
    directions: &[[f32; 3]],
    file_type: FileType,
    comment: Option<&str>,
) -> Result<Vec<u8>> {
    let to_bytes = |&direction: &[f32; 3]| {
        if direction == [0.0; 3] { [0; 3] } else { direction.map(|axis| to_byte(axis / 2.0 + 0.5)) }
    };
    match file_type {
        FileType::Npy => images::npy(size, directions.as_flattened()),
        FileType::Exr => images::exr(size, directions.as_flattened(), comment),
        _ => images::png8(size, directions.iter().map(to_bytes).collect::<Vec<_>>().as_flattened(), comment),
    }
}

fn narrowed(labels: &[u32], noun: &str) -> Result<Vec<u16>> {
    let narrow =
        |&label: &u32| u16::try_from(label).map_err(|_| failed!("the {noun} {label} does not fit 16 bits"));
    labels.iter().map(narrow).collect()
}

fn scaled(distances: &[f32], PngDepths { scale, overflow }: PngDepths) -> Result<Vec<u16>> {
    if overflow == Overflow::Error {
        check_fit(distances, scale)?;
    }
    let value = |&distance: &f32| match f64::from(distance) * scale + 0.5 {
        // 0 means no surface, so none may round down to it.
        scaled if distance > 0.0 && scaled < NO_READING.into() => (scaled as u16).max(1),
        _ => 0,
    };
    Ok(distances.iter().map(value).collect())
}

fn check_fit(distances: &[f32], scale: f64) -> Result<()> {
    let (least, greatest) = distances
        .iter()
        .fold((0.0_f32, 0.0_f32), |(low, high), &distance| (low.min(distance), high.max(distance)));
    if least < 0.0 {
        return Err(failed!(
            "the distance {least} is behind the eye, which a PNG cannot hold; write .npy or .exr"
        ));
    }
    let most = f64::from(NO_READING - 1);
    if (f64::from(greatest) * scale).round() > most {
        let fitting = rounded(10_f64.powf((most / f64::from(greatest)).log10().floor()), 1);
        let (distance, scale) = (rounded(greatest.into(), 5), Exact(scale));
        return Err(failed!(
            "the distance {distance} times {scale} is too large for a 16-bit PNG; ‹depth-scale› {fitting} fits, or ‹depth-overflow› zero leaves it out"
        ));
    }
    Ok(())
}
