//! What a reader has to say about a file, besides its cameras.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use glam::{DMat4, DVec3};

use crate::camera::{Axes, Pose, uniform_scale};
use crate::error::Result;
use crate::formats::{Inputs, atomic, files};
use crate::warnings::Warnings;
use crate::words::{counted, quoted, rounded};

#[derive(Default)]
pub struct Notes {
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
        let mut folders =
            vec![files::folder_of(path).into(), files::folder_of(&atomic::destination(path)).into()];
        folders.dedup();
        Self { inputs, path: path.into(), folders, ..Self::default() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Notes a file that this one names, so that no output replaces it.
    pub fn mention(&mut self, name: &str) {
        self.inputs.named.extend(self.folders.iter().map(|folder| folder.join(name)));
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
