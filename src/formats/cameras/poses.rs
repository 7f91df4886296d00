//! Lists of camera-to-world poses: TUM trajectories, and matrices one to a line or one to a file.

use std::path::{Path, PathBuf};

use glam::{DMat4, DQuat, DVec3, DVec4};

use super::MAX_FILE_BYTES;
use crate::camera::{Axes, Pose, affine_from_rows};
use crate::error::{Result, failed};
use crate::formats::files::{self, MIB};
use crate::formats::text;
use crate::words::rounded;

#[derive(Default)]
pub struct Trajectory {
    pub format: &'static str,
    /// A pose that is not finite keeps its place, so that those after it keep their numbers.
    pub poses: Vec<(Option<String>, Option<Pose>)>,
    pub sources: Vec<PathBuf>,
}

pub fn read(path: &Path, axes: Axes) -> Result<Trajectory> {
    let trajectory = if path.is_dir() {
        read_folder(path, axes)
    } else {
        parse(path, &files::read_text(path, MAX_FILE_BYTES)?, axes)
    }?;
    if trajectory.poses.iter().all(|(_, pose)| pose.is_none()) {
        return Err(failed!("there is no finite pose here").in_file(path));
    }
    Ok(trajectory)
}

/// All the numbers of a small file, however they are laid out.
pub fn read_numbers(path: &Path) -> Result<Vec<f64>> {
    let source = files::read_text(path, MIB)?;
    let rows = text::data_lines(&source)
        .map(|(number, line)| text::numbers(line).map_err(|error| error.on_line(path, number)));
    Ok(rows.collect::<Result<Vec<_>>>()?.concat())
}

fn read_folder(folder: &Path, axes: Axes) -> Result<Trajectory> {
    let mut sources = files::list(folder)?;
    sources.retain(|path| path.is_file() && !files::stem(path).starts_with('.'));
    if sources.iter().any(|path| files::extension(path) == "txt") {
        sources.retain(|path| files::extension(path) == "txt");
    }
    sources.sort_by_cached_key(|path| natural_order(&files::stem(path)));
    let read = |path: &PathBuf| {
        let pose = from_matrix(&read_numbers(path)?, axes).map_err(|error| error.in_file(path))?;
        Ok((Some(files::stem(path)), pose))
    };
    Ok(Trajectory { format: "matrices", poses: sources.iter().map(read).collect::<Result<_>>()?, sources })
}

/// Pads each run of digits, so that 2 comes before 10.
fn natural_order(name: &str) -> Vec<u8> {
    let padded = |run: &[u8]| {
        [&b"0".repeat(if run[0].is_ascii_digit() { 32_usize.saturating_sub(run.len()) } else { 0 }), run]
            .concat()
    };
    name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).flat_map(padded).collect()
}

pub fn parse(path: &Path, source: &str, axes: Axes) -> Result<Trajectory> {
    let is_heading = |(_, line): &(usize, &str)| text::fields(line).all(|word| text::number(word).is_none());
    let mut rows = text::data_lines(source)
        .filter(|(_, line)| text::fields(line).next().is_some())
        .skip_while(is_heading);
    let mut trajectory =
        Trajectory { format: "matrices", sources: vec![path.into()], ..Trajectory::default() };
    let mut width = None;
    while let Some((number, line)) = rows.next() {
        let mut read = || {
            let mut numbers = text::numbers(line)?;
            let expected = *width.get_or_insert(numbers.len());
            if numbers.len() != expected {
                return Err(failed!("the line has {} numbers, but the first has {expected}", numbers.len()));
            }
            match expected {
                8 => {
                    trajectory.format = "tum";
                    let timestamp = text::fields(line).next().map(|written| written.replace(',', "."));
                    Ok((timestamp, from_tum(&numbers, axes)?))
                }
                12 | 16 => Ok((None, from_matrix(&numbers, axes)?)),
                4 => {
                    rows.by_ref()
                        .take(3)
                        .try_for_each(|(_, line)| text::numbers(line).map(|row| numbers.extend(row)))?;
                    Ok((None, from_matrix(&numbers, axes)?))
                }
                _ => Err(failed!(
                    "the line has {expected} numbers; a pose has 8 (time tx ty tz qx qy qz qw), or 12 or 16"
                )),
            }
        };
        let pose = read().map_err(|error| error.on_line(path, number))?;
        trajectory.poses.push(pose);
    }
    if let ([(name, _)], Some(4)) = (trajectory.poses.as_mut_slice(), width) {
        *name = Some(files::stem(path));
    }
    Ok(trajectory)
}

fn from_matrix(numbers: &[f64], axes: Axes) -> Result<Option<Pose>> {
    let is_finite = numbers.iter().all(|number| number.is_finite());
    is_finite.then(|| Pose::from_camera_to_world(affine_from_rows(numbers)?, axes)).transpose()
}

fn from_tum(numbers: &[f64], axes: Axes) -> Result<Option<Pose>> {
    let read = || {
        Pose::from_camera_to_world(
            rigid(DVec4::from_slice(&numbers[4..]), DVec3::from_slice(&numbers[1..]))?,
            axes,
        )
    };
    numbers.iter().all(|number| number.is_finite()).then(read).transpose()
}

/// `quaternion` is x, y, z, w. Printed ones are a little off unit length; others are no rotation.
pub(super) fn rigid(quaternion: DVec4, translation: DVec3) -> Result<DMat4> {
    if (quaternion.length() - 1.0).abs() <= 0.02 {
        return Ok(DMat4::from_rotation_translation(DQuat::from_vec4(quaternion.normalize()), translation));
    }
    Err(failed!("the quaternion is not a rotation: its length is {}, not 1", rounded(quaternion.length(), 4)))
}
