//! OpenCV's calibration files, and ROS's camera_info, which grew out of them.

use glam::{DMat3, DMat4, DVec3};
use serde_json::Value;

use super::{Calibration, Record, intrinsics_from_rows, size_from, tree};
use crate::camera::{Axes, Distortion, DistortionModel, Intrinsics, Pose, Size};
use crate::error::{Result, failed};
use crate::words::quoted;

// OpenCV fixes no names. These are compared without case or underscores, and may end in 1, 2, left or right.
const K_NAMES: [&str; 7] = ["cameramatrix", "k", "m", "intrinsicmatrix", "intrinsics", "mtx", "cameramat"];
const D_NAMES: [&str; 9] = [
    "distortioncoefficients",
    "distcoeffs",
    "d",
    "distortion",
    "dist",
    "distcoeff",
    "distortioncoeffs",
    "distcoefficients",
    "distortionmatrix",
];
const SUFFIXES: [&str; 5] = ["", "1", "2", "left", "right"];

pub fn read(root: &Value) -> Result<(&'static str, Vec<Record>)> {
    let keys = Keys(root);
    let mut cameras = Vec::new();
    for suffix in SUFFIXES {
        if let Some((key, k)) = keys.numbers(&K_NAMES, suffix)? {
            let intrinsics = intrinsics_from_rows(&k).map_err(|error| error.at(key))?;
            let calibration = Calibration::new(intrinsics, 0.0, keys.size()?, keys.distortion(suffix)?)
                .map_err(|error| error.at(key))?;
            cameras.push(Record::new(
                Calibration { rectified: keys.rectification(suffix)?, ..calibration },
                None,
            ));
        }
    }
    if cameras.is_empty() {
        return Err(failed!(
            "no camera matrix was found; cameras are read from OpenCV, ROS, COLMAP, NeRF and Open3D files"
        ));
    }
    let is_ros = keys.find(&["distortionmodel", "cameraname"], "").is_some()
        && keys.find(&["projectionmatrix", "p"], "").is_some();
    Ok((if is_ros { "ros" } else { "opencv" }, cameras))
}

struct Keys<'a>(&'a Value);

impl<'a> Keys<'a> {
    fn find(&self, names: &[&str], suffix: &str) -> Option<(&'a str, &'a Value)> {
        let fields = self.0.as_object()?;
        let is_named = |key: &str, name: &str| {
            key.to_lowercase().replace(['_', '-', ' '], "").strip_suffix(suffix) == Some(name)
        };
        let found = names.iter().find_map(|name| fields.iter().find(|(key, _)| is_named(key, name)));
        found.map(|(key, value)| (key.as_str(), value))
    }

    fn numbers(&self, names: &[&str], suffix: &str) -> Result<Option<(&'a str, Vec<f64>)>> {
        let read =
            |(key, value)| tree::numbers(value).map(|numbers| (key, numbers)).map_err(|error| error.at(key));
        self.find(names, suffix).map(read).transpose()
    }

    fn size(&self) -> Result<Option<Size>> {
        let mut sides = Vec::new();
        for names in [
            &["imagewidth", "width"][..],
            &["imageheight", "height"],
            &["imagesize", "resolution", "cameraresolution"],
        ] {
            sides.extend(self.numbers(names, "")?.into_iter().flat_map(|(_, numbers)| numbers));
        }
        sides.first_chunk().map(|&[width, height]| size_from(width, height)).transpose()
    }

    fn distortion(&self, suffix: &str) -> Result<Option<Distortion>> {
        let found = self.numbers(&D_NAMES, suffix)?;
        let model = self.find(&["distortionmodel"], "").and_then(|(_, name)| name.as_str()).map(str::trim);
        let is_fisheye = self
            .find(&["fisheyemodel"], "")
            .is_some_and(|(_, flag)| flag == true || tree::numbers(flag).is_ok_and(|n| n == [1.0]));
        if self.find(&["xi"], suffix).is_some() {
            return Err(failed!("the lens model is OpenCV's omnidirectional one, which is not supported"));
        }
        let read: fn(&[f64]) -> Result<DistortionModel> = match model.map(str::to_lowercase).as_deref() {
            Some("equidistant" | "fisheye") => DistortionModel::fisheye,
            None if is_fisheye => DistortionModel::fisheye,
            None | Some("" | "none" | "plumb_bob" | "rational_polynomial" | "radtan") => {
                DistortionModel::opencv
            }
            Some(_) => {
                return Err(failed!("the lens model {} is not supported", quoted(model.unwrap_or_default())));
            }
        };
        match found {
            Some((key, coefficients)) if !coefficients.is_empty() => {
                read(&coefficients).and_then(Distortion::new).map_err(|error| error.at(key))
            }
            Some(_) => Ok(None),
            None => self.check_no_stray_distortion().map(|()| None),
        }
    }

    /// Coefficients under a name that we do not know must not leave a silent pinhole.
    fn check_no_stray_distortion(&self) -> Result<()> {
        let is_stray = |(key, value): &(&String, &Value)| {
            key.to_lowercase().contains("dist") && tree::numbers(value).is_ok_and(|n| n.len() >= 4)
        };
        match self.0.as_object().into_iter().flatten().find(is_stray) {
            Some((key, _)) => {
                Err(failed!("{} looks like distortion; rename it to `distortion_coefficients`", quoted(key)))
            }
            None => Ok(()),
        }
    }

    /// P is K′ [I | t], and applies after R.
    fn rectification(&self, suffix: &str) -> Result<Option<Box<(Intrinsics, DMat4)>>> {
        let Some((_, p)) = self.numbers(&["projectionmatrix", "p"], suffix)? else { return Ok(None) };
        let [fx @ 1e-9..1e12, skew, cx, tx, _, fy, cy, ty, _, _, _, _] = *p else { return Ok(None) };
        let rotation = match self.numbers(&["rectificationmatrix", "r"], suffix)? {
            Some((_, rows)) if rows.len() == 9 => DMat3::from_cols_slice(&rows).transpose(),
            _ => DMat3::IDENTITY,
        };
        let matrix =
            DMat4::from_mat3_translation(rotation, DVec3::new((tx - skew * ty / fy) / fx, ty / fy, 0.0));
        Pose::from_world_to_camera(matrix, Axes::Opencv).map_err(|error| error.at("rectification_matrix"))?;
        Ok(Some(Box::new((Intrinsics { fx, fy, cx, cy, skew }, matrix))))
    }
}
