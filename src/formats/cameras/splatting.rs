//! Reads Gaussian splatting's `cameras.json`. Its `position` and `rotation` are camera-to-world.

use glam::DMat4;
use serde_json::Value;

use super::Notes;
use super::fields::{rotation_from_rows, size_from};
use super::keys::Keys;
use super::tree::{array_at, number_at, required_number};
use crate::camera::{Axes, Intrinsics};
use crate::error::Result;
use crate::framing::{Calibration, Record};

pub fn recognises(root: &Value) -> bool {
    root[0].get("img_name").is_some()
        || ["position", "rotation", "fx"].iter().all(|key| root[0].get(key).is_some())
}

pub fn read(root: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    notes.keeps_points_in("input.ply");
    let read =
        |(index, camera)| record(camera, notes).map_err(|error| error.at(format_args!("camera {index}")));
    root.as_array().into_iter().flatten().enumerate().map(read).collect()
}

fn record(camera: &Value, notes: &mut Notes) -> Result<Option<Record>> {
    let size = size_from(required_number(camera, "width")?, required_number(camera, "height")?)?;
    // Only some forks write a principal point.
    let middle = size.as_vec() / 2.0;
    let k = Intrinsics {
        fx: required_number(camera, "fx")?,
        fy: required_number(camera, "fy")?,
        cx: number_at(camera, "cx")?.unwrap_or(middle.x),
        cy: number_at(camera, "cy")?.unwrap_or(middle.y),
        skew: 0.0,
    };
    Keys::of(camera).warn_of_all_but("rotation position", notes);
    let rotation = rotation_from_rows(array_at(camera, "rotation")?);
    let world_from_camera = DMat4::from_mat3_translation(rotation, array_at(camera, "position")?.into());
    if !world_from_camera.is_finite() {
        return Ok(None);
    }
    let pose = notes.pose(world_from_camera, Axes::Opencv)?;
    let record = Record::new(Calibration::new(k, 0.5, Some(size), None)?, Some(pose));
    Ok(Some(match camera["img_name"].as_str() {
        Some(image) => record.with_image(image),
        None => record,
    }))
}
