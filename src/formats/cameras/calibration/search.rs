//! Finds the lenses at any depth of a tree.

use serde_json::Value;

use super::lens_keys::LensKeys;
use super::{intrinsics, lens, rig, ros, window};
use crate::camera::{Intrinsics, Size};
use crate::error::{Result, failed};
use crate::formats::cameras::Notes;
use crate::formats::cameras::keys::{Key, Keys};
use crate::framing::{Calibration, Record};

const MOST_LENSES: usize = 1000;

pub struct Found {
    /// These are the keys that lead to it. A list's items are called `cam0`, `cam1` and so on.
    pub path: Vec<String>,
    /// This is what the lens calls itself.
    pub label: Option<String>,
    pub record: Record,
}

/// The object that holds the value that is being searched.
#[derive(Clone, Copy)]
struct Outer<'k, 'a> {
    keys: &'k Keys<'a>,
    /// This is the value's place in a list that the object holds.
    index: Option<usize>,
    /// So many lenses had been found before the object was reached.
    found_before: usize,
}

pub struct Search<'n> {
    pub found: Vec<Found>,
    pub is_matlab: bool,
    pub notes: &'n mut Notes,
}

impl Search<'_> {
    pub fn document(&mut self, root: &Value) -> Result<()> {
        self.visit(root, &mut Vec::new(), None)
    }

    fn visit(&mut self, value: &Value, path: &mut Vec<String>, outer: Option<Outer>) -> Result<()> {
        for (index, item) in value
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
            .filter(|(_, item)| item.is_object() || item.is_array())
        {
            // DepthAI lists pairs of a socket's number and its lens.
            let number = item.get(0).and_then(Value::as_u64).filter(|_| item[1].is_object());
            path.push(format!("cam{}", number.unwrap_or(index as u64)));
            self.visit(item, path, outer.map(|outer| Outer { index: outer.index.or(Some(index)), ..outer }))?;
            path.pop();
        }
        if !value.is_object() {
            return Ok(());
        }
        let (keys, found_before) = (intrinsics::keys_of(value), self.found.len());
        let placed = |error: crate::Error| if path.is_empty() { error } else { error.at(path.join(".")) };
        self.read_lenses(&keys, path, outer).map_err(placed)?;
        let is_inner = |key: &&Key| key.is_section() || key.value.is_array();
        for key in keys.unused().filter(is_inner) {
            path.push(key.written.into());
            self.visit(key.value, path, Some(Outer { keys: &keys, index: None, found_before }))?;
            path.pop();
        }
        Ok(())
    }

    fn read_lenses(&mut self, keys: &Keys, path: &[String], outer: Option<Outer>) -> Result<()> {
        let lenses = LensKeys::all(keys)?;
        for (place, lens) in lenses.iter().enumerate() {
            if self.found.len() == MOST_LENSES {
                return Err(failed!("the file has more lenses than the limit of {MOST_LENSES}"));
            }
            let record = self.record(lens, place, outer)?;
            let written_tag = lens
                .first_key()
                .and_then(|key| key.written.split_once('.'))
                .filter(|(before, _)| {
                    lens.tag.is_empty() || before.to_lowercase().contains(&lens.tag) && *before != "Camera"
                })
                .map_or(&*lens.tag, |(before, _)| before);
            let label =
                lens.own("cameraname label", |key| key.value.is_string()).and_then(|key| key.value.as_str());
            let path =
                path.iter().cloned().chain((!written_tag.is_empty()).then(|| written_tag.into())).collect();
            self.found.push(Found { path, label: label.map(Into::into), record });
        }
        if self
            .found
            .iter()
            .rev()
            .take(lenses.len())
            .any(|found| found.record.calibration.distortion.is_none())
        {
            lens::check_no_stray_distortion(keys)?;
        }
        if !lenses.is_empty() {
            keys.warn_of_all_but("imagenames comment rostopic", self.notes);
        }
        Ok(())
    }

    /// `place` counts the lenses before it in its own object.
    fn record(&mut self, lens: &LensKeys, place: usize, outer: Option<Outer>) -> Result<Record> {
        let (k, leading) = intrinsics::read(lens, self.is_matlab)?;
        let distortion = lens::distortion(lens, &leading, self.notes)?;
        intrinsics::check_in_pixels(k)?;
        let mut size = intrinsics::size(lens, None, k, self.is_matlab, self.notes)?;
        let (mut from_body, mut from_previous) =
            (rig::from_body(lens, None, place)?, rig::from_previous(lens, place == 1)?);
        if let Some(Outer { keys, index, found_before }) = outer {
            let (keys, place) = (LensKeys::untagged(keys), self.found.len() - found_before);
            // A size that is not the lens's own may be that of a window, or of another sensor.
            let of_outer = intrinsics::size(&keys, index, k, self.is_matlab, self.notes).ok().flatten();
            size = size.or(of_outer.filter(|&size| is_near_middle(k, size)));
            if place == 0 || index.is_some() {
                from_body = from_body.or(rig::from_body(&keys, index, place)?);
            }
            from_previous =
                from_previous.or(if place == 1 { rig::from_previous(&keys, true)? } else { None });
        }
        // MATLAB's pixels count from 1.
        let calibration = Calibration::new(k, if self.is_matlab { 1.0 } else { 0.0 }, size, distortion);
        let mut calibration =
            calibration.map_err(|error| error.at(lens.first_key().map_or("", |key| key.written)))?;
        calibration.rectified =
            ros::rectification(lens).map(|outcome| outcome.map_err(|error| error.to_string()));
        window::apply(lens, &mut calibration, self.notes)?;
        Ok(Record {
            from_body: from_body.map(Box::new),
            from_first_lens: from_previous.map(Box::new),
            ..Record::new(calibration, None)
        })
    }
}

fn is_near_middle(k: Intrinsics, size: Size) -> bool {
    (glam::DVec2::new(k.cx, k.cy) / size.as_vec() - 0.5).abs().max_element() < 0.12
}
