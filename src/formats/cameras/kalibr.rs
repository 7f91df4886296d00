//! Kalibr's camchain, and EuRoC's `sensor.yaml`, which describes a lens in the same words.

use glam::DMat4;
use serde_json::Value;

use super::Notes;
use super::fields::{rigid_from_rows, size_from};
use super::keys::{Keys, LensFamily, lens_family};
use super::tree::{array_at, numbers_at};
use crate::camera::{Distortion, DistortionModel, Intrinsics};
use crate::error::{Result, failed};
use crate::framing::{Calibration, Record};
use crate::words::quoted;

pub fn is_camchain(root: &Value) -> bool {
    root.as_object()
        .into_iter()
        .flatten()
        .any(|(name, camera)| number_of(name).is_some() && camera.get("intrinsics").is_some())
}

pub fn is_sensor(root: &Value) -> bool {
    let is_alike = root.get("resolution").is_some() && array_at::<4>(root, "intrinsics").is_ok();
    is_alike || (root["sensor_type"] == "camera" && root.get("intrinsics").is_some())
}

fn number_of(name: &str) -> Option<u32> {
    name.strip_prefix("cam")?.parse().ok()
}

pub fn read_camchain(root: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let mut cameras: Vec<_> =
        root.as_object().into_iter().flatten().filter(|(name, _)| number_of(name).is_some()).collect();
    cameras.sort_by_key(|(name, _)| number_of(name));
    let mut records = Vec::new();
    let mut from_first = Some(DMat4::IDENTITY);
    for (place, &(name, camera)) in cameras.iter().enumerate() {
        if place > 0 {
            let by_chain = matrix_at(camera, "T_cn_cnm1").map_err(|error| error.at(name))?.zip(from_first);
            let by_imu =
                from_imu(camera)?.zip(from_imu(cameras[0].1)?).map(|(own, first)| own * first.inverse());
            from_first = by_chain.map(|(step, before)| step * before).or(by_imu);
        }
        let calibration = calibration(camera, notes).map_err(|error| error.at(name))?;
        records.push(Some(Record::in_rig(name, calibration, from_first)));
    }
    Ok(records)
}

/// Several files, joined with `---`, are a rig.
pub fn read_sensors(documents: &[Value], notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let body_from_first = matrix_at(&documents[0], "T_BS")?;
    if body_from_first.is_some_and(|matrix| matrix != DMat4::IDENTITY) {
        notes.warn(
            "sensors on a body",
            "a pose is taken for the camera's own; multiply a pose of the body by T_BS first",
        );
    }
    let mut records = Vec::new();
    for (index, sensor) in documents.iter().enumerate() {
        let from_first =
            matrix_at(sensor, "T_BS")?.zip(body_from_first).map(|(own, first)| own.inverse() * first);
        let from_first = from_first.filter(|_| index > 0);
        records.push(Some(Record::in_rig(&format!("cam{index}"), calibration(sensor, notes)?, from_first)));
    }
    Ok(records)
}

/// OpenVINS writes it the other way.
fn from_imu(camera: &Value) -> Result<Option<DMat4>> {
    Ok(matrix_at(camera, "T_cam_imu")?.or(matrix_at(camera, "T_imu_cam")?.map(|matrix| matrix.inverse())))
}

fn matrix_at(camera: &Value, key: &str) -> Result<Option<DMat4>> {
    numbers_at(camera, key)?.map(|rows| rigid_from_rows(&rows).map_err(|error| error.at(key))).transpose()
}

fn calibration(camera: &Value, notes: &mut Notes) -> Result<Calibration> {
    let unsupported =
        |key: &str, name: &str| failed!("{key}: the lens model {} is not supported", quoted(name));
    if let Some(name) =
        camera["camera_model"].as_str().filter(|name| !name.trim().eq_ignore_ascii_case("pinhole"))
    {
        return Err(unsupported("camera_model", name));
    }
    let [fx, fy, cx, cy] = array_at(camera, "intrinsics")?;
    let [width, height] = array_at(camera, "resolution")?;
    let coefficients =
        numbers_at(camera, "distortion_coeffs")?.or(numbers_at(camera, "distortion_coefficients")?);
    let name = camera["distortion_model"].as_str();
    let model = match (name.map(lens_family), coefficients.unwrap_or_default()) {
        (Some(Some(LensFamily::Fisheye)), given) => DistortionModel::fisheye(&given),
        (None | Some(Some(LensFamily::Opencv)), given) if given.iter().all(|&c| c == 0.0) => {
            DistortionModel::opencv(&[0.0; 4])
        }
        (Some(Some(LensFamily::Opencv)), given) => DistortionModel::opencv(&given),
        (None, _) => Err(failed!("`distortion_model` is missing")),
        _ => Err(unsupported("distortion_model", name.unwrap_or_default())),
    }?;
    let read = [
        "intrinsics",
        "distortionmodel",
        "distortioncoeffs",
        "distortioncoefficients",
        "comment",
        "rostopic",
    ];
    Keys::of(camera).warn_of_all_but(&read, notes);
    let k = Intrinsics { fx, fy, cx, cy, skew: 0.0 };
    Calibration::new(k, 0.0, Some(size_from(width, height)?), Distortion::new(model)?)
}
