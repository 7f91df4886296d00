//! Reads BOP's `scene_camera.json` and `camera.json`. Their lengths are in millimetres.

use glam::DMat4;
use serde_json::Value;

use super::Notes;
use super::fields::{intrinsics_from_rows, rotation_from_rows, size_from};
use super::keys::Keys;
use super::tree::{self, array_at, number_at, required_number};
use crate::camera::{Axes, Intrinsics, Pose, Size};
use crate::error::{Result, failed};
use crate::formats::files;
use crate::framing::{Calibration, Companions, Record};

const PIXEL_CENTRE: f64 = 0.5;

pub fn recognises(root: &Value) -> bool {
    const DATASET_KEYS: [&str; 7] = ["fx", "fy", "cx", "cy", "depth_scale", "width", "height"];
    let Some(fields) = root.as_object() else { return false };
    // With other keys, it is someone's own calibration, in OpenCV's pixels.
    let is_dataset = DATASET_KEYS[..5].iter().all(|&key| fields.contains_key(key))
        && fields.keys().all(|key| DATASET_KEYS.contains(&key.as_str()));
    is_dataset || root.get("cam_K").is_some() || fields.values().any(|image| image.get("cam_K").is_some())
}

pub fn read(root: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    if root.get("fx").is_some() {
        return Ok(vec![Some(Record::new(of_dataset(root)?, None))]);
    }
    if root.get("cam_K").is_some() {
        return Ok(vec![Some(of_image(root, None, notes)?)]);
    }
    let mut images = Vec::new();
    for (key, image) in root.as_object().into_iter().flatten() {
        let number: u64 = key.trim().parse().map_err(|_| failed!("an image's key is no number").at(key))?;
        images.push((number, image));
    }
    images.sort_by_key(|&(number, _)| number);
    let names: Vec<_> = images.iter().map(|(number, _)| format!("{number:06}")).collect();
    let found = |folder| names.iter().find_map(|name| notes.photograph(&format!("{folder}/{name}")));
    let photograph = ["rgb", "gray", "depth"].into_iter().find_map(found);
    let size = photograph.as_ref().and_then(|&(_, size)| size).or_else(|| size_of_dataset(notes));
    let pattern = photograph.as_ref().map_or("rgb/.png", |(path, _)| path);
    let folder = pattern.split('/').next().filter(|&folder| folder != "depth").unwrap_or("rgb");
    let extension = files::extension(pattern.replace('/', "_").as_ref());

    let mut records = Vec::new();
    for ((number, image), name) in images.into_iter().zip(names) {
        let record =
            of_image(image, size, notes).map_err(|error| error.at(format_args!("image {number}")))?;
        let depth_scale = number_at(image, "depth_scale")?.unwrap_or(1.0).recip();
        if !(depth_scale.is_finite() && depth_scale > 0.0) {
            return Err(failed!("image {number}: depth_scale is not above 0"));
        }
        let depth = Some(notes.companion(&format!("depth/{name}.png")));
        notes.mention(&format!("{folder}/{name}.{extension}"));
        records.push(Some(Record {
            companions: Some(Companions { depth, depth_scale, ..Companions::default() }.into()),
            lens_name: Some(number.to_string()),
            ..record.with_image(&format!("{name}.{extension}"))
        }));
    }
    for other in ["scene_gt.json", "scene_gt_info.json"] {
        notes.mention(other);
    }
    notes.keeps_photographs_in(folder);
    Ok(records)
}

fn of_dataset(root: &Value) -> Result<Calibration> {
    let [fx, fy, cx, cy] = ["fx", "fy", "cx", "cy"].map(|key| required_number(root, key));
    let sides = number_at(root, "width")?.zip(number_at(root, "height")?);
    let size = sides.map(|(width, height)| size_from(width, height)).transpose()?;
    Calibration::new(Intrinsics { fx: fx?, fy: fy?, cx: cx?, cy: cy?, skew: 0.0 }, PIXEL_CENTRE, size, None)
}

/// A scene lies two folders below `camera.json`.
fn size_of_dataset(notes: &mut Notes) -> Option<Size> {
    let source = files::read_text(&notes.companion("../../camera.json"), files::MIB).ok()?;
    of_dataset(tree::parse(&source).ok()?.first()?).ok()?.size
}

fn of_image(image: &Value, size: Option<Size>, notes: &mut Notes) -> Result<Record> {
    let k = intrinsics_from_rows(&array_at::<9>(image, "cam_K")?)?;
    let mut pose = None;
    if image.get("cam_R_w2c").or(image.get("cam_t_w2c")).is_some() {
        let rotation = rotation_from_rows(array_at(image, "cam_R_w2c")?);
        let camera_from_world = DMat4::from_mat3_translation(rotation, array_at(image, "cam_t_w2c")?.into());
        pose = Some(Pose::from_world_to_camera(camera_from_world, Axes::Opencv)?);
    }
    Keys::of(image).warn_of_all_but("camk camrw2c camtw2c", notes);
    Ok(Record::new(Calibration::new(k, PIXEL_CENTRE, size, None)?, pose))
}
