//! Tracks a frame that the shared device has started.

use super::device::with_renderer;
use crate::camera::Camera;
use crate::error::Result;
use crate::render::{Frame, Pending, Request};
use crate::scene::Scene;

pub struct Started {
    pub scene: Scene,
    pub camera: Camera,
    pub request: Request,
    process: u32,
    pending: Option<Pending>,
}

impl Started {
    /// `before_tile` may end it, by failing.
    pub fn new(
        scene: Scene,
        camera: Camera,
        request: Request,
        before_tile: impl Fn() -> Result<()>,
    ) -> Result<Self> {
        let pending =
            with_renderer(|renderer| renderer.submit_watched(&scene, &camera, &request, before_tile))?;
        Ok(Self { scene, camera, request, process: std::process::id(), pending: Some(pending) })
    }

    /// In a child that was forked meanwhile, it is drawn again.
    pub fn finish(&mut self) -> Result<Frame> {
        self.forget_parents_work();
        let submit = || with_renderer(|renderer| renderer.submit(&self.scene, &self.camera, &self.request));
        self.pending.take().map_or_else(submit, Ok)?.finish()
    }

    fn forget_parents_work(&mut self) {
        std::mem::forget(self.pending.take_if(|_| self.process != std::process::id()));
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        self.forget_parents_work();
    }
}
