//! What reading any camera file gives.

use std::path::Path;

use super::notes::Notes;
use crate::camera::Axes;
use crate::error::{Result, failed};
use crate::formats::files::GIB;
use crate::formats::photos::Exif;
use crate::framing::{LensSource, Record};

pub const MAX_FILE_BYTES: u64 = 4 * GIB;

pub struct CameraFile {
    pub format: &'static str,
    /// At least one.
    pub cameras: Vec<Record>,
    pub notes: Notes,
}

impl CameraFile {
    /// A camera whose pose was lost is `None`, and keeps its number.
    pub(super) fn new(format: &'static str, listed: Vec<Option<Record>>, mut notes: Notes) -> Result<Self> {
        let count = listed.len();
        let numbered = |(index, record): (usize, Option<Record>)| Some(Record { index, ..record? });
        let cameras: Vec<_> = listed.into_iter().enumerate().filter_map(numbered).collect();
        if cameras.is_empty() {
            let fault = if count == 0 { "the file holds no cameras" } else { "there is no finite pose here" };
            return Err(failed!("{fault}").in_file(notes.path()));
        }
        notes.warn_of_lost_poses(count - cameras.len());
        Ok(Self { format, cameras, notes })
    }

    /// What the programs that write this format do with a photograph's EXIF orientation.
    #[cfg_attr(not(any(feature = "cli", feature = "window")), expect(dead_code))]
    pub fn exif(&self) -> Exif {
        if matches!(self.format, "colmap" | "transforms") { Exif::Ignored } else { Exif::Applied }
    }

    /// `path` is what it was read by.
    pub fn into_lens_source(self, path: &Path) -> (LensSource, Notes) {
        let axes = if matches!(self.format, "transforms" | "gltf") { Axes::Opengl } else { Axes::Opencv };
        (LensSource::File { path: path.into(), records: self.cameras, axes }, self.notes)
    }
}
