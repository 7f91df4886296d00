//! From one view's frame to its files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::encode::PngDepths;
use super::plan::{self, Plan};
use super::resume::cannot_resume;
use super::{compare, encode};
use crate::error::{Result, failed};
use crate::formats::atomic;
use crate::formats::inputs::not_to_be_overwritten;
use crate::formats::photos::Photos;
use crate::render::{Element, Frame};
use crate::scene::color::over;

pub struct Writer<'a> {
    pub plan: &'a Plan,
    pub png_depths: PngDepths,
    pub keeps_alpha: bool,
    /// To lay each picture over.
    pub photos: Option<&'a Photos>,
    /// From [`Plan::check`]. They are never written; if one differs from what is drawn, the job fails.
    pub named_outputs: &'a HashSet<PathBuf>,
    /// Whether there are lines or a distorting lens, on whose outlines devices and versions agree less.
    pub has_loose_outlines: bool,
}

struct Encoded {
    path: PathBuf,
    element: Element,
    bytes: Vec<u8>,
}

impl Writer<'_> {
    /// Fails if a file that is there, and is to be kept, holds another picture.
    pub fn compare(&self, place: usize, frame: &mut Frame, is_resumed: bool) -> Result<()> {
        for file in self.encode(place, frame)? {
            if self.named_outputs.contains(&file.path) {
                self.check_named(&file)?;
            } else if is_resumed
                && plan::is_stored(&file.path)
                && let Some(how) = self.difference(&file)?
            {
                return Err(cannot_resume(failed!("{} is not this job's; {how}", file.path.display())));
            }
        }
        Ok(())
    }

    pub fn save(&self, place: usize, frame: &mut Frame) -> Result<()> {
        let files = self.encode(place, frame)?;
        let mut to_write: Vec<(&Path, &[u8])> = Vec::new();
        for file in &files {
            if self.named_outputs.contains(&file.path) {
                self.check_named(file)?;
            } else {
                to_write.push((&file.path, &file.bytes));
            }
        }
        atomic::write_together(&to_write)
    }

    fn check_named(&self, file: &Encoded) -> Result<()> {
        self.difference(file)?.map_or(Ok(()), |_| Err(not_to_be_overwritten(&file.path)))
    }

    fn difference(&self, file: &Encoded) -> Result<Option<String>> {
        compare::difference(&file.path, &file.bytes, file.element, self.has_loose_outlines)
    }

    fn encode(&self, place: usize, frame: &mut Frame) -> Result<Vec<Encoded>> {
        if let Some(photos) = self.photos {
            for (pixel, [red, green, blue, _]) in frame.color.iter_mut().zip(photos.read(place, frame.size)?)
            {
                *pixel = over(*pixel, [red, green, blue, 255]);
            }
        }
        let mut encoded = Vec::new();
        for (file, path) in self.plan.files(place) {
            let bytes = encode::encode(frame, file, self.png_depths, self.keeps_alpha)
                .map_err(|error| error.in_file(&path))?;
            encoded.push(Encoded { path, element: file.output.row().element, bytes });
        }
        Ok(encoded)
    }
}
