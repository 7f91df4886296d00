//! Reads Open3D's intrinsics, parameters and trajectories. Both matrices are stored by columns.

use glam::{DMat3, DMat4, DVec3};
use serde_json::Value;

use super::Notes;
use super::fields::{intrinsics_from_rows, size_from};
use super::keys::Keys;
use super::tree::{array_at, missing, number_at, numbers_at, pose_numbers, required_number};
use crate::camera::{Axes, Pose, uniform_scale};
use crate::error::{Result, failed};
use crate::framing::{Calibration, Focus, Record};

pub fn recognises(root: &Value) -> bool {
    root["class_name"].as_str().is_some_and(|name| name.starts_with("PinholeCamera"))
        || root["class_name"] == "ViewTrajectory"
        || root["intrinsic"].get("intrinsic_matrix").is_some()
        || (root["intrinsic_matrix"].is_array() && root.get("width").is_some())
}

pub fn read(root: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    if let Some(views) = root["trajectory"].as_array() {
        let read =
            |(index, view)| read_view(view).map(Some).map_err(|error| error.at(format_args!("view {index}")));
        return views.iter().enumerate().map(read).collect();
    }
    let Some(trajectory) = root["parameters"].as_array() else { return read_parameters(root, notes) };
    let read = |(index, parameters)| {
        read_parameters(parameters, notes).map_err(|error| error.at(format_args!("camera {index}")))
    };
    Ok(trajectory.iter().enumerate().map(read).collect::<Result<Vec<_>>>()?.concat())
}

/// Ctrl+C in Open3D's window copies such a view.
fn read_view(view: &Value) -> Result<Record> {
    const ORTHOGRAPHIC: f64 = 5.0;
    let vector = |key| array_at(view, key).map(DVec3::from);
    let degrees = required_number(view, "field_of_view")?;
    if degrees <= ORTHOGRAPHIC {
        return Err(failed!(
            "at a field_of_view of 5, Open3D's view is orthographic, which is not read; give ‹ortho›"
        ));
    }
    let half_height = required_number(view, "zoom")?
        * (vector("boundingbox_max")? - vector("boundingbox_min")?).max_element();
    let eye = vector("lookat")?
        + vector("front")?.normalize_or_zero() * half_height / (degrees.to_radians() / 2.0).tan();
    let calibration = Calibration {
        focus: Focus::Fovy(degrees.to_radians()),
        size: None,
        distortion: None,
        rectified: None,
    };
    Ok(Record::new(calibration, Some(Pose::look_at(eye, vector("lookat")?, vector("up")?)?)))
}

/// Older trajectories have one intrinsic and a list of extrinsics.
fn read_parameters(parameters: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let intrinsic = parameters.get("intrinsic").unwrap_or(parameters);
    let calibration = calibration(intrinsic)?;
    Keys::of(intrinsic).warn_of_all_but("extrinsic intrinsicmatrix", notes);
    let Some(extrinsics) = parameters.get("extrinsic").map(pose_numbers).transpose()? else {
        return Ok(vec![Some(Record::new(calibration, None))]);
    };
    let (matrices, []) = extrinsics.as_chunks::<16>() else {
        return Err(failed!("the extrinsic has {} numbers, not 16", extrinsics.len()));
    };
    let record = |columns| {
        let extrinsic = DMat4::from_cols_array(columns);
        let pose = match uniform_scale(extrinsic) {
            _ if !extrinsic.is_finite() => return Ok(None),
            Some(_) => notes.pose(extrinsic.inverse(), Axes::Opencv),
            None => Pose::from_world_to_camera(extrinsic, Axes::Opencv),
        };
        Ok(Some(Record::new(calibration.clone(), Some(pose?))))
    };
    matrices.iter().map(record).collect()
}

fn calibration(intrinsic: &Value) -> Result<Calibration> {
    let mut k = numbers_at(intrinsic, "intrinsic_matrix")?.ok_or_else(|| missing("intrinsic_matrix"))?;
    if k.len() == 9 {
        k = DMat3::from_cols_slice(&k).transpose().to_cols_array().to_vec();
    }
    // Open3D writes -1 for a size that it does not know.
    let sides =
        number_at(intrinsic, "width")?.zip(number_at(intrinsic, "height")?).filter(|&(width, _)| width > 0.0);
    let size = sides.map(|(width, height)| size_from(width, height)).transpose()?;
    Calibration::new(intrinsics_from_rows(&k)?, 0.0, size, None)
}
