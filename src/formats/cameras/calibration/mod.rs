//! Reads calibrations in YAML, JSON, XML or INI: those of OpenCV, ROS, Kalibr and SLAM systems, and ad hoc ones.

pub mod ini;
mod intrinsics;
mod lens;
mod lens_keys;
mod rig;
mod ros;
mod search;
mod synonyms;
mod window;
pub mod write;

use glam::{DMat4, DVec3};
use serde_json::Value;

use super::{Notes, tree};
use crate::error::{Result, failed};
use crate::framing::Record;
use search::{Found, Search};

/// A topic's echo takes turns among no more cameras than this.
const MOST_INTERLEAVED: usize = 16;

/// Returns the format's name and its lenses. Each document is one message of a topic, one sensor, or the whole file.
pub fn read(documents: &[Value], notes: &mut Notes) -> Result<(&'static str, Vec<Option<Record>>)> {
    let root = documents.first().unwrap_or(&Value::Null);
    let format = format_of(root);
    let mut found: Vec<Found> = Vec::new();
    for document in documents {
        let mut search = Search { found: Vec::new(), is_matlab: format == "matlab", notes };
        search.document(document)?;
        let seen = found.len().saturating_sub(MOST_INTERLEAVED)..found.len();
        search.found.retain(|new| !found[seen.clone()].iter().any(|old| old.record == new.record));
        found.append(&mut search.found);
    }
    if found.is_empty() {
        return Err(failed!(
            "no camera matrix was found, and this is no other format of cameras that is read. At any depth, it was searched for a K \
             (such as `camera_matrix`), for a list of `intrinsics`, and for fx, fy, cx and cy"
        ));
    }
    // Kalibr's chain runs in the order of its numbers.
    if format == "kalibr" {
        found.sort_by_cached_key(|own| crate::formats::files::natural_order(&own.path.concat()));
    }
    let mut records = named(found, format);
    if format == "orb-slam" {
        complete_orb_slam(&mut records, root)?;
    }
    ros::join_pair(records.iter_mut().map(|record| &mut record.calibration).collect());
    rig::chain(&mut records);
    if let ([only], Some(names), Some(_)) =
        (&records[..], root[rig::NAMES_KEY].as_array(), root.get(rig::POSES_KEY))
    {
        records = rig::at_each_image(only, names, root)?;
    }
    Ok((format, records.into_iter().map(Some).collect()))
}

pub fn read_ini(source: &str, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    read(&ini::documents(source)?, notes).map(|(_, records)| records)
}

fn format_of(root: &Value) -> &'static str {
    let has = |keys: &[&str]| keys.iter().any(|key| root.get(key).is_some());
    let is_kalibrs = |(name, camera): (&String, &Value)| {
        name.strip_prefix("cam").is_some_and(|number| number.parse::<u32>().is_ok())
            && camera.get("intrinsics").is_some()
    };
    // `radial_distortion` is someone's own file, with OpenCV's pixels.
    if has(&["RadialDistortion"]) {
        "matlab"
    } else if root.as_object().into_iter().flatten().any(is_kalibrs) {
        "kalibr"
    } else if has(&["resolution", "sensor_type"]) && tree::array_at::<4>(root, "intrinsics").is_ok() {
        "euroc"
    } else if has(&["Camera.fx", "Camera1.fx", "Camera.fy", "Camera1.fy"]) {
        "orb-slam"
    } else if has(&["distortion_model", "camera_name"]) && has(&["projection_matrix", "P", "p"]) {
        "ros"
    } else {
        "opencv"
    }
}

/// Names each lens by its label, or else by the part of its path that tells it from the others.
fn named(found: Vec<Found>, format: &str) -> Vec<Record> {
    let depth = found.iter().map(|own| own.path.len()).min().unwrap_or(0);
    let is_shared = |step: &usize| found.iter().all(|own| own.path[*step] == found[0].path[*step]);
    let differing: Vec<_> = (0..depth).filter(|step| !is_shared(step)).collect();
    let is_nested = found.len() > 1
        && format == "opencv"
        && found.iter().all(|own| own.path.concat().len() > 5 || own.path.concat().starts_with("cam"));
    let record = |(index, Found { path, label, record }): (usize, Found)| {
        let own: Vec<_> = path
            .iter()
            .enumerate()
            .filter(|(step, _)| *step >= depth || differing.contains(step))
            .map(|(_, key)| &**key)
            .collect();
        let by_path = if own.is_empty() { path.last().cloned() } else { Some(own.join(".")) };
        let lens_name = match format {
            "euroc" => Some(format!("cam{index}")),
            "orb-slam" if index == 0 => Some("Camera1".into()),
            "kalibr" => by_path,
            _ => label.or(by_path),
        };
        // OpenCV's and ROS's lenses are numbered, and those of a rig have names.
        let name =
            lens_name.clone().filter(|_| is_nested || ["kalibr", "euroc", "orb-slam"].contains(&format));
        Record { name, lens_name, ..record }
    };
    found.into_iter().enumerate().map(record).collect()
}

fn complete_orb_slam(records: &mut Vec<Record>, root: &Value) -> Result<()> {
    let has_second = records.get(1).is_some_and(|second| second.from_first_lens.is_some());
    records[0].tracks_rectified = has_second && root["Camera.type"] == "PinHole";
    // An RGB-D camera has a `Stereo.b` too, but no second lens.
    if let Some(baseline) =
        tree::number_at(root, "Stereo.b")?.filter(|_| root["Camera.type"] == "Rectified" && !has_second)
    {
        if records.len() == 1 {
            records.push(Record::in_rig("Camera2", records[0].calibration.clone(), None));
        }
        records[1].from_first_lens = Some(DMat4::from_translation(DVec3::NEG_X * baseline).into());
    }
    Ok(())
}
