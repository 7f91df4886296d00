//! ORB-SLAM's settings. Version 2 has `Camera.fx`, and version 3 `Camera1.fx` and perhaps `Camera2.fx`.

use glam::{DMat4, DVec3};
use serde_json::Value;

use super::Notes;
use super::fields::{rigid_from_rows, size_from};
use super::tree::{number_at, numbers_at, required_number};
use crate::camera::{Distortion, DistortionModel, Intrinsics};
use crate::error::{Result, failed};
use crate::framing::{Calibration, Record};
use crate::words::quoted;

pub fn recognises(root: &Value) -> bool {
    ["Camera.fx", "Camera1.fx", "Camera.fy", "Camera1.fy"].iter().any(|key| root.get(key).is_some())
}

pub fn read(root: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let has = |lens: &str| ["fx", "fy"].iter().any(|key| root.get(format!("{lens}.{key}")).is_some());
    let first = calibration(root, if has("Camera1") { "Camera1" } else { "Camera" })?;
    let mut records = vec![Some(Record::in_rig("Camera1", first.clone(), None))];
    if has("Camera2") {
        let key = if root.get("Tlr").is_some() { "Tlr" } else { "Stereo.T_c1_c2" };
        let to_first =
            numbers_at(root, key)?.map(|rows| rigid_from_rows(&rows).map_err(|error| error.at(key)));
        let from_first = to_first.transpose()?.map(|matrix| matrix.inverse()).or(along_baseline(root)?);
        records.push(Some(Record::in_rig("Camera2", calibration(root, "Camera2")?, from_first)));
    } else if let Some(from_first) = along_baseline(root)? {
        records.push(Some(Record::in_rig("Camera2", first, Some(from_first))));
    }
    if root.get("LEFT.K").is_some() {
        notes.warn(
            "keys that are not read",
            "LEFT.K and RIGHT.K are not read; the lens is that of the rectified picture",
        );
    }
    Ok(records)
}

/// An RGB-D camera has a `Stereo.b` too, but no second lens.
fn along_baseline(root: &Value) -> Result<Option<DMat4>> {
    let baseline = number_at(root, "Stereo.b")?.filter(|_| root["Camera.type"] == "Rectified");
    Ok(baseline.map(|baseline| DMat4::from_translation(DVec3::NEG_X * baseline)))
}

fn calibration(root: &Value, lens: &str) -> Result<Calibration> {
    let [fx, fy, cx, cy] =
        ["fx", "fy", "cx", "cy"].map(|key| required_number(root, &format!("{lens}.{key}")));
    let coefficients = |keys: &[&str]| -> Result<Vec<f64>> {
        keys.iter().map(|key| Ok(number_at(root, &format!("{lens}.{key}"))?.unwrap_or(0.0))).collect()
    };
    let name = root["Camera.type"].as_str().unwrap_or("PinHole");
    let model = match name.trim().to_lowercase().as_str() {
        "pinhole" => DistortionModel::opencv(&coefficients(&["k1", "k2", "p1", "p2", "k3"])?),
        "rectified" => DistortionModel::opencv(&[0.0; 4]),
        "kannalabrandt8" => DistortionModel::fisheye(&coefficients(&["k1", "k2", "k3", "k4"])?),
        _ => Err(failed!("Camera.type: the lens model {} is not supported", quoted(name))),
    }?;
    let sides = number_at(root, "Camera.width")?.zip(number_at(root, "Camera.height")?);
    let size = sides.map(|(width, height)| size_from(width, height)).transpose()?;
    let k = Intrinsics { fx: fx?, fy: fy?, cx: cx?, cy: cy?, skew: 0.0 };
    Calibration::new(k, 0.0, size, Distortion::new(model)?)
}
