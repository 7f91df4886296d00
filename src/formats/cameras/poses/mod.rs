//! Lists of camera-to-world poses: trajectories in tables, and matrices one to a line or one to a file.

mod columns;
mod rows;
#[cfg(feature = "cli")]
pub mod tum;

use std::path::Path;

use super::Notes;
use crate::camera::{Axes, Pose, affine_from_rows};
use crate::error::{Result, failed};
use crate::formats::files::{self, MAX_CAMERA_BYTES, MIB};
use crate::formats::{foreign, table, text};
use crate::framing::{Direction, PoseRule};
use crate::words::quoted;

const MATRICES: PoseRule = PoseRule::new(Direction::CameraToWorld, Axes::Opencv);

pub struct Trajectory {
    pub rule: PoseRule,
    /// A pose that was lost keeps its place, so that those after it keep their numbers.
    pub poses: Vec<(Option<String>, Option<Pose>)>,
    pub notes: Notes,
}

pub fn read(path: &Path) -> Result<Trajectory> {
    if path.is_dir() {
        return read_folder(path)?.checked();
    }
    let source = files::read_text(path, MAX_CAMERA_BYTES)?;
    parse(path, &source).map_err(|error| foreign::refusal(path, &files::head(path)).unwrap_or(error))
}

pub fn parse(path: &Path, source: &str) -> Result<Trajectory> {
    let mut notes = Notes::new(path);
    let (quaternion, listed) = rows::read(source, &mut notes)?;
    let mut poses = Vec::new();
    for rows::Listed { line, name, matrix } in listed {
        let pose = matrix.map(|matrix| notes.pose(matrix, Axes::Opencv)).transpose();
        let stem = name.as_deref().map(files::without_extension);
        if let Some(image) =
            name.as_ref().filter(|&name| Some(name.as_str()) != stem && !name.starts_with("//"))
        {
            notes.mention(image);
        }
        // A file of one matrix is named by its own stem, which has lost its extension already.
        let name = if name == Some(files::stem(path)) { name } else { stem.map(String::from) };
        poses.push((name, pose.map_err(|error| error.on_line(path, line))?));
    }
    Trajectory { rule: PoseRule { quaternion, ..MATRICES }, poses, notes }.checked()
}

/// Whether the file starts as a list of poses, whatever is wrong with the rest.
pub fn begins_with_one(path: &Path) -> bool {
    const MOST_LINES_TO_A_POSE: usize = 16;
    let head = text::decode_head(&files::head(path));
    // Three rows of four numbers are any cloud with intensities, unless they are a rotation.
    let is_a_pose = |listed: &rows::Listed| {
        listed.matrix.is_some_and(|matrix| Notes::default().pose(matrix, Axes::Opencv).is_ok())
    };
    let mut ends = head.match_indices('\n').map(|(at, _)| at).chain([head.len()]).take(MOST_LINES_TO_A_POSE);
    ends.any(|end| {
        rows::read(&head[..end], &mut Notes::default()).is_ok_and(|(_, poses)| poses.iter().any(is_a_pose))
    })
}

impl Trajectory {
    fn checked(mut self) -> Result<Self> {
        let lost = self.poses.iter().filter(|(_, pose)| pose.is_none()).count();
        if lost == self.poses.len() {
            return Err(failed!("there is no finite pose here").in_file(self.notes.path()));
        }
        self.notes.warn_of_lost_poses(lost);
        Ok(self)
    }
}

/// All the numbers of a small file, however they are laid out.
pub fn read_numbers(path: &Path) -> Result<Vec<f64>> {
    let source = files::read_text(path, MIB)?;
    table::check_decimal_marks(&source, &[], path)?;
    let (mut numbers, mut has_index) = (Vec::new(), false);
    for (place, row) in table::rows(&source).filter(|row| !row.is_comment).enumerate() {
        let cells = table::cells(row.text);
        if place == 0 && table::is_numbered_header(&cells) {
            has_index = cells[0].is_empty();
            continue;
        }
        for cell in cells.iter().skip(has_index.into()).filter(|cell| !cell.is_empty()) {
            let not_a_number = || {
                let error = failed!("{} is not a number", quoted(cell)).on_line(path, row.line);
                foreign::refusal(path, &files::head(path)).unwrap_or(error)
            };
            numbers.push(table::value(cell).ok_or_else(not_a_number)?);
        }
    }
    Ok(numbers)
}

fn read_folder(folder: &Path) -> Result<Trajectory> {
    let mut paths = files::list(folder)?;
    paths.retain(|path| path.is_file() && !files::stem(path).starts_with('.'));
    if paths.iter().any(|path| files::content_extension(path) == "txt") {
        paths.retain(|path| files::content_extension(path) == "txt");
    }
    paths.sort_by_cached_key(|path| files::natural_order(&files::stem(path)));
    let (mut poses, mut notes) = (Vec::new(), Notes::new(folder));
    for path in &paths {
        let numbers = read_numbers(path)?;
        let is_finite = numbers.iter().all(|number| number.is_finite());
        let pose = is_finite.then(|| notes.pose(affine_from_rows(&numbers)?, Axes::Opencv)).transpose();
        poses.push((Some(files::stem(path)), pose.map_err(|error| error.in_file(path))?));
    }
    notes.inputs.own = paths;
    Ok(Trajectory { rule: MATRICES, poses, notes })
}
