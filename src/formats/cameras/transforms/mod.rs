//! Reads the `transforms.json` of NeRF, instant-ngp and nerfstudio, which is also the format of our saved cameras.

mod format;
mod lens;
mod save;

use std::path::Path;

use glam::{DMat3, DVec3};
use serde_json::Value;

pub use format::{DEPTH_KEY, IMAGE_KEY, MASK_KEY, RANGE_KEY};
pub use save::{Header, shared_model, write};

use super::fields::unsupported_term;
use super::other_keys::OtherKeys;
use super::tree::{self, Items, number_at};
use super::{Notes, keys};
use crate::camera::{Axes, Distortion, DistortionModel, Size};
use crate::error::{Result, failed};
use crate::formats::{files, images};
use crate::framing::{Calibration, Companions, Focus, Planes, Record};
use format::{DEPTH_SCALE_KEY, DEPTH_UNIT_KEY, FLOAT_SCALE_KEY, FORMAT_VERSION, MIRROR};
use lens::LensKeys;

/// Terms that other programs add to a lens. They move pixels, and no two programs agree on how.
const UNSUPPORTED_TERMS: [&str; 9] = ["k5", "k6", "s1", "s2", "s3", "s4", "skew", "sk_x", "sk_y"];

pub fn read(root: &Value, frames: Items, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    if let Some(version) = root["nearfar"]["version"].as_u64().filter(|&version| version > FORMAT_VERSION) {
        return Err(failed!(
            "the file is in format version {version}, and this nearfar reads up to {FORMAT_VERSION}; upgrade it"
        ));
    }
    let folder = files::folder_of(notes.path()).to_owned();
    note_keys(root, notes)?;
    let mut other_keys = OtherKeys::new(root, folder.clone());
    if let Some(name) = path_at(root, "ply_file_path") {
        notes.keeps_points_in(&name);
    }
    let mut reader = Reader { root, folder: &folder, notes, last_distortion: None };
    let read = |(index, frame): (usize, Result<Value>)| {
        let frame = frame.inspect(|frame| other_keys.add_frame(index, frame));
        frame.and_then(|frame| reader.frame(&frame)).map_err(|error| error.at(format_args!("frame {index}")))
    };
    let mut records = frames.enumerate().map(read).collect::<Result<Vec<_>>>()?;
    notes.beside.other_keys = Some(other_keys);
    // A synthetic set's pictures are all of one size, so one that is at hand speaks for the rest.
    let known_size = records.iter().flatten().find_map(|record| record.calibration.size);
    for record in
        records.iter_mut().flatten().filter(|record| matches!(record.calibration.focus, Focus::Angles(..)))
    {
        record.calibration.size = record.calibration.size.or(known_size);
    }
    Ok(records)
}

/// Notes the files that the top level or a frame names, and warns of what it has that is not read.
fn note_keys(holder: &Value, notes: &mut Notes) -> Result<()> {
    for (key, value) in holder.as_object().into_iter().flatten() {
        let is_other_distortion = ["dist_", "distortion", "coef"].iter().any(|stem| key.contains(stem))
            && key != "distortion_params";
        let is_other_model = key != "camera_model"
            && key.contains("type")
            && value.as_str().is_some_and(keys::names_another_lens);
        if let Some(written) = value.as_str().filter(|_| key.ends_with("path")) {
            spellings(written).iter().for_each(|name| notes.mention(name));
        } else if UNSUPPORTED_TERMS.contains(&key.as_str()) && !keys::is_nothing(value) {
            return Err(unsupported_term(key));
        } else if is_other_model
            || ((is_other_distortion || key == "rolling_shutter") && !keys::is_nothing(value))
        {
            notes.warn_of_unread_key(key);
        }
    }
    Ok(())
}

fn path_at(holder: &Value, key: &str) -> Option<String> {
    spellings(holder[key].as_str()?).into_iter().next()
}

/// Synthetic sets leave `.png` off.
fn spellings(written: &str) -> Vec<String> {
    let written = written.replace('\\', "/");
    let extensions: &[&str] = match files::without_extension(&written) {
        // On Windows, so much as looking at //host/share reaches the network.
        _ if written.starts_with("//") => &[],
        stem if stem == written => &["", ".png", ".jpg", ".jpeg", ".exr"],
        _ => &["", ".png"],
    };
    extensions.iter().map(|extension| format!("{written}{extension}")).collect()
}

