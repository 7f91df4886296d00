//! Camera files in, told by their content, and `transforms.json` out.

pub mod colmap;
mod fields;
mod file;
#[cfg(feature = "window")]
pub mod folder;
mod keys;
mod notes;
mod open3d;
mod opencv;
pub mod poses;
pub mod printed;
#[cfg(test)]
mod tests;
pub mod transforms;
mod tree;

use std::path::Path;

use serde_json::Value;

use crate::framing::{Calibration, Focus, Record};
pub use file::CameraFile;
pub use notes::Notes;

use super::files;
use super::model::gltf;
use file::MAX_FILE_BYTES;

use super::{foreign, text};

use crate::error::{Result, failed};
use crate::explain::{self, Hints};

/// A NeRF folder's files. The first two serve as the folder's cameras.
const TRANSFORMS: [&str; 4] =
    ["transforms.json", "transforms_train.json", "transforms_val.json", "transforms_test.json"];

pub fn read(path: &Path) -> Result<CameraFile> {
    if let Some(cameras) = colmap::cameras_file(path) {
        return colmap::parse(&cameras, files::read(&cameras, MAX_FILE_BYTES)?);
    }
    if path.is_dir() {
        return read_nerf_folder(path);
    }
    parse(path, files::read(path, MAX_FILE_BYTES)?)
}

#[cfg(feature = "window")]
pub fn is_camera_folder(path: &Path) -> bool {
    let holds = |name: &&str| files::plain_or_packed(&path.join(name)).is_some();
    path.is_dir() && (colmap::cameras_file(path).is_some() || TRANSFORMS[..2].iter().any(holds))
}

fn read_nerf_folder(folder: &Path) -> Result<CameraFile> {
    let found = TRANSFORMS.map(|name| files::plain_or_packed(&folder.join(name)));
    let no_cameras = || failed!("the folder holds no COLMAP model and no transforms.json").in_file(folder);
    let chosen = found[..2].iter().flatten().next().ok_or_else(no_cameras)?;
    let mut file = read(chosen)?;
    for other in found.iter().flatten().filter(|&other| other != chosen) {
        file.notes.inputs.own.push(other.clone());
        if let Ok(unused) = read(other) {
            file.notes.inputs.append(unused.notes.inputs);
        }
    }
    Ok(file)
}

/// Reads `bytes` as if they were the file at `path`.
pub fn parse(path: &Path, bytes: Vec<u8>) -> Result<CameraFile> {
    if colmap::looks_like_cameras(&bytes) {
        return colmap::parse(path, bytes);
    }
    if is_gltf(path, &bytes) {
        let records = gltf::cameras::read(&bytes).map_err(|error| error.in_file(path))?;
        return CameraFile::new("gltf", records.into_iter().map(Some).collect(), Notes::new(path));
    }
    let head = bytes[..bytes.len().min(4096)].to_vec();
    let (source, mut notes) = (text::decode(bytes), Notes::new(path));
    let documents = tree::parse(&source);
    let is_keyed = documents.as_ref().is_ok_and(|documents| documents.iter().any(Value::is_object));
    let error = match documents.and_then(|documents| read_documents(&documents, &mut notes)) {
        Ok((format, cameras)) => return CameraFile::new(format, cameras, notes),
        Err(error) => error,
    };
    if let Some(refusal) = foreign::refusal(path, &head) {
        return Err(refusal);
    }
    // A broken calibration has a K in it too, but to read that alone would drop its distortion.
    let is_bare = !is_keyed && !source.contains(['{', '<']) && source.matches(':').count() < 2;
    match is_bare.then(|| printed_matrix(&source)).flatten() {
        Some(record) => CameraFile::new("matrix", vec![Some(record)], notes),
        None if head.contains(&0) && source.contains('\0') => {
            Err(failed!("this is binary data, but not COLMAP's").in_file(path))
        }
        None => Err(error.in_file(path)),
    }
}

/// `head` is the file's start, or all of it.
fn is_gltf(path: &Path, head: &[u8]) -> bool {
    let start = text::decode_head(&head[..head.len().min(4096)]);
    let has_its_keys =
        start.contains("\"asset\"") && start.contains("\"version\"") && !start.contains("\"frames\"");
    head.starts_with(b"glTF") || has_its_keys || files::content_extension(path) == "gltf"
}

/// Those that a model brings with it. There may be none, and one that is damaged does not spoil the model.
#[cfg(any(feature = "cli", feature = "window"))]
pub fn of_model(path: &Path, warnings: &mut crate::warnings::Warnings) -> Option<CameraFile> {
    let bytes = is_gltf(path, &files::head(path)).then(|| files::read(path, MAX_FILE_BYTES).ok())??;
    let records =
        gltf::cameras::read(&bytes).map_err(|error| warnings.tell(error.in_file(path).to_string())).ok()?;
    CameraFile::new("gltf", records.into_iter().map(Some).collect(), Notes::new(path)).ok()
}

fn read_documents(documents: &[Value], notes: &mut Notes) -> Result<(&'static str, Vec<Option<Record>>)> {
    match documents {
        [root] if root["frames"].is_array() => Ok(("transforms", transforms::read(root, notes)?)),
        [root] if open3d::recognises(root) => Ok(("open3d", open3d::read(root, notes)?)),
        _ => opencv::read(documents, notes),
    }
}

/// A K or a K[R|t], as `explain` reads it.
fn printed_matrix(source: &str) -> Option<Record> {
    let vision = explain::explain(source, Hints::default()).ok()?.vision?;
    let focus = match vision.image_plane(None) {
        Some(image_plane) => Focus::ImagePlane(image_plane),
        None => Focus::Intrinsics(vision.k, 0.0),
    };
    Some(Record::new(Calibration { focus, size: None, distortion: None, rectified: None }, vision.pose))
}

/// Tells a camera file from a model, for `info`.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn is_camera_file(path: &Path) -> bool {
    const MARKS: [&str; 9] = [
        "opencv_storage",
        "%YAML",
        "camera_matrix",
        "distortion_model",
        "intrinsic",
        "\"frames\"",
        "camera_angle_x",
        "\"fl_x\"",
        "x_fov",
    ];
    let head = files::head(path);
    let start = text::decode_head(&head);
    let has_any = |words: &[&str]| words.iter().any(|word| start.contains(word));
    path.is_dir()
        || colmap::cameras_file(path).is_some()
        || colmap::looks_like_cameras(&head)
        || has_any(&MARKS)
        || (matches!(files::content_extension(path).as_str(), "yml" | "yaml" | "xml" | "json")
            && !has_any(&["\"asset\"", "\"accessors\""]))
}
