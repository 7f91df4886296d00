//! COLMAP's sparse models: which files, and what their numbers mean.

mod binary;
mod plain;
mod records;

use std::path::{Path, PathBuf};

use glam::{DVec3, DVec4};

use super::fields::rigid;
use super::{CameraFile, MAX_FILE_BYTES, Notes};
use crate::camera::{Axes, Pose};
use crate::error::{Result, failed};
use crate::formats::{Inputs, files, text};
use crate::framing::Record;
use records::{Image, Lenses};

/// In a model's folder or its project's. As in COLMAP, binary wins over text.
fn find(folder: &Path, stem: &str) -> Option<PathBuf> {
    let in_folder =
        |sub: &str| ["bin", "txt"].map(|extension| folder.join(sub).join(stem).with_extension(extension));
    ["", "sparse/0", "sparse", "0"]
        .into_iter()
        .flat_map(in_folder)
        .find_map(|path| files::plain_or_packed(&path))
}

/// Another of the model's files, in the same encoding as `path`. It may not exist.
fn beside(path: &Path, stem: &str) -> PathBuf {
    let plain = path.with_file_name(stem).with_extension(if is_binary(path) { "bin" } else { "txt" });
    files::plain_or_packed(&plain).unwrap_or(plain)
}

fn is_binary(path: &Path) -> bool {
    files::content_extension(path) == "bin"
}

/// For a model's folder, or any of its files.
pub fn cameras_file(path: &Path) -> Option<PathBuf> {
    match (files::stem(path).as_str(), files::content_extension(path).as_str()) {
        _ if path.is_dir() => find(path, "cameras"),
        ("cameras" | "images", "bin") | ("images", "txt") => Some(beside(path, "cameras")),
        _ => None,
    }
}

pub fn points_file(path: &Path) -> Option<PathBuf> {
    if path.is_dir() {
        find(path, "points3D")
    } else {
        (files::stem(path) == "points3D" && files::content_extension(path) != "ply").then(|| path.into())
    }
}

/// A line of `cameras.txt` is an id, a model's name, and numbers.
pub fn looks_like_cameras(bytes: &[u8]) -> bool {
    let head = text::decode_head(bytes);
    let words: Vec<_> = text::data_lines(&head)
        .next()
        .map(|(_, line)| plain::words(line).take(3).collect())
        .unwrap_or_default();
    matches!(words[..], [id, model, width] if id.parse::<u32>().is_ok() && model.starts_with(char::is_alphabetic) && width.parse::<u32>().is_ok())
}

pub fn parse(path: &Path, bytes: Vec<u8>) -> Result<CameraFile> {
    let lenses = if is_binary(path) {
        binary::lenses(path, &bytes)
    } else {
        plain::lenses(path, &text::decode(bytes))
    }?;
    let images_path = beside(path, "images");
    let mut images = if images_path.exists() { read_images(&images_path)? } else { Vec::new() };
    // Text and binary list them in different orders.
    images.sort_by_cached_key(|image| {
        files::without_extension(image.name.replace('\\', "/").trim_start_matches("./")).to_owned()
    });
    let record =
        |image: &Image| record(image, &lenses).map_err(|error| error.at(&image.name).in_file(&images_path));
    let mut cameras = images.iter().map(record).collect::<Result<Vec<_>>>()?;
    if cameras.is_empty() {
        cameras.extend(lenses.into_values().map(|calibration| Some(Record::new(calibration, None))));
    }
    let mut notes = Notes::new(path);
    notes.inputs.append(inputs(files::folder_of(path), &images));
    CameraFile::new("colmap", cameras, notes)
}

fn read_images(path: &Path) -> Result<Vec<Image>> {
    let bytes = files::read(path, 4 * MAX_FILE_BYTES)?;
    if is_binary(path) { binary::images(path, &bytes) } else { plain::images(path, &text::decode(bytes)) }
}

/// What the model that `points` belongs to consists of and names.
pub fn inputs_beside(points: &Path) -> Inputs {
    let folder = files::folder_of(points);
    // The list of images is the largest file, and is not worth reading where there are no photographs.
    let has_photographs = project_folders(folder).any(|project| !photograph_folders(&project).is_empty());
    let images =
        if has_photographs { read_images(&beside(points, "images")).unwrap_or_default() } else { Vec::new() };
    let mut inputs = inputs(folder, &images);
    inputs.own.push(points.into());
    inputs
}

/// A model lies in its project's folder, or as deep in it as `colmap/sparse/0`.
fn project_folders(model: &Path) -> impl Iterator<Item = PathBuf> {
    [".", "..", "../..", "../../.."].into_iter().map(|up| model.join(up))
}

/// Where COLMAP, nerfstudio and Gaussian splatting keep them.
fn photograph_folders(project: &Path) -> Vec<PathBuf> {
    let usual = ["images", "images_2", "images_4", "images_8", "input"];
    usual.into_iter().map(|name| project.join(name)).filter(|folder| folder.is_dir()).collect()
}

/// The model does not say where its photographs are, so they are looked for in the usual places.
fn inputs(folder: &Path, images: &[Image]) -> Inputs {
    let mut inputs = Inputs { own: vec![folder.join("project.ini")], named: Vec::new() };
    for stem in ["cameras", "images", "points3D", "rigs", "frames"] {
        inputs.own.extend(
            ["bin", "txt", "bin.gz", "txt.gz"].map(|extension| folder.join(format!("{stem}.{extension}"))),
        );
    }
    let names =
        || images.iter().map(|image| image.name.replace('\\', "/")).filter(|name| !name.starts_with("//"));
    for project in project_folders(folder) {
        let mut roots = photograph_folders(&project);
        if names().any(|name| project.join(name).exists()) {
            roots.push(project);
        }
        for root in roots {
            inputs.named.extend(names().map(|name| root.join(name)));
        }
    }
    inputs
}

/// Each with its colour.
pub fn read_points(path: &Path) -> Result<Vec<(DVec3, [u8; 4])>> {
    let bytes = files::read(path, 4 * MAX_FILE_BYTES)?;
    let points = if is_binary(path) {
        binary::points(path, &bytes)
    } else {
        plain::points(path, &text::decode(bytes))
    }?;
    if points.is_empty() {
        return Err(failed!("the model is empty: it has no points").in_file(path));
    }
    Ok(points)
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
    Ok(Some(Record::new(calibration.clone(), Some(pose)).with_image(&image.name)))
}

#[cfg(any(test, fuzzing))]
pub fn parse_as_each_file(path: &Path, bytes: &[u8]) {
    let source = text::decode(bytes.to_vec());
    let _ = (binary::lenses(path, bytes), binary::images(path, bytes), binary::points(path, bytes));
    let _ = (plain::lenses(path, &source), plain::images(path, &source), plain::points(path, &source));
}