struct Reader<'a> {
    root: &'a Value,
    folder: &'a Path,
    notes: &'a mut Notes,
    /// Finding where a lens folds takes a moment, and most frames share their lens.
    last_distortion: Option<(DistortionModel, Option<Distortion>)>,
}

impl Reader<'_> {
    fn frame(&mut self, frame: &Value) -> Result<Option<Record>> {
        note_keys(frame, self.notes)?;
        // instant-ngp gives a camera that moves during its exposure a first and a last pose.
        let start = frame.get("transform_matrix_start");
        if frame.get("transform_matrix_end").is_some_and(|end| Some(end) != start) {
            self.notes.warn_of_unread_key("transform_matrix_end");
        }
        let key = if start.is_some() { "transform_matrix_start" } else { "transform_matrix" };
        let Some(world_from_camera) = tree::pose_at(frame, key)? else { return Ok(None) };
        let mut pose = self.notes.pose(world_from_camera, Axes::Opengl)?;
        if let Some(scale) = number_at(&frame["nearfar"], "scale")?.filter(|scale| scale.is_normal()) {
            pose = pose.turned(DMat3::from_diagonal(DVec3::splat(scale.recip())));
        }
        if frame["nearfar"]["mirrored"] == true {
            pose = pose.turned(MIRROR);
        }
        let written = frame[IMAGE_KEY].as_str();
        let mut record = Record::new(self.calibration(frame, written)?, Some(pose));
        if let Some(written) = written {
            record = record.with_image(written);
        }
        let own = &frame["nearfar"];
        record.name = own["name"].as_str().map(str::to_owned).or(record.name);
        let far = own.get("far").map(|far| far.as_f64().unwrap_or(f64::INFINITY));
        record.planes = Planes::new(number_at(own, "near")?, far);
        record.companions = self.companions(frame)?.map(Into::into);
        Ok(Some(record))
    }

    fn companions(&mut self, frame: &Value) -> Result<Option<Companions>> {
        let (own, usual) = (&frame["nearfar"], Companions::default());
        let [depth, range, mask] = [DEPTH_KEY, RANGE_KEY, MASK_KEY].map(|key| {
            let own_name = path_at(own, key).inspect(|name| self.notes.mention(name));
            Some(self.folder.join(path_at(frame, key).or(own_name)?))
        });
        if [&depth, &range, &mask].into_iter().all(Option::is_none) {
            return Ok(None);
        }
        let scale = |key| match number_at(own, key)? {
            Some(scale) if !(scale > 0.0 && scale.is_finite()) => Err(failed!("{key}: it must be above 0")),
            scale => Ok(scale),
        };
        // nerfstudio takes every depth file for millimetres. The floats that we save are distances.
        let float_scale =
            if self.root.get("nearfar").is_some() { usual.float_scale } else { usual.depth_scale };
        Ok(Some(Companions {
            depth_scale: scale(DEPTH_SCALE_KEY)?.unwrap_or(usual.depth_scale),
            float_scale: scale(FLOAT_SCALE_KEY)?.unwrap_or(float_scale),
            depth_unit: scale(DEPTH_UNIT_KEY)?.unwrap_or(usual.depth_unit),
            depth,
            range,
            mask,
        }))
    }

    fn calibration(&mut self, frame: &Value, image: Option<&str>) -> Result<Calibration> {
        let keys = LensKeys::new(self.root, frame);
        let model = keys.distortion_model()?;
        if self.last_distortion.is_none_or(|(last, _)| last != model) {
            self.last_distortion = Some((model, Distortion::new(model)?));
        }
        let size = keys.size()?.or_else(|| self.size_of_image(image?));
        keys.calibration(size, self.last_distortion.and_then(|(_, distortion)| distortion))
    }

    fn size_of_image(&self, written: &str) -> Option<Size> {
        spellings(written).iter().find_map(|name| Some(images::read_header(&self.folder.join(name)).ok()?.0))
    }
}
