//! Many cameras to many files.

mod encode;
mod outputs;
mod photos;
mod pipeline;
mod plan;
mod template;

use std::sync::atomic::AtomicBool;

pub use outputs::{Channel, Output};
pub use photos::Photos;
pub use plan::{Plan, Shard};

use crate::camera::Camera;
use crate::error::Result;
use crate::formats::atomic;
use crate::render::{Frame, Renderer, Request, over};

pub struct Job<'a> {
    pub plan: &'a Plan,
    pub request: Request,
    /// What a 16-bit PNG multiplies distances by.
    pub depth_scale: f64,
    /// To lay each picture over.
    pub photos: Option<&'a Photos>,
    /// Once set, no more cameras are begun.
    pub stop: &'a AtomicBool,
}

impl Job<'_> {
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
        if let Some(photos) = self.photos {
            let photo = photos.read(place, frame.size)?;
            frame
                .color
                .iter_mut()
                .zip(photo)
                .for_each(|(pixel, [r, g, b, _])| *pixel = over(*pixel, [r, g, b, 255]));
        }
        let keeps_alpha = self.photos.is_none() && self.request.background[3] < 255;
        let encode = |(output, path): (&Output, std::path::PathBuf)| {
            let bytes = encode::encode(frame, output, self.depth_scale, keeps_alpha)
                .map_err(|error| error.in_file(&path))?;
            Ok((path, bytes))
        };
        let files = self.plan.files(place).map(encode).collect::<Result<Vec<_>>>()?;
        atomic::write_together(
            &files.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice())).collect::<Vec<_>>(),
        )
    }
}
