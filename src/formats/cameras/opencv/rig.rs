//! Where OpenCV's lenses stand: a stereo pair's `R` and `T`, or a lens's pose for each of its images.

use glam::{DMat4, DVec3};
use serde_json::Value;

use crate::camera::Pose;
use crate::error::{Result, failed};
use crate::formats::cameras::fields::rotation_from_rows;
use crate::formats::cameras::tree::{array_at, numbers_at};
use crate::framing::Record;

/// Each row is an `rvec` and a `tvec`. With no names, they are only of a chessboard, and are not read.
pub const POSES_KEY: &str = "extrinsic_parameters";
pub const NAMES_KEY: &str = "image_names";

pub fn placed(mut lenses: Vec<Record>, root: &Value) -> Result<Vec<Record>> {
    match (&mut lenses[..], root[NAMES_KEY].as_array()) {
        ([_, second], _) => second.from_first_lens = second_from_first(root).map(Box::new),
        ([only], Some(names)) if root.get(POSES_KEY).is_some() => return at_each_image(only, names, root),
        _ => {}
    }
    Ok(lenses)
}

fn second_from_first(root: &Value) -> Option<DMat4> {
    let (rotation, translation) = (array_at(root, "R").ok()?, array_at(root, "T").ok()?);
    Some(DMat4::from_mat3_translation(rotation_from_rows(rotation), translation.into()))
}

fn at_each_image(lens: &Record, names: &[Value], root: &Value) -> Result<Vec<Record>> {
    let numbers = numbers_at(root, POSES_KEY)?.unwrap_or_default();
    if numbers.len() != 6 * names.len() {
        return Err(failed!(
            "{POSES_KEY} has {} numbers for {} images, not 6 for each",
            numbers.len(),
            names.len()
        ));
    }
    let record = |(row, name): (&[f64], &Value)| {
        let pose = Pose::from_rvec_tvec(DVec3::from_slice(row), DVec3::from_slice(&row[3..]))?;
        Ok(Record { pose: Some(pose), ..lens.clone() }.with_image(name.as_str().unwrap_or_default()))
    };
    numbers.chunks(6).zip(names).map(record).collect()
}
