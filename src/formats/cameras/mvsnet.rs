//! Reads MVSNet's `*_cam.txt`, as used by DTU and BlendedMVS. Each holds a pose, a K, and a depth range.

use super::Notes;
use super::fields::intrinsics_from_rows;
use crate::camera::{Axes, Pose, affine_from_rows};
use crate::error::{Result, failed};
use crate::formats::{files, text};
use crate::framing::{Calibration, Record};

const MARK: &str = "extrinsic";

pub fn recognises(source: &str) -> bool {
    let mut lines = text::data_lines(source).map(|(_, line)| line.trim());
    lines.next() == Some(MARK) && lines.take(8).any(|line| line == "intrinsic")
}

pub fn read(source: &str, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let lines: Vec<_> = text::data_lines(source).map(|(_, line)| line.trim()).skip(1).collect();
    let mut parts = lines.split(|&line| line == "intrinsic").map(|part| text::numbers(&part.join("\n")));
    let mut next = |name: &str| parts.next().unwrap_or(Ok(Vec::new())).map_err(|error| error.at(name));
    let (extrinsic, rest) = (next(MARK)?, next("intrinsic")?);
    let pose = affine_from_rows(&extrinsic).and_then(|rows| Pose::from_world_to_camera(rows, Axes::Opencv));
    // What follows K is the depths that MVSNet searches, which are no clip planes.
    let k = rest.get(..9).ok_or_else(|| failed!("intrinsic: there are {} numbers, not 9", rest.len()))?;
    let calibration = Calibration::new(intrinsics_from_rows(k)?, 0.0, None, None)?;
    let record = Record::new(calibration, Some(pose.map_err(|error| error.at(MARK))?));
    let name = files::stem(notes.path()).strip_suffix("_cam").map(str::to_owned);
    Ok(vec![Some(Record { name, ..record })])
}
