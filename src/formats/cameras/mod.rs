//! Camera files in, told by their content, and `transforms.json` out.

pub mod colmap;
mod fields;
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

use crate::framing::{Calibration, Focus, LensSource, Record};
pub use notes::Notes;

use super::files::{self, GIB};
use super::photos::Exif;
use super::{foreign, text};
use crate::camera::Axes;
use crate::error::{Result, failed};
use crate::explain::{self, Hints};

const MAX_FILE_BYTES: u64 = 4 * GIB;
/// A NeRF folder's files. The first two serve as the folder's cameras.
const TRANSFORMS: [&str; 4] =
    ["transforms.json", "transforms_train.json", "transforms_val.json", "transforms_test.json"];

pub struct CameraFile {
    pub format: &'static str,
    /// At least one.
    pub cameras: Vec<Record>,
    pub notes: Notes,
}

impl CameraFile {
    /// A camera whose pose was lost is `None`, and keeps its number.
    fn new(format: &'static str, listed: Vec<Option<Record>>, mut notes: Notes) -> Result<Self> {
        let count = listed.len();
        let numbered = |(index, record): (usize, Option<Record>)| Some(Record { index, ..record? });
        let cameras: Vec<_> = listed.into_iter().enumerate().filter_map(numbered).collect();
        if cameras.is_empty() {
            let fault = if count == 0 { "the file holds no cameras" } else { "there is no finite pose here" };
            return Err(failed!("{fault}").in_file(notes.path()));
        }
        notes.warn_of_lost_poses(count - cameras.len());
        Ok(Self { format, cameras, notes })
    }

    /// What the programs that write this format do with a photograph's EXIF orientation.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn exif(&self) -> Exif {
        if matches!(self.format, "colmap" | "transforms") { Exif::Ignored } else { Exif::Applied }
    }

    /// `path` is what it was read by.
    pub fn into_lens_source(self, path: &Path) -> (LensSource, Notes) {
        let axes = if self.format == "transforms" { Axes::Opengl } else { Axes::Opencv };
        (LensSource::File { path: path.into(), records: self.cameras, axes }, self.notes)
    }
}

pub fn read(path: &Path) -> Result<CameraFile> {
    if let Some(cameras) = colmap::cameras_file(path) {
        return colmap::parse(&cameras, files::read(&cameras, MAX_FILE_BYTES)?);
    }
    if path.is_dir() {
        return read_nerf_folder(path);
    }
    parse(path, files::read(path, MAX_FILE_BYTES)?)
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
