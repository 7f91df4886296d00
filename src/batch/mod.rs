//! Many cameras to many files.

mod camera_list;
mod compare;
mod encode;
mod outputs;
mod photos;
mod pipeline;
mod plan;
mod real_paths;
mod template;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

pub use camera_list::CameraList;
pub use outputs::{Channel, FileType, Output};
pub use photos::{Exif, Photos};
pub use plan::{Plan, Shard};

use crate::camera::Camera;
use crate::error::{Error, Result, failed};
use crate::formats::atomic;
use crate::formats::inputs::not_to_be_overwritten;
use crate::render::{Frame, Renderer, Request, over};

/// How many views are drawn again, to see that the files already there are this job's.
const VIEWS_COMPARED: usize = 16;

pub struct Job<'a> {
    pub plan: &'a Plan,
    pub request: Request,
    /// What a 16-bit PNG multiplies distances by.
    pub depth_scale: f64,
    /// To lay each picture over.
    pub photos: Option<&'a Photos>,
    /// From [`Plan::check`]. They are never written; if one differs from what is drawn, the job fails.
    pub named_outputs: HashSet<PathBuf>,
    /// Whether lines or points are drawn, on which devices agree less.
    pub has_thin_marks: bool,
    /// Once set, no more cameras are begun.
    pub stop: &'a AtomicBool,
}

/// The places whose files are to be compared: for each output, some from the first to the last of those
/// that are there. Without `is_resumed`, only `named_outputs` count.
pub fn places_to_compare(plan: &Plan, named_outputs: &HashSet<PathBuf>, is_resumed: bool) -> Vec<usize> {
    if !is_resumed && named_outputs.is_empty() {
        return Vec::new();
    }
    let mut by_output = vec![Vec::new(); plan.outputs.len()];
    for place in 0..plan.cameras.len() {
        for (places, (_, path)) in by_output.iter_mut().zip(plan.files(place)) {
            if named_outputs.contains(&path) || (is_resumed && plan::is_stored(&path)) {
                places.push(place);
            }
        }
    }
    // Outputs mostly end at the same view, so the longest is spread over, and the others give their ends.
    let ends = by_output.iter().flat_map(|places| [places.first(), places.last()]).flatten();
    let longest = by_output.iter().max_by_key(|places| places.len()).map_or(&[][..], Vec::as_slice);
    let spread = longest.iter().step_by(longest.len().div_ceil(VIEWS_COMPARED - 1).max(1));
    ends.chain(spread).copied().collect::<BTreeSet<_>>().into_iter().collect()
}

pub fn cannot_resume(why: Error) -> Error {
    failed!(
        "‹resume› would mix two jobs: {why}. Write to a new folder, or leave out ‹resume› to replace the files"
    )
}

impl Job<'_> {
    /// Draws the views at `places` again, and fails if a file that is there holds another picture.
    pub fn compare(
        &self,
        renderer: &mut Renderer,
        places: &[usize],
        is_resumed: bool,
        camera_at: impl Fn(usize) -> Result<Camera>,
    ) -> Result<()> {
        for &place in places {
            let mut frame = renderer.render(&camera_at(place)?, &self.request)?;
            for file in self.encode(place, &mut frame)? {
                if self.named_outputs.contains(&file.path) {
                    self.check_named(&file)?;
                } else if is_resumed
                    && plan::is_stored(&file.path)
                    && let Some(how) = self.difference(&file)?
                {
                    return Err(cannot_resume(failed!("{} is not this job's; {how}", file.path.display())));
                }
            }
        }
        Ok(())
    }
    /// Draws and writes the views at `places` in the plan. `on_done` is told of each, from any thread.
    pub fn run(
        &self,
        renderer: &mut Renderer,
        places: &[usize],
        camera_at: impl Fn(usize) -> Result<Camera>,
        on_done: impl Fn(usize, &Frame) + Sync,
    ) -> Result<()> {
        let submit = |&place: &usize| Ok((place, renderer.submit(&camera_at(place)?, &self.request)?));
        pipeline::overlap(places.iter().map(submit), self.stop, |(place, pending)| {
            let mut frame = pending.finish()?;
            self.save(place, &mut frame)?;
            on_done(place, &frame);
            Ok(())
        })
    }

    fn save(&self, place: usize, frame: &mut Frame) -> Result<()> {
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
        compare::difference(&file.path, &file.bytes, file.channel, self.has_thin_marks)
    }

    fn encode(&self, place: usize, frame: &mut Frame) -> Result<Vec<Encoded>> {
        if let Some(photos) = self.photos {
            let photo = photos.read(place, frame.size)?;
            frame
                .color
                .iter_mut()
                .zip(photo)
                .for_each(|(pixel, [r, g, b, _])| *pixel = over(*pixel, [r, g, b, 255]));
        }
        let keeps_alpha = self.photos.is_none() && self.request.background[3] < 255;
        let encode = |(output, path): (&Output, PathBuf)| {
            let bytes = encode::encode(frame, output, self.depth_scale, keeps_alpha)
                .map_err(|error| error.in_file(&path))?;
            Ok(Encoded { path, channel: output.channel, bytes })
        };
        self.plan.files(place).map(encode).collect()
    }
}

struct Encoded {
    path: PathBuf,
    channel: Channel,
    bytes: Vec<u8>,
}
