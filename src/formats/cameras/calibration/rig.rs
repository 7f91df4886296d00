//! Reads a calibration's extrinsics: between lenses, from a lens to a body, or for each image.

use glam::{DMat4, DVec3, DVec4};
use serde_json::Value;

use super::lens_keys::{LensKeys, is_list};
use super::synonyms as names;
use crate::camera::Pose;
use crate::error::{Result, failed};
use crate::formats::cameras::fields::{rigid, rigid_from_rows, rotation_from_rows};
use crate::formats::cameras::keys::Key;
use crate::formats::cameras::tree::{self, numbers_at, required_number};
use crate::framing::Record;

/// Each row is an `rvec` and a `tvec`. With no names, they are only of a chessboard, and are not read.
pub const POSES_KEY: &str = "extrinsic_parameters";
pub const NAMES_KEY: &str = "image_names";

/// `index` is the lens's place in a list, where `keys` are those beside that list. What `keys` say of no lens in particular
/// is true of the first. `place` counts the lenses before this one.
pub fn from_body(keys: &LensKeys, index: Option<usize>, place: usize) -> Result<Option<DMat4>> {
    let is_first = place == 0;
    let read = |names| {
        let is_given = |key: &Key| key.value.is_array() || key.value.is_object() || is_list(key);
        let Some(key) = (if is_first { keys.shared(names, is_given) } else { keys.own(names, is_given) })
        else {
            return Ok(None);
        };
        let listed = index.and_then(|index| key.value.get(index)).filter(|own| own.is_object());
        listed
            .or((is_first || index.is_none()).then_some(key.value))
            .map(transform)
            .transpose()
            .map_err(|error| error.at(key.written))
    };
    let numbered = keys.shared(&format!("bodytcam{place}"), is_list);
    let numbered =
        numbered.map(|key| transform(key.value).map_err(|error| error.at(key.written))).transpose()?;
    let mut to_body = read(names::BODY_FROM_LENS)?.or(numbered);
    for (rotation, translation) in names::BODY_FROM_LENS_IN_PARTS {
        to_body = to_body.or(if is_first { in_parts(keys, rotation, translation)? } else { None });
    }
    Ok(read(names::LENS_FROM_BODY)?.or(to_body.map(|matrix| matrix.inverse())))
}

/// `is_second` says that it is the second lens among `keys`.
pub fn from_previous(keys: &LensKeys, is_second: bool) -> Result<Option<DMat4>> {
    let read = |key: &Key| transform(key.value).map_err(|error| error.at(key.written));
    if let Some(key) = keys.own(names::LENS_FROM_PREVIOUS, is_list) {
        return read(key).map(Some);
    }
    match keys.shared(names::FIRST_FROM_SECOND, |key| is_second && is_list(key)) {
        Some(key) => Ok(Some(read(key)?.inverse())),
        // These are the names of OpenCV's `stereoCalibrate`.
        None if is_second => Ok(in_parts(&LensKeys::untagged(keys.keys), "r", "t").ok().flatten()),
        None => Ok(None),
    }
}

fn in_parts(keys: &LensKeys, rotation: &str, translation: &str) -> Result<Option<DMat4>> {
    let Some((rotation, translation)) = keys.shared(rotation, is_list).zip(keys.shared(translation, is_list))
    else {
        return Ok(None);
    };
    let turn =
        rotation_from_rows(tree::exactly(&rotation.numbers()?).map_err(|error| error.at(rotation.written))?);
    let shift: [f64; 3] =
        tree::exactly(&translation.numbers()?).map_err(|error| error.at(translation.written))?;
    Ok(Some(DMat4::from_mat3_translation(turn, shift.into())))
}

/// Reads a matrix by rows, or Basalt's position and quaternion.
fn transform(value: &Value) -> Result<DMat4> {
    if value.get("qw").is_none() {
        return rigid_from_rows(&tree::numbers(value)?);
    }
    let [x, y, z, w, px, py, pz] =
        ["qx", "qy", "qz", "qw", "px", "py", "pz"].map(|key| required_number(value, key));
    rigid(DVec4::new(x?, y?, z?, w?), DVec3::new(px?, py?, pz?))
}

/// Places each lens by the one before it, or else by the body. Until now, `from_first_lens` has led from the one before.
pub fn chain(lenses: &mut [Record]) {
    let first_from_body = lenses[0].from_body.as_deref().copied();
    let mut previous = Some(DMat4::IDENTITY);
    for lens in &mut lenses[1..] {
        let by_chain = lens.from_first_lens.as_deref().zip(previous).map(|(&step, before)| step * before);
        let by_body =
            lens.from_body.as_deref().zip(first_from_body).map(|(&own, first)| own * first.inverse());
        previous = by_chain.or(by_body);
        lens.from_first_lens = previous.map(Box::new);
        lens.from_body =
            lens.from_body.take().or(previous.zip(first_from_body).map(|(own, first)| Box::new(own * first)));
    }
    lenses[0].from_first_lens = None;
}

pub fn at_each_image(lens: &Record, names: &[Value], root: &Value) -> Result<Vec<Record>> {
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
