//! A job's three steps: prepare, begin, and draw.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use super::camera_list::CameraList;
use super::job::Job;
use super::plan::Plan;
use super::writer::Writer;
use super::{memory, pipeline, resume};
use crate::camera::Camera;
use crate::error::Result;
use crate::formats::atomic;
use crate::formats::photos::Photos;
use crate::framing::diagnosis;
use crate::gpu::Style;
use crate::render::{Frame, Pending, Renderer};
use crate::scene::{Bounds, Scene, Topology};
use crate::warnings::Warnings;
use crate::words::quoted;

pub struct Batch {
    job: Job,
    pub plan: Plan,
    pub scene: Scene,
    /// The places of this shard's cameras: those that need no drawing, and those that do.
    pub finished: Vec<usize>,
    pub missing: Vec<usize>,
    bounds: Option<Bounds>,
    photos: Option<Photos>,
    named_outputs: HashSet<PathBuf>,
    /// `None` where only the cameras are saved.
    renderer: Option<Renderer>,
}

impl Batch {
    /// Reads all that the job needs, and refuses it if it would overwrite any of that. Writes nothing.
    pub fn prepare(mut job: Job, warnings: &mut Warnings) -> Result<Self> {
        for spec in job.rig.specs.iter().filter(|_| !job.files.is_empty()) {
            memory::check_limits(spec.size, &job.files)?;
        }
        let plan = job.plan();
        let is_finished = |&place: &usize| plan.outputs.is_empty() || (job.is_resumed && plan.is_done(place));
        let (finished, missing): (Vec<_>, Vec<_>) = plan.places(job.shard).into_iter().partition(is_finished);
        let photos = job.find_photos(&missing, warnings)?;
        let (scene, renderer) = job.load(warnings)?;
        memory::check_room(job.largest_size(), &job.files, job.free_memory)?;
        let named_outputs = plan.check(&job.inputs)?;
        let batch = Self {
            bounds: scene.bounds(),
            job,
            plan,
            scene,
            finished,
            missing,
            photos,
            named_outputs,
            renderer,
        };

        let options = batch.job.request.options;
        batch.camera(0)?.view.clip_from_eye(options.construction, options.buffer)?;
        if batch.renderer.is_some() {
            diagnosis::warn_of_auto_near(&batch.job.rig.specs, &batch.scene, options.buffer, warnings);
        }
        Ok(batch)
    }

    /// Sees that the files to be kept are this job's, clears away a killed run's drafts, and saves the cameras.
    pub fn begin(&mut self, warnings: &mut Warnings) -> Result<()> {
        let is_resumed = self.job.is_resumed;
        if let Some(mut renderer) = self.renderer.take() {
            for place in resume::places_to_compare(&self.plan, &self.named_outputs, is_resumed) {
                let mut frame =
                    renderer.submit(&self.scene, &self.camera(place)?, &self.job.request)?.finish()?;
                self.writer().compare(place, &mut frame, is_resumed)?;
            }
            if is_resumed && let Some(list) = self.camera_list() {
                list.check_unchanged(&self.finished, |place| self.camera(place))
                    .map_err(resume::cannot_resume)?;
            }
            self.renderer = Some(renderer);
        }
        if is_resumed {
            self.plan.sweep(&self.plan.places(self.job.shard));
        }
        if let Some(list) = self.camera_list() {
            atomic::write(list.path, &list.encode(|place| self.camera(place), warnings)?)?;
        }
        Ok(())
    }

    /// Draws and writes the missing views, until `stop` is set. `on_done` is told of each, from any thread.
    pub fn draw(
        &mut self,
        stop: &AtomicBool,
        on_done: impl Fn() + Sync,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let Some(mut renderer) = self.renderer.take() else { return Ok(()) };
        let writer = self.writer();
        let warnings = Mutex::new(warnings);
        let submit = |&place: &usize| {
            let camera = self.camera(place)?;
            Ok((place, camera, renderer.submit(&self.scene, &camera, &self.job.request)?))
        };
        let finish = |(place, camera, pending): (usize, Camera, Pending)| {
            let mut frame = pending.finish()?;
            writer.save(place, &mut frame)?;
            on_done();
            if let Ok(mut warnings) = warnings.lock() {
                self.warn_of_gaps(place, &camera, &frame, &mut warnings);
            }
            Ok(())
        };
        let submitted = self.missing.iter().map(submit);
        if memory::is_large(self.job.largest_size(), &self.job.files) {
            pipeline::one_by_one(submitted, stop, finish)
        } else {
            pipeline::overlap(submitted, stop, finish)
        }
    }

    fn camera(&self, place: usize) -> Result<Camera> {
        self.job.rig.specs[place].camera(self.bounds, self.job.request.options.buffer)
    }

    fn writer(&self) -> Writer<'_> {
        let request = &self.job.request;
        Writer {
            plan: &self.plan,
            png_depths: self.job.png_depths,
            keeps_alpha: !self.job.is_over_photos && request.background[3] < 255,
            photos: self.photos.as_ref().filter(|_| self.job.is_over_photos),
            named_outputs: &self.named_outputs,
            has_loose_outlines: request.options.style == Style::Wireframe
                || self.job.rig.specs[0].lens.distortion.is_some()
                || self.scene.count(Topology::Lines) > 0,
        }
    }

    fn camera_list(&self) -> Option<CameraList<'_>> {
        Some(CameraList {
            path: self.plan.camera_list.as_deref()?,
            plan: &self.plan,
            specs: &self.job.rig.specs,
            photos: self.photos.as_ref(),
            depth_scale: self.job.png_depths.scale,
            keeps_fitted_planes: self.job.saves_fitted_planes,
        })
    }

    fn warn_of_gaps(&self, place: usize, camera: &Camera, frame: &Frame, warnings: &mut Warnings) {
        diagnosis::warn_of_folds(frame.pixels_without_rays, warnings);
        if !frame.shows_something {
            let specs = &self.job.rig.specs;
            let name = if specs.len() > 1 {
                format!("camera {}", quoted(&specs[place].name))
            } else {
                "the camera".into()
            };
            warnings.add("cameras that see nothing", || {
                format!("{name} sees nothing: {}", diagnosis::cause_of_empty_picture(&self.scene, camera))
            });
        }
    }
}
