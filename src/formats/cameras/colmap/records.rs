//! Defines the records that COLMAP's text and binary files share.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use crate::camera::{Distortion, DistortionModel, Intrinsics};
use crate::error::{Result, failed};
use crate::formats::cameras::fields::size_from;
use crate::formats::cameras::tree::exactly;
use crate::framing::Calibration;
use crate::scene::check_position_or_hole;

/// By id, each with its number of parameters.
pub const MODELS: [(&str, usize); 18] = [
    ("SIMPLE_PINHOLE", 3),
    ("PINHOLE", 4),
    ("SIMPLE_RADIAL", 4),
    ("RADIAL", 5),
    ("OPENCV", 8),
    ("OPENCV_FISHEYE", 8),
    ("FULL_OPENCV", 12),
    ("FOV", 5),
    ("SIMPLE_RADIAL_FISHEYE", 4),
    ("RADIAL_FISHEYE", 5),
    ("THIN_PRISM_FISHEYE", 12),
    ("RAD_TAN_THIN_PRISM_FISHEYE", 16),
    ("SIMPLE_DIVISION", 4),
    ("DIVISION", 5),
    ("SIMPLE_FISHEYE", 3),
    ("FISHEYE", 4),
    ("EUCM", 6),
    ("EQUIRECTANGULAR", 2),
];

pub type Lenses = BTreeMap<u32, Calibration>;

pub struct Image {
    pub id: u32,
    /// qw qx qy qz tx ty tz, from the world to the camera.
    pub pose: [f64; 7],
    pub lens: u32,
    pub name: String,
    /// Empty, unless they were asked for.
    pub observations: Vec<Observation>,
}

#[derive(Clone, Copy)]
pub struct Observation {
    /// With the centre of the top-left pixel at 0.5.
    pub pixel: DVec2,
    /// Its id.
    pub point: u64,
}

impl Observation {
    /// Written as -1.
    pub const NO_POINT: u64 = u64::MAX;
}

pub struct Point {
    pub id: u64,
    pub position: DVec3,
    pub color: [u8; 3],
    /// In pixels; -1 if it is not known.
    pub error: f64,
}

pub fn calibration(model: usize, (width, height): (f64, f64), parameters: &[f64]) -> Result<Calibration> {
    let (name, count) = MODELS[model];
    let has_one_focal_length = name.starts_with("SIMPLE") || name.starts_with("RADIAL");
    let family = match model {
        0..=4 | 6 => "distortion",
        5 | 8 | 9 | 14 | 15 => "fisheye",
        10 | 11 => "thin-prism",
        16 => "eucm",
        17 => "equirectangular",
        _ => {
            return Err(failed!(
                "the lens model {name} is not supported; `colmap image_undistorter` converts to one that is"
            ));
        }
    };
    let (fx, fy, cx, cy, given) = match *parameters {
        _ if parameters.len() != count => {
            return Err(failed!("{name} has {count} parameters, not {}", parameters.len()));
        }
        [width, height] => (width / TAU, height / PI, width / 2.0, height / 2.0, &[][..]),
        [f, cx, cy, ref given @ ..] if has_one_focal_length => (f, f, cx, cy, given),
        [fx, fy, cx, cy, ref given @ ..] => (fx, fy, cx, cy, given),
        _ => return Err(failed!("{name} has too few parameters")),
    };
    let mut coefficients = given.to_vec();
    coefficients.resize(given.len().max(4), 0.0);
    let model = match family {
        "equirectangular" => DistortionModel::Equirectangular,
        "eucm" => DistortionModel::Eucm(exactly(given)?),
        "thin-prism" if count == 12 => DistortionModel::ThinPrismFisheye(exactly(given)?),
        "thin-prism" => DistortionModel::RadTanThinPrismFisheye(exactly(given)?),
        "fisheye" => DistortionModel::fisheye(&coefficients)?,
        _ => DistortionModel::opencv(&coefficients)?,
    };
    Calibration::new(
        Intrinsics { fx, fy, cx, cy, skew: 0.0 },
        0.5,
        Some(size_from(width, height)?),
        Distortion::new(model)?,
    )
}

pub fn point(id: u64, position: [f64; 3], color: [u8; 3], error: f64) -> Result<Point> {
    Ok(Point { id, position: check_position_or_hole(position.into())?, color, error })
}
