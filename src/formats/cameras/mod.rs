//! Camera files in, told by their content, and `transforms.json` out.

pub mod colmap;
mod open3d;
mod opencv;
pub mod poses;
#[cfg(test)]
mod tests;
pub mod transforms;
mod tree;

use std::path::{Path, PathBuf};

use glam::DMat4;

use super::files::{self, GIB};
use super::text;
use crate::camera::{Aperture, Distortion, Intrinsics, Lens, Pose, Size};
use crate::error::{Result, failed};

const MAX_FILE_BYTES: u64 = 4 * GIB;

pub struct CameraFile {
    pub format: &'static str,
    pub cameras: Vec<Record>,
    pub sources: Vec<PathBuf>,
}

/// One camera, with no more than its file says.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: Option<String>,
    pub calibration: Calibration,
    pub pose: Option<Pose>,
    /// As the file names it.
    pub image: Option<PathBuf>,
    pub planes: Option<(f64, f64)>,
}

impl Record {
    fn new(calibration: Calibration, pose: Option<Pose>) -> Self {
        Self { name: None, calibration, pose, image: None, planes: None }
    }

    fn with_image(self, written: &str) -> Self {
        let path = written.replace('\\', "/");
        let path = path.trim_start_matches("./");
        // In `frame.0001` and `1305031102.175304`, what follows the dot is part of the name.
        let is_extension = |text: &str| {
            (2..=4).contains(&text.len()) && text.starts_with(char::is_alphabetic) && !text.contains('/')
        };
        let stem = path
            .rsplit_once('.')
            .filter(|(_, extension)| is_extension(extension))
            .map_or(path, |(stem, _)| stem);
        Self { name: Some(stem.to_owned()).filter(|stem| !stem.is_empty()), image: Some(path.into()), ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub focus: Focus,
    pub size: Option<Size>,
    pub distortion: Option<Distortion>,
    /// ROS's P and R: the rectified intrinsics, and the matrix from the raw camera's frame to theirs.
    pub rectified: Option<Box<(Intrinsics, DMat4)>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Focus {
    /// As written, and the format's coordinate for the centre of the top-left pixel.
    Intrinsics(Intrinsics, f64),
    /// A centred lens: the horizontal angle, and the vertical one unless the pixels are square.
    Angles(f64, Option<f64>),
    Aperture(Aperture),
}

impl Calibration {
    pub fn new(
        intrinsics: Intrinsics,
        pixel_centre: f64,
        size: Option<Size>,
        distortion: Option<Distortion>,
    ) -> Result<Self> {
        Aperture::from_intrinsics(intrinsics, Size::DEFAULT)?;
        Ok(Self { focus: Focus::Intrinsics(intrinsics, pixel_centre), size, distortion, rectified: None })
    }

    /// `size` is that of the calibrated picture; `pixel_centre` overrides the format's rule.
    pub fn lens(&self, size: Size, pixel_centre: Option<f64>, rectified: bool) -> Result<Lens> {
        let aperture = match self.focus {
            Focus::Intrinsics(raw, own_centre) => {
                let intrinsics =
                    self.rectified.as_ref().filter(|_| rectified).map_or(raw, |rectified| rectified.0);
                Aperture::from_intrinsics(
                    intrinsics.with_centre_from(pixel_centre.unwrap_or(own_centre)),
                    size,
                )?
            }
            Focus::Angles(fovx, fovy) => Aperture::from_fovx(
                fovx,
                fovy.map_or(size.aspect(), |fovy| (fovx / 2.0).tan() / (fovy / 2.0).tan()),
            )?,
            Focus::Aperture(aperture) => aperture,
        };
        Ok(Lens { aperture, distortion: self.distortion.filter(|_| !rectified) })
    }
}

pub fn read(path: &Path) -> Result<CameraFile> {
    if let Some(cameras) = colmap::cameras_file(path) {
        return colmap::read(&cameras);
    }
    if path.is_dir() {
        let transforms = ["transforms.json", "transforms_train.json"].map(|name| path.join(name));
        let no_cameras = || failed!("the folder holds no COLMAP model and no transforms.json").in_file(path);
        return read(transforms.iter().find(|file| file.is_file()).ok_or_else(no_cameras)?);
    }
    parse(path, files::read(path, MAX_FILE_BYTES)?)
}

/// Reads `bytes` as if they were the file at `path`.
pub fn parse(path: &Path, bytes: Vec<u8>) -> Result<CameraFile> {
    if colmap::looks_like_cameras(&bytes) {
        return colmap::parse(path, bytes);
    }
    let read = || {
        let root = tree::parse(&text::decode(bytes))?;
        let (format, cameras) = if root.get("frames").is_some_and(serde_json::Value::is_array) {
            ("transforms", transforms::read(&root, files::folder_of(path))?)
        } else if open3d::recognises(&root) {
            ("open3d", open3d::read(&root)?)
        } else {
            opencv::read(&root)?
        };
        if cameras.is_empty() { Err(failed!("the file holds no cameras")) } else { Ok((format, cameras)) }
    };
    let (format, cameras) = read().map_err(|error| error.in_file(path))?;
    Ok(CameraFile { format, cameras, sources: vec![path.into()] })
}

/// Tells a camera file from a model, for `info`.
pub fn is_camera_file(path: &Path) -> bool {
    let read_head = || {
        let mut head = Vec::new();
        std::io::Read::read_to_end(
            &mut std::io::Read::take(std::fs::File::open(path).ok()?, 4096),
            &mut head,
        )
        .ok()?;
        Some(head)
    };
    let Some(head) = path.is_file().then(read_head).flatten() else { return path.is_dir() };
    let start = text::decode_head(&head);
    let has_any = |words: &[&str]| words.iter().any(|word| start.contains(word));
    colmap::cameras_file(path).is_some()
        || colmap::looks_like_cameras(&head)
        || has_any(&[
            "opencv_storage",
            "%YAML",
            "camera_matrix",
            "intrinsic",
            "\"frames\"",
            "camera_angle_x",
            "\"fl_x\"",
        ])
        || (matches!(files::extension(path).as_str(), "yml" | "yaml" | "xml" | "json")
            && !has_any(&["\"asset\"", "\"accessors\""]))
}

/// K from nine numbers by rows.
fn intrinsics_from_rows(numbers: &[f64]) -> Result<Intrinsics> {
    match *numbers {
        [fx, skew, cx, 0.0, fy, cy, 0.0, 0.0, last] if last == 1.0 || fx == 0.0 => {
            Ok(Intrinsics { fx, fy, cx, cy, skew })
        }
        [_, _, _, _, _, _, _, _, _] => {
            Err(failed!("K is not of the form [fx s cx; 0 fy cy; 0 0 1]; it may be transposed"))
        }
        _ => Err(failed!("K has {} numbers, not 9", numbers.len())),
    }
}

fn size_from(width: f64, height: f64) -> Result<Size> {
    if f64::from(width as u32) != width || f64::from(height as u32) != height {
        return Err(failed!("the size {width}x{height} is not in whole pixels"));
    }
    Size::new(width as u32, height as u32)
}
