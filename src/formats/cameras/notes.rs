//! Collects a reader's warnings about a camera file.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use glam::{DMat4, DVec3};

use super::other_keys::OtherKeys;
use crate::camera::{Axes, Pose, Size, uniform_scale};
use crate::error::Result;
use crate::formats::photos::{self, Exif};
use crate::formats::{Inputs, files, images, paths};
use crate::warnings::Warnings;
use crate::words::{counted, quoted, rounded};

/// What belongs with a source's cameras.
#[derive(Clone, Debug, Default)]
pub struct Beside {
    pub exif: Exif,
    /// The folders that its photographs may be named from, the likeliest first.
    pub photographs: Vec<PathBuf>,
    /// A reconstruction's.
    pub points: Option<PathBuf>,
    /// The `cameras` file of a COLMAP model.
    pub colmap: Option<PathBuf>,
    /// Those of a `transforms.json`.
    pub other_keys: Option<OtherKeys>,
    /// The folder has more cameras, in files for its other splits.
    pub has_other_splits: bool,
}

#[derive(Default)]
pub struct Notes {
    pub beside: Beside,
    pub warnings: Warnings,
    pub inputs: Inputs,
    path: PathBuf,
    /// The file's folder and, if it is a link, that of its target.
    folders: Vec<PathBuf>,
    has_warned_of_scale: bool,
}

impl Notes {
    pub fn new(path: &Path) -> Self {
        let inputs = Inputs { own: vec![path.into()], named: Vec::new() };
        let mut folders: Vec<PathBuf> =
            vec![files::folder_of(path).into(), files::folder_of(&paths::destination(path)).into()];
        folders.dedup();
        let beside = Beside { photographs: folders.clone(), ..Beside::default() };
        Self { beside, inputs, path: path.into(), folders, ..Self::default() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Notes a file that this one names, so that no output replaces it.
    pub fn mention(&mut self, name: &str) {
        self.inputs.named.extend(self.folders.iter().map(|folder| folder.join(name)));
    }

    /// The path of a file that belongs with this one, which is mentioned.
    pub fn companion(&mut self, name: &str) -> PathBuf {
        self.mention(name);
        self.resolve(name)
    }

    fn resolve(&self, name: &str) -> PathBuf {
        self.path.with_file_name(name)
    }

    /// The photograph that has this name but for its extension, and its size if that can be read.
    pub fn photograph(&mut self, stem: &str) -> Option<(String, Option<Size>)> {
        let extensions =
            photos::EXTENSIONS.into_iter().flat_map(|usual| [usual.into(), usual.to_uppercase()]);
        let name = extensions
            .map(|extension| format!("{stem}.{extension}"))
            .find(|name| self.resolve(name).is_file())?;
        let size = images::read_header(&self.companion(&name)).ok().map(|(size, _)| size);
        Some((name, size))
    }

    pub fn keeps_photographs_in(&mut self, folder: &str) {
        self.beside.photographs = vec![self.resolve(folder)];
    }

    pub fn keeps_points_in(&mut self, name: &str) {
        self.beside.points = files::plain_or_packed(&self.companion(name));
    }

    /// Takes in those of one file among several.
    pub fn append(&mut self, other: Self) {
        self.warnings.append(other.warnings);
        self.inputs.append(other.inputs);
    }

    pub fn warn_of_unread_key(&mut self, key: &str) {
        self.warn(
            "keys that are not read",
            format_args!("{} is not read, though it may change where pixels fall", quoted(key)),
        );
    }

    /// `plural` is as in [`Warnings::add`].
    pub fn warn(&mut self, plural: &'static str, message: impl Display) {
        self.warnings.add(plural, || format!("{}: {message}", self.path.display()));
    }

    pub fn warn_of_lost_poses(&mut self, count: usize) {
        if count > 0 {
            let poses = counted(count, "pose");
            self.warn(
                "files with lost poses",
                format_args!("skipped {poses} that tracking lost (missing or not finite)"),
            );
        }
    }

    /// Aligning a reconstruction scales its cameras' axes along with their places. The place is kept, and
    /// the axes are made unit vectors again.
    pub fn pose(&mut self, mut world_from_camera: DMat4, axes: Axes) -> Result<Pose> {
        if let Some(scale) = uniform_scale(world_from_camera) {
            world_from_camera *= DMat4::from_scale(DVec3::splat(scale.recip()));
            if !std::mem::replace(&mut self.has_warned_of_scale, true) {
                let scale = rounded(scale, 4);
                self.warn("scaled poses", format_args!("a pose's rotation is scaled by {scale}; the scale is left out, and the position is kept"));
            }
        }
        Pose::from_camera_to_world(world_from_camera, axes)
    }
}
