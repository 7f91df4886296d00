//! Reads lists of camera-to-world poses: trajectories in tables, and matrices one to a line or one to a file.

mod columns;
mod rows;
pub mod tum;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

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
        let name = if name == Some(files::stem(path)) { Some(name_of(path)) } else { stem.map(String::from) };
        poses.push((name, pose.map_err(|error| error.on_line(path, line))?));
    }
    // EuRoC's columns are of the sensor S in the reference frame R, and S is the IMU.
    let is_of_body = source.lines().take(20).any(|line| line.contains("p_RS_R_x"));
    Trajectory { rule: PoseRule { quaternion, is_of_body, ..MATRICES }, poses, notes }.checked()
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

/// `frame-000000.pose.txt` holds the pose of `frame-000000`.
fn name_of(path: &Path) -> String {
    let stem = files::stem(path);
    stem.strip_suffix(".pose").unwrap_or(&stem).into()
}

fn read_folder(folder: &Path) -> Result<Trajectory> {
    let mut notes = Notes::new(folder);
    let mut paths = pose_files(files::list(folder)?, &mut notes);
    paths.sort_by_cached_key(|path| files::natural_order(&files::stem(path)));
    let mut poses = Vec::new();
    for path in &paths {
        poses.push((Some(name_of(path)), read_pose(path, &mut notes)?));
    }
    notes.inputs.own = paths;
    Ok(Trajectory { rule: MATRICES, poses, notes })
}

/// Returns `None` for a pose that was lost.
fn read_pose(path: &Path, notes: &mut Notes) -> Result<Option<Pose>> {
    let numbers = read_numbers(path)?;
    let is_finite = numbers.iter().all(|number| number.is_finite());
    let pose = is_finite.then(|| notes.pose(affine_from_rows(&numbers)?, Axes::Opencv)).transpose();
    pose.map_err(|error| error.in_file(path))
}

/// Leaves out a folder's images, intrinsics and notes. Files whose names differ only in their digits are kept or left
/// together, so that a damaged pose is told and not passed over.
fn pose_files(mut paths: Vec<PathBuf>, notes: &mut Notes) -> Vec<PathBuf> {
    const TRIED_OF_EACH_KIND: usize = 4;
    paths.retain(|path| path.is_file() && !files::stem(path).starts_with('.'));
    let has_text = paths.iter().any(|path| files::content_extension(path) == "txt");
    let mut kinds: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        kinds.entry(name.replace(|c: char| c.is_ascii_digit(), "")).or_default().push(path);
    }
    let is_text = |kind: &Vec<PathBuf>| files::content_extension(&kind[0]) == "txt";
    let holds_poses = |kind: &Vec<PathBuf>| {
        kind.iter().take(TRIED_OF_EACH_KIND).any(|path| read_pose(path, &mut Notes::default()).is_ok())
    };
    let (mut poses, mut others): (Vec<_>, Vec<_>) = kinds.into_values().partition(holds_poses);
    if poses.is_empty() {
        return others.into_iter().filter(|kind| !has_text || is_text(kind)).flatten().collect();
    }
    if poses.iter().any(is_text) {
        poses.retain(is_text);
    }
    // Beside a numbered series, a lone matrix is a calibration's extrinsics.
    let is_numbered = |kind: &Vec<PathBuf>| files::stem(&kind[0]).contains(|c: char| c.is_ascii_digit());
    if poses.iter().any(|kind| kind.len() > 1) {
        others.extend(poses.extract_if(.., |kind| !is_numbered(kind)));
    }
    let is_expected = |path: &PathBuf| {
        ["intrinsic", "calib", "readme", "info"]
            .iter()
            .any(|word| files::stem(path).to_lowercase().contains(word))
    };
    for kind in others.iter().filter(|kind| is_text(kind) && !is_expected(&kind[0])) {
        notes.warn(
            "files that are left out",
            format_args!("{} is not taken for a pose", quoted(&files::stem(&kind[0]))),
        );
    }
    poses.concat()
}
