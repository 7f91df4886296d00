//! What ROS's camera_info adds: rectification, a region of interest, and binning.

use glam::{DMat3, DMat4, DVec2, DVec3};

use crate::camera::{Axes, Intrinsics, Pose, Size};
use crate::error::{Result, failed};
use crate::formats::cameras::fields::{size_from, split_projection};
use crate::formats::cameras::keys::Keys;
use crate::framing::{Calibration, Focus, Rectified};

/// P is K′ [I | t]. A fault in it or in R is kept for whoever asks for the rectified picture, since the
/// raw one uses neither.
pub fn rectification(keys: &Keys, suffix: &str) -> Option<Result<Box<Rectified>>> {
    let rotation = keys.matrix(&["rectificationmatrix", "r"], suffix);
    let projection = keys.matrix(&["projectionmatrix", "p"], suffix)?;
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
pub fn join_pair(calibrations: &mut [Calibration]) {
    let mut all: Vec<_> =
        calibrations.iter_mut().filter_map(|one| one.rectified.as_mut()?.as_mut().ok()).collect();
    let is_left = |one: &Rectified| one.from_posed.w_axis.truncate() == DVec3::ZERO;
    let Some(left) = all.iter().find(|one| is_left(one)).map(|left| left.from_posed) else { return };
    for right in all.iter_mut().filter(|one| !is_left(one)) {
        right.from_posed *= left;
        right.lacks_left = false;
    }
}

/// Takes the region, and then divides by the binning, as ROS's image_geometry does.
pub fn apply_window(keys: &Keys, calibration: &mut Calibration) -> Result<()> {
    let binning = DVec2::from(["binningx", "binningy"].map(|name| keys.scalar(name).unwrap_or(0.0).max(1.0)));
    let mut offset = DVec2::ZERO;
    let mut size = calibration.size;
    if let Some(key) = keys.find(&["roi"], "") {
        let region = Keys::of(key.value);
        let sides = ["xoffset", "yoffset", "width", "height"].map(|name| region.scalar(name));
        let [x, y, width, height] = match sides {
            [Some(x), Some(y), Some(width), Some(height)] => [x, y, width, height],
            // OpenCV's own `roi` lists the valid part of the undistorted picture, and crops nothing.
            _ => [0.0; 4],
        };
        if width > 0.0 && height > 0.0 {
            offset = DVec2::new(x, y);
            size = Some(size_from(width, height).map_err(|error| error.at("roi"))?);
        }
    }
    let binned = |size: Size| {
        let sides = (size.as_vec() / binning).floor();
        size_from(sides.x, sides.y).map_err(|_| failed!("the binning leaves no pixels of {size}"))
    };
    calibration.size = size.map(binned).transpose()?;
    let shrink = |k: &mut Intrinsics| {
        (k.fx, k.skew, k.cx) = (k.fx / binning.x, k.skew / binning.x, (k.cx - offset.x) / binning.x);
        (k.fy, k.cy) = (k.fy / binning.y, (k.cy - offset.y) / binning.y);
    };
    if let Focus::Intrinsics(raw, _) = &mut calibration.focus {
        shrink(raw);
    }
    if let Some(Ok(rectified)) = &mut calibration.rectified {
        shrink(&mut rectified.intrinsics);
    }
    Ok(())
}
