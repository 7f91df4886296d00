//! Renders one view of a job, and encodes its files.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use super::fingerprint::Marks;
use super::job::Job;
use super::output_file::OutputFile;
use super::{encode, memory, pipeline};
use crate::camera::Camera;
use crate::error::Result;
use crate::formats::photos::Photos;
use crate::gpu::Style;
use crate::render::{Frame, Pending, Renderer, Traversal};
use crate::scene::color::over;
use crate::scene::{Bounds, Scene, Topology};

/// A job with its scene loaded.
pub struct Views {
    pub job: Job,
    pub scene: Scene,
    pub bounds: Option<Bounds>,
    pub scene_fingerprint: u128,
    pub photos: Option<Photos>,
    /// This is the GPU once that has cast the rays of any view.
    pub traversal: Mutex<Option<Traversal>>,
}

impl Views {
    pub fn camera(&self, place: usize) -> Result<Camera> {
        self.job.rig.specs.get(place).camera(self.bounds, self.job.request.options.buffer)
    }

    pub fn marks(&self, place: usize) -> Result<Marks<'_>> {
        let spec = self.job.rig.specs.get(place);
        let camera = spec.camera(self.bounds, self.job.request.options.buffer)?;
        let photograph = self.backgrounds().and_then(|photos| photos.path(place).ok());
        Ok(Marks::new(self.job.look(), self.scene_fingerprint, &camera, spec.planes, photograph))
    }

    /// Draws the views at `places` until `stop` is set, and hands each frame to `finish` on any thread.
    pub fn draw(
        &self,
        renderer: &mut Renderer,
        places: impl Iterator<Item = usize>,
        stop: &AtomicBool,
        finish: impl Fn(usize, Frame) -> Result<()> + Sync,
    ) -> Result<()> {
        let submitted = places.map(|place| {
            let camera = self.job.rig.specs.get(place).planes.clear_of(&self.scene, self.camera(place)?)?;
            Ok((place, renderer.submit(&self.scene, &camera, &self.job.request)?))
        });
        let finish = |(place, pending): (usize, Pending)| {
            let mut frame = pending.finish()?;
            self.traversal.lock().map(|mut traversal| *traversal = frame.traversal.max(*traversal)).ok();
            if let Some(photos) = self.backgrounds() {
                for (pixel, [red, green, blue, _]) in
                    frame.color.iter_mut().zip(photos.read(place, frame.size)?)
                {
                    *pixel = over(*pixel, [red, green, blue, 255]);
                }
            }
            finish(place, frame)
        };
        if memory::is_large(self.job.largest_size(), &self.job.files) {
            pipeline::one_by_one(submitted, stop, finish)
        } else {
            pipeline::overlap(submitted, stop, finish)
        }
    }

    /// Without `marks`, the bytes are for a comparison and not for a file.
    pub fn encode(
        &self,
        frame: &Frame,
        (file, path): &(&OutputFile, PathBuf),
        marks: Option<&Marks>,
    ) -> Result<Vec<u8>> {
        let keeps_alpha = !self.job.is_over_photos && self.job.request.background[3] < 255;
        encode::encode(frame, file, self.job.png_depths, keeps_alpha, marks.map(|marks| marks.of(file)))
            .map_err(|error| error.in_file(path))
    }

    /// Whether there are lines or a distorting lens, on whose outlines devices and versions agree less.
    pub fn has_loose_outlines(&self) -> bool {
        self.job.request.options.style == Style::Wireframe
            || self.job.rig.specs.lenses()[0].lens.distortion.is_some()
            || self.scene.count(Topology::Lines) > 0
    }

    fn backgrounds(&self) -> Option<&Photos> {
        self.photos.as_ref().filter(|_| self.job.is_over_photos)
    }
}
