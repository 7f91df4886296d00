//! Reads ROS's rectification matrices, R and P.

use glam::{DMat3, DMat4, DVec3};

use super::lens_keys::{LensKeys, is_list};
use crate::camera::{Axes, Pose};
use crate::error::Result;
use crate::formats::cameras::fields::split_projection;
use crate::framing::{Calibration, Rectified};

/// P is K′ [I | t]. A fault in it or in R is kept for whoever asks for the rectified picture, since the
/// raw one uses neither.
pub fn rectification(lens: &LensKeys) -> Option<Result<Box<Rectified>>> {
    let rotation = lens.own("rectificationmatrix r", is_list);
    let projection = lens.own("projectionmatrix p", is_list)?;
    let read = || {
        let [fx @ 1e-9..1e12, skew, cx, tx, _, fy, cy, ty, _, _, _, tz] = *projection.numbers()? else {
            return Ok(None);
        };
        let (intrinsics, translation) =
            split_projection([fx, skew, cx, tx, 0.0, fy, cy, ty, 0.0, 0.0, 1.0, tz])?;
        let rows = rotation.map(|key| key.numbers()).transpose()?.unwrap_or_default();
        // Drivers that do not rectify leave R as zeros.
        let is_set = rows.len() == 9 && rows.iter().any(|&entry| entry != 0.0);
        let rotation = if is_set { DMat3::from_cols_slice(&rows).transpose() } else { DMat3::IDENTITY };
        // A right camera's P takes the left one's rectified frame, and its own R is no part of that.
        let is_right = translation != DVec3::ZERO;
        let from_posed =
            DMat4::from_mat3_translation(if is_right { DMat3::IDENTITY } else { rotation }, translation);
        Pose::from_world_to_camera(from_posed, Axes::Opencv)
            .map_err(|error| error.at("rectification_matrix"))?;
        let lacks_left = is_right && rotation != DMat3::IDENTITY;
        Ok(Some(Box::new(Rectified { intrinsics, from_posed, lacks_left })))
    };
    read().transpose()
}

/// Where one file holds both, a right camera takes the same poses as its left one.
pub fn join_pair(calibrations: Vec<&mut Calibration>) {
    let mut all: Vec<_> =
        calibrations.into_iter().filter_map(|one| one.rectified.as_mut()?.as_mut().ok()).collect();
    let is_left = |one: &Rectified| one.from_posed.w_axis.truncate() == DVec3::ZERO;
    let Some(left) = all.iter().find(|one| is_left(one)).map(|left| left.from_posed) else { return };
    for right in all.iter_mut().filter(|one| !is_left(one)) {
        right.from_posed *= left;
        right.lacks_left = false;
    }
}
