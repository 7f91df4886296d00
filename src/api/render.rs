//! Renders a `Scene` into frames, and defines the public `Renderer`.

use std::iter::Fuse;

use super::camera::Camera;
use super::device::with_renderer;
use super::frame::{Frame, Outputs};
use super::scene::Scene;
use super::started::Started;
use crate::error::Result;
use crate::gpu::DrawOptions;
use crate::render::Request;
use crate::scene;
use crate::warnings::Warnings;

impl Scene {
    /// Draws one camera, and waits for it. The process's first colour picture opens the best adapter, or the one
    /// that wgpu's environment variables choose. It needs no display, and the other outputs need no adapter.
    pub fn render(&self, camera: &Camera, outputs: Outputs) -> Result<Frame> {
        submit(&self.snapshot(), camera, self.request(outputs))?.finish().map(Frame::of_picture)
    }

    /// Draws the cameras in order, on the scene as it is now. The device works on the next while the caller
    /// has the last.
    pub fn render_each<I: IntoIterator<Item = Camera>>(
        &self,
        cameras: I,
        outputs: Outputs,
    ) -> impl Iterator<Item = Result<Frame>> + use<I> {
        Frames {
            scene: self.snapshot(),
            cameras: cameras.into_iter().fuse(),
            request: self.request(outputs),
            ahead: None,
        }
    }

    fn request(&self, outputs: Outputs) -> Request {
        let options = DrawOptions { has_shadows: self.has_shadows, ..DrawOptions::default() };
        Request { options, background: [0; 4], ..Request::new(outputs.0) }
    }
}

/// A scene as it was at one time, and a device that is known to open. [`Scene::render`] needs none.
pub struct Renderer(Scene);

impl Renderer {
    /// Opens the process's device now, if it is not yet open.
    pub fn new(scene: &Scene) -> Result<Self> {
        with_renderer(|renderer| renderer.device().map(|_| Self(scene.clone())))
    }

    /// As [`Scene::render`].
    pub fn render(&mut self, camera: &Camera, outputs: Outputs) -> Result<Frame> {
        self.0.render(camera, outputs)
    }

    /// As [`Scene::render_each`].
    pub fn render_each(
        &mut self,
        cameras: impl IntoIterator<Item = Camera>,
        outputs: Outputs,
    ) -> impl Iterator<Item = Result<Frame>> {
        self.0.render_each(cameras, outputs)
    }
}

fn submit(scene: &scene::Scene, camera: &Camera, request: Request) -> Result<Started> {
    scene.prepare(request.needs(), &mut Warnings::default());
    Started::new(scene.clone(), camera.in_scene(scene)?, request, || Ok(()))
}

struct Frames<I> {
    scene: scene::Scene,
    cameras: Fuse<I>,
    request: Request,
    ahead: Option<Result<Started>>,
}

impl<I: Iterator<Item = Camera>> Frames<I> {
    fn submit_next(&mut self) -> Option<Result<Started>> {
        self.cameras.next().map(|camera| submit(&self.scene, &camera, self.request))
    }
}

impl<I: Iterator<Item = Camera>> Iterator for Frames<I> {
    type Item = Result<Frame>;

    fn next(&mut self) -> Option<Self::Item> {
        let current = self.ahead.take().or_else(|| self.submit_next())?;
        self.ahead = self.submit_next();
        Some(current.and_then(|mut started| started.finish()).map(Frame::of_picture))
    }
}

/// The device is never closed, and a process that ends while it draws can crash in the driver.
impl<I> Drop for Frames<I> {
    fn drop(&mut self) {
        if let Some(Ok(started)) = &mut self.ahead {
            let _ = started.finish();
        }
    }
}
