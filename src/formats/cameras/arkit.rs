//! Reads an ARKit frame as 3D Scanner App saves it: `frame_N.json`, beside `frame_N.jpg` and `depth_N.png`.

use glam::DVec2;
use serde_json::Value;

use super::Notes;
use super::fields::{intrinsics_from_rows, size_from};
use super::tree::{array_at, numbers_at, pose_at};
use crate::camera::{Axes, Intrinsics, Size};
use crate::error::Result;
use crate::formats::files;
use crate::framing::{Calibration, Companions, Record};

pub const POSE_KEY: &str = "cameraPoseARFrame";

pub fn recognises(root: &Value) -> bool {
    root.get(POSE_KEY).is_some()
}

pub fn read(root: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let Some(world_from_camera) = pose_at(root, POSE_KEY)? else { return Ok(vec![None]) };
    let pose = notes.pose(world_from_camera, Axes::Opengl)?;
    let k = intrinsics_from_rows(&array_at::<9>(root, "intrinsics")?)?;
    let name = files::stem(notes.path());
    let (image, photograph_size) = notes.photograph(&name).unwrap_or((format!("{name}.jpg"), None));
    let size = size_by_projection(root, k)?.or(photograph_size);

    let [depth, confidence] =
        ["depth", "conf"].map(|kind| format!("{}.png", name.replacen("frame", kind, 1)));
    notes.mention(&confidence);
    let companions = Companions { depth: Some(notes.companion(&depth)), ..Companions::default() };
    let record = Record::new(Calibration::new(k, 0.0, size, None)?, Some(pose)).with_image(&image);
    Ok(vec![Some(Record { companions: Some(companions.into()), ..record })])
}

/// Most frames have no photograph, but the matrix's diagonal is the focal lengths over half its sides.
fn size_by_projection(root: &Value, k: Intrinsics) -> Result<Option<Size>> {
    let Some(&[across, _, _, _, _, down, ..]) = numbers_at(root, "projectionMatrix")?.as_deref() else {
        return Ok(None);
    };
    let sides = 2.0 * DVec2::new(k.fx / across, k.fy / down);
    Ok(size_from(sides.x.round(), sides.y.round()).ok().filter(|size| size.as_vec().abs_diff_eq(sides, 0.01)))
}
