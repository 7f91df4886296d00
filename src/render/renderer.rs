//! The renderer lasts as long as the device. A scene and a camera are arguments of each frame.

use std::sync::Arc;

use glam::Vec4;

use super::frame::Frame;
use super::lens_map::{LensKey, LensMap};
use super::request::Request;
use super::sampling::{Direct, ThroughLens};
use super::software;
use crate::camera::Camera;
use crate::error::{ErrorKind, Result};
use crate::gpu::passes::color::Behind;
use crate::gpu::passes::{color, surface};
use crate::gpu::{Context, DrawList, Gpu, Readback, Recorder, Shot, Style, Subset, Targets};
use crate::scene::color::{linear_from_srgb, premultiplied};
use crate::scene::{Draw, Scene};

/// A rig takes turns among a few lenses.
const LENS_MAPS_KEPT: usize = 8;

pub struct Renderer {
    pub(super) context: Context,
    pub(super) culls: bool,
    /// One set for each view of a camera.
    pub(super) targets: Vec<Targets>,
    /// The most recently used last.
    lens_maps: Vec<Arc<LensMap>>,
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            context: gpu.scoped(|| Ok(Context::new(gpu)))?,
            culls: software::suits(gpu),
            targets: vec![Targets::default()],
            lens_maps: Vec::new(),
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.context.gpu
    }

    /// Starts the device on a frame, without waiting for it.
    pub fn submit(&mut self, scene: &Scene, camera: &Camera, request: &Request) -> Result<Pending> {
        self.gpu().check_size(camera.view.size, 4)?;
        let lens_map = if camera.distortion.is_some() { Some(self.lens_map(camera, request)?) } else { None };
        let shots = match &lens_map {
            Some(map) => map.shots(camera, request.options)?,
            None => vec![Shot::new(camera.view, request.options)],
        };
        let draws = scene.draws(request.detail());
        let (views, submission) = self.record(|renderer, encoder| {
            let mut views = Vec::new();
            for (index, shot) in shots.iter().enumerate() {
                views.push(renderer.draw_view(encoder, index, shot, &draws, camera, request)?);
            }
            Ok(views)
        })?;
        Ok(Pending { camera: *camera, request: *request, lens_map, views, submission })
    }

    /// Submits what `work` records. If the device refuses any of it, the next frame starts afresh.
    pub(super) fn record<T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder) -> Result<T>,
    ) -> Result<(T, wgpu::SubmissionIndex)> {
        let gpu = self.gpu().clone();
        gpu.check()?;
        self.drop_unused_uploads();
        // The outer result is wgpu's, and the inner one is ours.
        let outcome = gpu.scoped(|| {
            let mut encoder = gpu.encoder();
            let recorded = work(self, &mut encoder);
            Ok(recorded.map(|value| (value, gpu.queue.submit([encoder.finish()]))))
        });
        // wgpu hands out a buffer or a pipeline that it failed to make, so any that is kept may be void.
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Device) {
            self.targets.fill_with(Targets::default);
            self.context = gpu.scoped(|| Ok(Context::new(&gpu)))?;
        }
        outcome?
    }

    /// Those whose meshes are gone.
    pub fn drop_unused_uploads(&mut self) {
        self.context.uploads.begin_frame();
    }

    fn draw_view(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        index: usize,
        shot: &Shot,
        draws: &[Draw],
        camera: &Camera,
        request: &Request,
    ) -> Result<Readback> {
        if self.targets.len() == index {
            self.targets.push(Targets::default());
        }
        let mut written = Vec::new();
        if request.shows_color() {
            // Through a lens, the background is added after resampling.
            let clear = if camera.distortion.is_some() {
                Vec4::ZERO
            } else {
                premultiplied(linear_from_srgb(request.background))
            };
            let subset = self.cull(draws, shot, request.samples);
            let list = DrawList { draws, subset: subset.as_ref() };
            written = color::record(
                &mut self.recorder(encoder, index),
                shot,
                list,
                Behind::Color(clear),
                request.samples,
            )?;
        }
        let attachments = request.surface_attachments(camera);
        if !attachments.is_empty() {
            let subset = self.cull(draws, shot, 1);
            let list = DrawList { draws, subset: subset.as_ref() };
            written.extend(surface::record(&mut self.recorder(encoder, index), shot, list, &attachments)?);
        }
        Ok(Readback::start(self.gpu(), encoder, &written))
    }

    pub(super) fn recorder<'a>(
        &'a mut self,
        encoder: &'a mut wgpu::CommandEncoder,
        view: usize,
    ) -> Recorder<'a> {
        Recorder { context: &mut self.context, encoder, targets: &mut self.targets[view] }
    }

    pub(super) fn cull(&self, draws: &[Draw], shot: &Shot, samples: u32) -> Option<Subset> {
        let can_be_drawn = self.gpu().check_size(shot.view.size, 4 * u64::from(samples)).is_ok();
        if self.culls && can_be_drawn { software::cull(draws, shot, samples) } else { None }
    }

    fn lens_map(&mut self, camera: &Camera, request: &Request) -> Result<Arc<LensMap>> {
        // Lines are one pixel wide in the view, and would fall between the samples of a finer one.
        let oversampling = if request.options.style == Style::Wireframe { 1.0 } else { 2.0 };
        let key = LensKey { lens: camera.lens(), size: camera.view.size, oversampling };
        let map = match self.lens_maps.iter().position(|map| map.key == key) {
            Some(index) => self.lens_maps.remove(index),
            None => Arc::new(LensMap::new(key, self.gpu().max_side())?),
        };
        if self.lens_maps.len() == LENS_MAPS_KEPT {
            self.lens_maps.remove(0);
        }
        self.lens_maps.push(map.clone());
        Ok(map)
    }
}

/// A frame that the device may still be drawing. Any thread can finish it.
pub struct Pending {
    camera: Camera,
    request: Request,
    lens_map: Option<Arc<LensMap>>,
    views: Vec<Readback>,
    submission: wgpu::SubmissionIndex,
}

impl Pending {
    pub fn finish(self) -> Result<Frame> {
        let views: Vec<_> =
            self.views.into_iter().map(|view| view.finish(&self.submission)).collect::<Result<_>>()?;
        let request = &self.request;
        Ok(match &self.lens_map {
            Some(map) => {
                Frame::derive(&ThroughLens { map, views: &views, is_smooth: request.samples > 1 }, request)
            }
            None => Frame::derive(&Direct { view: &self.camera.view, pixels: &views[0] }, request),
        })
    }
}
