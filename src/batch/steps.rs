//! Runs a job's three steps: prepare, check the existing files, and draw.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use super::camera_list::CameraList;
use super::existing::{self, Existing};
use super::job::Job;
use super::memory;
use super::plan::Plan;
use super::views::Views;
use crate::error::Result;
use crate::formats::output::{self, Gate, Planned};
use crate::framing::diagnosis;
use crate::render::{Frame, Renderer, Traversal};
use crate::scene::Scene;
use crate::warnings::Warnings;
use crate::words::quoted;

pub struct Batch {
    views: Views,
    gate: Gate,
    pub existing: Existing,
    /// `None` where only the cameras are saved.
    renderer: Option<Renderer>,
}

impl Batch {
    /// Reads all that the job needs, and looks at the outputs that exist already. Writes nothing.
    pub fn prepare(mut job: Job, warnings: &mut Warnings) -> Result<Self> {
        for spec in job.rig.specs.lenses().iter().filter(|_| !job.files.is_empty()) {
            memory::check_limits(spec.size, &job.files)?;
        }
        memory::check_room_for_plan(job.plan(), job.photos.is_some(), job.free_memory)?;
        job.plan().check_clashes()?;
        let photos = job.find_photos(warnings)?;
        let (scene, scene_fingerprint, renderer) = job.load(warnings)?;
        memory::check_room(job.largest_size(), &job.files, job.free_memory)?;
        let gate = Gate::new(std::mem::take(&mut job.inputs), job.overwrites);
        let views = Views {
            bounds: scene.bounds(),
            job,
            scene,
            scene_fingerprint,
            photos,
            traversal: Mutex::default(),
        };

        let options = views.job.request.options;
        views.camera(0)?.view.clip_from_eye(options.construction, options.buffer)?;
        let existing = Existing::survey(&views, &gate)?;
        Ok(Self { views, gate, existing, renderer })
    }

    pub fn plan(&self) -> Plan<'_> {
        self.views.job.plan()
    }

    /// Returns where the views that were drawn had their rays cast, if any were.
    pub fn traversal(&self) -> Option<Traversal> {
        *self.views.traversal.lock().ok()?
    }

    pub fn scene(&self) -> &Scene {
        &self.views.scene
    }

    /// Sees that the files to be kept are this job's. `on_compared` is told of each view that is drawn for that.
    pub fn check_existing(&mut self, on_compared: impl Fn() + Sync) -> Result<()> {
        let Some(renderer) = &mut self.renderer else { return Ok(()) };
        let job = &self.views.job;
        // The saved cameras say what has changed, where a picture only shows that something has.
        if let Some(list) = CameraList::of(&self.views).filter(|_| job.is_resumed && !job.overwrites) {
            list.check_unchanged(&self.existing.finished).map_err(existing::cannot_resume)?;
        }
        self.existing.prove(&self.views, renderer, on_compared)
    }

    /// Draws and writes the missing views, until `stop` is set. `on_done` is told of each, from any thread.
    pub fn draw(
        &mut self,
        stop: &AtomicBool,
        on_done: impl Fn() + Sync,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let list = CameraList::of(&self.views).map(|list| list.planned(warnings)).transpose()?;
        let (mut renderer, mut missing) = (self.renderer.take(), self.existing.missing.iter().copied());
        let Some(renderer) = renderer.as_mut().filter(|_| missing.len() > 0) else {
            self.gate.write(list.as_slice(), &[])?;
            self.remove_abandoned_drafts();
            return Ok(());
        };
        let warnings = Mutex::new(warnings);
        let save = |place: usize, frame: Frame, list: Option<Planned>| {
            let mut files = self.encode(place, &frame)?;
            files.extend(list);
            self.gate.write(&files, &[])?;
            on_done();
            if let Ok(mut warnings) = warnings.lock() {
                self.warn_of_gaps(place, &frame, &mut warnings)?;
            }
            Ok(())
        };
        // The cameras are saved together with the first view, so a run that fails before that changes nothing.
        if list.is_some() {
            let list = Mutex::new(list);
            let save_first =
                |place, frame| save(place, frame, list.lock().ok().and_then(|mut list| list.take()));
            self.views.draw(renderer, missing.by_ref().take(1), stop, save_first)?;
        }
        self.views.draw(renderer, missing, stop, |place, frame| save(place, frame, None))?;
        self.remove_abandoned_drafts();
        Ok(())
    }

    fn encode(&self, place: usize, frame: &Frame) -> Result<Vec<Planned>> {
        let marks = self.views.marks(place)?;
        let files = self
            .plan()
            .files(place)
            .filter(|(file, _)| !self.existing.protected.contains(&(place, file.output)));
        let planned = |file| {
            let bytes = self.views.encode(frame, &file, Some(&marks))?;
            let (output, path) = file;
            Ok(Planned { path, naming: output.template.naming(), bytes })
        };
        files.map(planned).collect()
    }

    fn remove_abandoned_drafts(&self) {
        if self.views.job.is_resumed {
            output::remove_abandoned_drafts(self.plan().paths());
        }
    }

    fn warn_of_gaps(&self, place: usize, frame: &Frame, warnings: &mut Warnings) -> Result<()> {
        diagnosis::warn_of_folds(frame.pixels_without_rays, warnings);
        if !frame.shows_something {
            let (specs, camera) = (&self.views.job.rig.specs, self.views.camera(place)?);
            let name = if specs.len() > 1 {
                format!("camera {}", quoted(&specs.get(place).name))
            } else {
                "the camera".into()
            };
            warnings.add("cameras that see nothing", || {
                format!("{name} sees nothing: {}", diagnosis::cause_of_empty_picture(self.scene(), &camera))
            });
        }
        Ok(())
    }
}
