//! Reads the fields that several camera formats have in common.

use glam::{DMat3, DMat4, DQuat, DVec3, DVec4};

use crate::camera::{Axes, Intrinsics, Pose, Size, affine_from_rows};
use crate::error::{Error, Result, failed};
use crate::formats::files;
use crate::framing::{Calibration, Record};
use crate::words::rounded;

impl Record {
    pub(super) fn with_image(self, written: &str) -> Self {
        let path = written.replace('\\', "/");
        let path = path.trim_start_matches("./");
        let stem = files::without_extension(path);
        Self { name: Some(stem.to_owned()).filter(|stem| !stem.is_empty()), image: Some(path.into()), ..self }
    }

    /// A lens that goes by its own name.
    pub(super) fn in_rig(name: &str, calibration: Calibration, from_first: Option<DMat4>) -> Self {
        let (name, from_first_lens) = (Some(name.to_owned()), from_first.map(Box::new));
        Self { lens_name: name.clone(), name, from_first_lens, ..Self::new(calibration, None) }
    }
}

pub fn rotation_from_rows(rows: [f64; 9]) -> DMat3 {
    DMat3::from_cols_array(&rows).transpose()
}

/// From 12 or 16 numbers.
pub fn rigid_from_rows(rows: &[f64]) -> Result<DMat4> {
    let matrix = affine_from_rows(rows)?;
    Pose::from_camera_to_world(matrix, Axes::Opencv).map(|_| matrix)
}

/// K and t of a rectified camera's K [I | t], by rows.
pub fn split_projection(rows: [f64; 12]) -> Result<(Intrinsics, DVec3)> {
    let [fx, skew, cx, tx, 0.0, fy, cy, ty, 0.0, 0.0, 1.0, tz] = rows else {
        return Err(failed!("the matrix is not of the form K [I | t]"));
    };
    let y = (ty - cy * tz) / fy;
    Ok((Intrinsics { fx, fy, cx, cy, skew }, DVec3::new((tx - skew * y - cx * tz) / fx, y, tz)))
}

/// K from nine numbers by rows.
pub fn intrinsics_from_rows(numbers: &[f64]) -> Result<Intrinsics> {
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

pub fn size_from(width: f64, height: f64) -> Result<Size> {
    if f64::from(width as u32) != width || f64::from(height as u32) != height {
        return Err(failed!("the size {width}x{height} is not in whole pixels"));
    }
    Size::new(width as u32, height as u32)
}

/// `quaternion` is x, y, z, w. Printed ones are a little off unit length; others are no rotation.
pub fn rigid(quaternion: DVec4, translation: DVec3) -> Result<DMat4> {
    if (quaternion.length() - 1.0).abs() <= 0.02 {
        return Ok(DMat4::from_rotation_translation(DQuat::from_vec4(quaternion.normalize()), translation));
    }
    Err(failed!("the quaternion is not a rotation: its length is {}, not 1", rounded(quaternion.length(), 4)))
}

/// For a term of a lens that is not zero, and that we cannot apply.
pub fn unsupported_term(name: &str) -> Error {
    failed!(
        "the lens has the term \"{name}\", which moves pixels and is not supported; remove it to read the lens without it"
    )
}
