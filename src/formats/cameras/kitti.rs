//! Reads the calibrations of KITTI's object, tracking and odometry sets, and of its raw drives.
//!
//! Each P takes points in the first camera's rectified frame. If no pose is given, the world is the lidar's frame.

use std::collections::HashMap;
use std::path::Path;

use glam::{DMat3, DMat4};

use super::fields::{rigid_from_rows, rotation_from_rows, size_from, split_projection};
use super::{Notes, tree};
use crate::camera::{Axes, Pose, Size};
use crate::error::{Result, failed};
use crate::formats::{files, text};
use crate::framing::{Calibration, Record};

const MAX_BYTES: u64 = files::MIB;

/// Each key, in lower case, with its line's number and the rest of that line.
struct Table<'a>(HashMap<String, (usize, &'a str)>);

impl<'a> Table<'a> {
    fn new(source: &'a str) -> Self {
        let entry = |(number, line): (usize, &'a str)| {
            let (key, rest) = line.split_once(|c: char| c == ':' || c.is_whitespace())?;
            Some((key.to_lowercase(), (number, rest.trim_start().trim_start_matches(':'))))
        };
        Self(text::data_lines(source).filter_map(entry).collect())
    }

    /// Under the first of `keys` that is there.
    fn get<const N: usize>(&self, keys: &[&str]) -> Result<Option<[f64; N]>> {
        let Some((key, &(line, rest))) =
            keys.iter().find_map(|key| Some((key, self.0.get(&key.to_lowercase())?)))
        else {
            return Ok(None);
        };
        let numbers = text::numbers(rest).and_then(|numbers| tree::exactly(&numbers));
        numbers.map(Some).map_err(|error| error.at(format_args!("line {line}, {key}")))
    }
}

pub fn recognises(source: &str) -> bool {
    let head = &source[..source.floor_char_boundary(4096)];
    let table = Table::new(head);
    let has_row = |key: String| {
        table
            .0
            .get(&key)
            .is_some_and(|(_, rest)| !rest.contains(['[', '{', '!', '(']) && !rest.trim().is_empty())
    };
    // A stereo calibration of someone's own has a P1 and a P2 too, with its rows on several lines.
    let has_others = ["p0", "p3", "r0_rect", "r_rect", "tr", "tr_velo_to_cam"]
        .iter()
        .any(|&key| table.0.contains_key(key));
    (0..4).any(|lens| has_row(format!("p_rect_0{lens}")) || has_others && has_row(format!("p{lens}")))
}

pub fn read(source: &str, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    if source.len() as u64 > MAX_BYTES {
        return Err(failed!("the file is over the limit of 1 MiB for KITTI's calibration"));
    }
    let table = Table::new(source);
    let rectified_from_raw =
        table.get(&["R0_rect", "R_rect", "R_rect_00"])?.map_or(DMat3::IDENTITY, rotation_from_rows);
    let first_from_lidar =
        raw_from_lidar(&table, notes)?.map(|raw| DMat4::from_mat3(rectified_from_raw) * raw);
    let stem = files::stem(notes.path());
    notes.keeps_photographs_in("..");
    let mut records = Vec::new();
    for lens in 0..4 {
        let name = format!("P{lens}");
        let Some(projection) = table.get(&[&name, &format!("P_rect_0{lens}")])? else { continue };
        let (k, offset) = split_projection(projection).map_err(|error| error.at(&name))?;
        let from_first = DMat4::from_translation(offset);
        // All four pictures are of one size, and most people have only the third.
        let photograph =
            [lens, 2].into_iter().find_map(|lens| notes.photograph(&format!("../image_{lens}/{stem}")));
        let size = match table.get(&[&format!("S_rect_0{lens}")])? {
            Some([width, height]) => Some(size_from(width, height)?),
            None => photograph.and_then(|(_, size)| size).or_else(|| size_of_sequence(&stem, notes)),
        };
        let pose = first_from_lidar.map(|first| Pose::from_world_to_camera(from_first * first, Axes::Opencv));
        notes.mention(&format!("../image_{lens}/{stem}.png"));
        records.push(Some(Record {
            pose: pose.transpose()?,
            image: (stem.len() == 6 && stem.parse::<u32>().is_ok())
                .then(|| format!("image_{lens}/{stem}.png").into()),
            ..Record::in_rig(&name, Calibration::new(k, 0.0, size, None)?, Some(from_first))
        }));
    }
    Ok(records)
}

/// By its first picture, in the odometry set or the tracking one.
fn size_of_sequence(stem: &str, notes: &mut Notes) -> Option<Size> {
    let firsts = ["image_2/000000".into(), "image_0/000000".into(), format!("../image_02/{stem}/000000")];
    firsts.iter().find_map(|first| notes.photograph(first))?.1
}

/// A raw drive keeps it in a file of its own.
fn raw_from_lidar(table: &Table, notes: &mut Notes) -> Result<Option<DMat4>> {
    if let Some(rows) = table.get::<12>(&["Tr_velo_to_cam", "Tr_velo_cam", "Tr"])? {
        return rigid_from_rows(&rows).map(Some).map_err(|error| error.at("the lidar's matrix"));
    }
    let path = notes.companion("calib_velo_to_cam.txt");
    if !table.0.contains_key("r_rect_00") || !path.is_file() {
        return Ok(None);
    }
    read_lidar_file(&path).map(Some)
}

fn read_lidar_file(path: &Path) -> Result<DMat4> {
    let source = files::read_text(path, MAX_BYTES)?;
    let table = Table::new(&source);
    let read = || -> Result<DMat4> {
        let (rotation, translation) =
            table.get(&["R"])?.zip(table.get(&["T"])?).ok_or_else(|| failed!("R or T is missing"))?;
        Ok(DMat4::from_mat3_translation(rotation_from_rows(rotation), translation.into()))
    };
    read().map_err(|error| error.in_file(path))
}
