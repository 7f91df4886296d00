//! Reads a COLMAP model in either encoding, and converts its records to cameras.

use std::path::Path;

use glam::DVec4;

use super::paths::{all_photograph_folders, beside, inputs, is_binary};
use super::records::{Image, Lenses, Point};
use super::rigs::Rigs;
use super::{binary, plain};
use crate::camera::{Axes, Pose};
use crate::error::{Result, failed};
use crate::formats::cameras::Notes;
use crate::formats::cameras::fields::rigid;
use crate::formats::files::{self, MAX_CAMERA_BYTES};
use crate::formats::{Inputs, text};
use crate::framing::Record;
use crate::words::counted;

/// A line of `cameras.txt` is an id, a model's name, and numbers.
pub fn looks_like_cameras(bytes: &[u8]) -> bool {
    let head = text::decode_head(bytes);
    let words: Vec<_> = text::data_lines(&head)
        .next()
        .map(|(_, line)| plain::words(line).take(3).collect())
        .unwrap_or_default();
    matches!(words[..], [id, model, width] if id.parse::<u32>().is_ok() && model.starts_with(char::is_alphabetic) && width.parse::<u32>().is_ok())
}

/// `bytes` are those of the `cameras` file.
pub fn read(bytes: Vec<u8>, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let path = notes.path().to_owned();
    let lenses = read_lenses(&path, bytes)?;
    let images_path = beside(&path, "images");
    let mut images = if images_path.exists() { read_images(&images_path, false)? } else { Vec::new() };
    let frames_path = beside(&path, "frames");
    let moved = read_rigs(&path)?.place(&mut images).map_err(|error| error.in_file(&frames_path))?;
    if moved > 0 {
        notes.warnings.tell(format!(
            "{} gives {} another pose than {} does; the first is used, as COLMAP uses it",
            frames_path.display(),
            counted(moved, "image"),
            images_path.display()
        ));
    }
    let record =
        |image: &Image| record(image, &lenses).map_err(|error| error.at(&image.name).in_file(&images_path));
    let mut cameras = images.iter().map(record).collect::<Result<Vec<_>>>()?;
    if cameras.is_empty() {
        for (id, calibration) in lenses {
            cameras.push(Some(Record { lens_name: Some(id.to_string()), ..Record::new(calibration, None) }));
        }
    }
    notes.inputs.append(inputs(files::folder_of(&path), &images));
    notes.beside.photographs = all_photograph_folders(files::folder_of(&path));
    notes.beside.points = Some(beside(&path, "points3D")).filter(|points| points.is_file());
    notes.beside.colmap = Some(path);
    Ok(cameras)
}

/// Those of the model that `cameras` belongs to.
pub fn read_rigs(cameras: &Path) -> Result<Rigs> {
    let [rigs, frames] = ["rigs", "frames"].map(|stem| beside(cameras, stem));
    if !frames.exists() {
        return Ok(Rigs::default());
    }
    let (rig_bytes, frame_bytes) =
        (files::read(&rigs, MAX_CAMERA_BYTES)?, files::read(&frames, MAX_CAMERA_BYTES)?);
    Ok(if is_binary(cameras) {
        Rigs { rigs: binary::rigs(&rigs, &rig_bytes)?, frames: binary::frames(&frames, &frame_bytes)? }
    } else {
        Rigs {
            rigs: plain::rigs(&rigs, &text::decode(rig_bytes))?,
            frames: plain::frames(&frames, &text::decode(frame_bytes))?,
        }
    })
}

pub fn read_lenses(path: &Path, bytes: Vec<u8>) -> Result<Lenses> {
    if is_binary(path) { binary::lenses(path, &bytes) } else { plain::lenses(path, &text::decode(bytes)) }
}

/// By name, since text and binary list them in different orders.
pub fn read_images(path: &Path, with_observations: bool) -> Result<Vec<Image>> {
    let bytes = files::read(path, 4 * MAX_CAMERA_BYTES)?;
    let mut images = if is_binary(path) {
        binary::images(path, &bytes, with_observations)
    } else {
        plain::images(path, &text::decode(bytes), with_observations)
    }?;
    images.sort_by_cached_key(|image| {
        files::without_extension(image.name.replace('\\', "/").trim_start_matches("./")).to_owned()
    });
    Ok(images)
}

pub fn read_points(path: &Path) -> Result<Vec<Point>> {
    let bytes = files::read(path, 4 * MAX_CAMERA_BYTES)?;
    if is_binary(path) { binary::points(path, &bytes) } else { plain::points(path, &text::decode(bytes)) }
}

/// What the model that `points` belongs to consists of and names.
pub fn inputs_beside(points: &Path) -> Inputs {
    let folder = files::folder_of(points);
    // The list of images is the largest file, and is not worth reading where there are no photographs.
    let has_photographs = !all_photograph_folders(folder).is_empty();
    let images = if has_photographs {
        read_images(&beside(points, "images"), false).unwrap_or_default()
    } else {
        Vec::new()
    };
    let mut inputs = inputs(folder, &images);
    inputs.own.push(points.into());
    inputs
}

fn record(image: &Image, lenses: &Lenses) -> Result<Option<Record>> {
    if !image.pose.iter().all(|number| number.is_finite()) {
        return Ok(None);
    }
    let calibration = lenses
        .get(&image.lens)
        .ok_or_else(|| failed!("camera {} is used, but there is no such camera", image.lens))?;
    let [w, x, y, z, translation @ ..] = image.pose;
    let pose = Pose::from_world_to_camera(rigid(DVec4::new(x, y, z, w), translation.into())?, Axes::Opencv)?;
    let record = Record::new(calibration.clone(), Some(pose)).with_image(&image.name);
    Ok(Some(Record { lens_name: Some(image.lens.to_string()), ..record }))
}

#[cfg(any(test, fuzzing))]
pub fn parse_as_each_file(path: &Path, bytes: &[u8]) {
    let source = text::decode(bytes.to_vec());
    let _ = (binary::lenses(path, bytes), binary::images(path, bytes, true), binary::points(path, bytes));
    let _ = (plain::lenses(path, &source), plain::images(path, &source, true), plain::points(path, &source));
    let _ = (
        binary::rigs(path, bytes),
        binary::frames(path, bytes),
        plain::rigs(path, &source),
        plain::frames(path, &source),
    );
}
