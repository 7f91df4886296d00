//! Defines the result of reading any camera file.

use std::path::Path;

use super::notes::Notes;
use super::table::{Format, Listed};
use crate::error::{Result, failed};
use crate::framing::{LensSource, Record};

pub struct CameraFile {
    pub format: Format,
    /// At least one.
    pub cameras: Vec<Record>,
    pub notes: Notes,
}

impl CameraFile {
    /// A camera whose pose was lost keeps its number.
    pub(super) fn new(format: Format, listed: Listed, mut notes: Notes) -> Result<Self> {
        let count = listed.len();
        let numbered = |(index, record): (usize, Option<Record>)| Some(Record { index, ..record? });
        let cameras: Vec<_> = listed.into_iter().enumerate().filter_map(numbered).collect();
        if cameras.is_empty() {
            let fault = if count == 0 { "the file holds no cameras" } else { "there is no finite pose here" };
            return Err(failed!("{fault}").in_file(notes.path()));
        }
        notes.warn_of_lost_poses(count - cameras.len());
        notes.beside.exif = format.exif;
        Ok(Self { format, cameras, notes })
    }

    /// `path` is what it was read by.
    pub fn into_lens_source(self, path: &Path) -> (LensSource, Notes) {
        let Format { rule, usual_lens, .. } = self.format;
        (LensSource::File { path: path.into(), records: self.cameras, rule, usual_lens }, self.notes)
    }
}
