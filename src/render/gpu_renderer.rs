//! Records a frame's work on the device: the views of each tile's colour, and its casts.

use std::sync::Arc;

use glam::DAffine3;
use wgpu::BufferUsages as Usage;

use super::bend::Bent;
use super::cast::PendingAnswers;
use super::color::Layers;
use super::lens_map::LensMap;
use super::pixel_rays::{PixelRays, RaysKey};
use super::recent::Recent;
use super::request::Request;
use super::sampling::Sampling;
use super::software;
use super::transparency::Sorted;
use crate::camera::{Camera, Construction, DepthBuffer};
use crate::error::{ErrorKind, Result};
use crate::gpu::passes::color::{self, Behind};
use crate::gpu::passes::traverse::{PackedRay, RayBatch};
use crate::gpu::{
    self, Context, DrawList, DrawOptions, Gpu, Lighting, Readback, Recorder, ShadowQuality, Shot, Style,
    Subset, Targets,
};
use crate::scene::{Bvh, Draw, Scene, Topology};

/// A lens's views have this many pixels across each of the picture's.
const OVERSAMPLING: f64 = 2.0;

/// What the colour of all a frame's tiles is drawn from.
pub struct Picture<'a> {
    camera: &'a Camera,
    request: &'a Request,
    scene: &'a Scene,
    /// These go through the matrix as they are.
    straight: Vec<Draw<'a>>,
    /// These are the points and lines that a lens bends, and what it makes of them.
    to_bend: Vec<Draw<'a>>,
    bent: Bent,
}

impl<'a> Picture<'a> {
    pub fn new(scene: &'a Scene, camera: &'a Camera, request: &'a Request) -> Result<Self> {
        let is_bent = |draw: &mut Draw| {
            camera.distortion.is_some()
                && request.options.style.topology_of(draw.chunk.topology) != Topology::Triangles
        };
        let mut straight = scene.draws(request.detail());
        let to_bend: Vec<_> = straight.extract_if(.., is_bent).collect();
        let bent = Bent::new(&to_bend, camera, request.options)?;
        Ok(Self { camera, request, scene, straight, to_bend, bent })
    }
}

/// It lasts as long as the device.
pub struct GpuRenderer {
    pub(super) context: Context,
    /// Whether `software` drops triangles before they are drawn.
    pub(super) culls_triangles: bool,
    /// There is one set for each view of a tile.
    targets: Vec<Targets>,
    /// These are kept by their rays and their oversampling.
    lens_maps: Recent<LensMap, f64>,
    ray_buffers: Recent<wgpu::Buffer>,
}

impl GpuRenderer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            context: gpu.scoped(|| Ok(Context::new(gpu)))?,
            culls_triangles: software::suits(gpu),
            targets: Vec::new(),
            lens_maps: Recent::default(),
            ray_buffers: Recent::default(),
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.context.gpu
    }

    pub(super) fn draw_tile(
        &mut self,
        picture: &Picture,
        rays: &PixelRays,
    ) -> Result<(Layers<Readback>, wgpu::SubmissionIndex)> {
        let Picture { camera, request, .. } = *picture;
        let sampling = self.sampling(rays, OVERSAMPLING)?;
        let has_views =
            !picture.straight.is_empty() || camera.distortion.is_none() || request.shows_environment;
        let shots = if has_views { sampling.shots(camera, request.options)? } else { Vec::new() };
        // A lens's views have four pixels to each of the picture's, and those are its samples.
        let samples = if camera.distortion.is_some() { 1 } else { request.samples };
        self.record("picture", |renderer, encoder| {
            let mut layers = Layers { sampling, views: Vec::new(), bent: None };
            let scene = (picture.scene, &picture.straight[..]);
            let lighting =
                renderer.context.light(scene, &camera.view.pose, &request.options, ShadowQuality::Full)?;
            let color = Behind::Color(request.drawn_on(camera));
            let behind = if request.shows_environment { Behind::Environment } else { color };
            for (index, shot) in shots.iter().enumerate() {
                layers.views.push(renderer.draw_view(
                    encoder,
                    index,
                    shot,
                    (&picture.straight, &lighting),
                    behind,
                    samples,
                )?);
            }
            let bent = picture.bent.draws(&picture.to_bend);
            if !bent.is_empty() {
                // Distance is linear in their view, and small for what is near.
                let (style, construction, buffer) =
                    (Style::Unlit, Construction::Opengl, DepthBuffer::Float32);
                let options = DrawOptions { style, construction, buffer, ..request.options };
                let tile = rays.key.tile.with_guard_band(camera.view.size);
                let shot = Sampling::shot_of(tile, &picture.bent.view, options)?;
                layers.bent = Some((
                    tile,
                    renderer.draw_view(
                        encoder,
                        shots.len(),
                        &shot,
                        (&bent, &Lighting::default()),
                        color,
                        request.samples,
                    )?,
                ));
            }
            Ok(layers)
        })
    }

    fn draw_view(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        index: usize,
        shot: &Shot,
        (draws, lighting): (&[Draw], &Lighting),
        behind: Behind,
        samples: u32,
    ) -> Result<Readback> {
        let draws = &gpu::in_view(draws, shot);
        let sorted = Sorted::new(draws, self.cull(draws, shot, samples), shot);
        let list = DrawList { draws: &sorted.draws(draws), subset: sorted.subset.as_ref(), lighting };
        let written = color::record(&mut self.recorder(encoder, index), shot, list, behind, samples)?;
        Ok(Readback::start(&mut self.context.pool, encoder, &written))
    }

    pub(super) fn cast_tile(
        &mut self,
        bvh: &Arc<Bvh>,
        rays: &PixelRays,
        camera: &Camera,
        request: &Request,
    ) -> Result<PendingAnswers> {
        let (tile, query, gpu) = (rays.key.tile, request.options.query(&camera.view), &self.context.gpu);
        let packed = || tile.pixels().map(|pixel| PackedRay::new(rays.ray(pixel))).collect::<Vec<_>>();
        let upload = || gpu.scoped(|| Ok(gpu.buffer("pixel rays", &packed(), Usage::STORAGE)));
        let buffer = self.ray_buffers.get(rays.key, (), upload)?;
        let world_from_rays = DAffine3::from_mat4(camera.view.pose.world_from_eye());
        let (count, width) = (tile.size.pixels() as u32, tile.size.width());
        self.cast(bvh, &RayBatch { rays: &buffer, count, width, world_from_rays, query })
    }

    pub(super) fn cast(&mut self, bvh: &Arc<Bvh>, batch: &RayBatch) -> Result<PendingAnswers> {
        let (transfer, submission) = self.record("casts", |renderer, encoder| {
            let Context { traverser, pool, .. } = &mut renderer.context;
            traverser.record(pool, encoder, bvh, batch)
        })?;
        Ok(PendingAnswers { transfer, submission, is_required: true })
    }

    /// Submits what `work` records. If the device refuses any of it, the next frame starts afresh.
    pub(super) fn record<T>(
        &mut self,
        label: &str,
        work: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder) -> Result<T>,
    ) -> Result<(T, wgpu::SubmissionIndex)> {
        let gpu = self.gpu().clone();
        gpu.check()?;
        self.context.drop_orphans();
        self.context.pool.begin_submission();
        // The outer result is wgpu's, and the inner one is ours.
        let outcome = gpu.scoped(|| {
            let mut encoder = gpu.encoder(label);
            let recorded = work(self, &mut encoder);
            Ok(recorded.map(|value| (value, gpu.queue.submit([encoder.finish()]))))
        });
        // wgpu hands out a buffer or a pipeline that it failed to make, so any that is kept may be void.
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Device) {
            self.targets.clear();
            self.context = gpu.scoped(|| Ok(Context::new(&gpu)))?;
        }
        outcome?
    }

    pub(super) fn recorder<'a>(
        &'a mut self,
        encoder: &'a mut wgpu::CommandEncoder,
        view: usize,
    ) -> Recorder<'a> {
        if self.targets.len() <= view {
            self.targets.resize_with(view + 1, Targets::default);
        }
        Recorder { context: &mut self.context, encoder, targets: &mut self.targets[view] }
    }

    /// Returns the primitives that may show, or `None` if all are to be drawn.
    pub(super) fn cull(&self, draws: &[Draw], shot: &Shot, samples: u32) -> Option<Subset> {
        let can_be_drawn = self.gpu().check_size(shot.view.size, 4 * u64::from(samples)).is_ok();
        if self.culls_triangles && can_be_drawn { software::cull(draws, shot, samples) } else { None }
    }

    pub(super) fn sampling(&mut self, rays: &PixelRays, oversampling: f64) -> Result<Sampling> {
        let (RaysKey { lens, size, tile }, max_side) = (rays.key, self.gpu().max_side());
        if lens.distortion.is_none() {
            return Ok(Sampling::Direct(tile.with_guard_band(size)));
        }
        let make = || LensMap::new(rays, oversampling, max_side);
        self.lens_maps.get(rays.key, oversampling, make).map(Sampling::ThroughLens)
    }
}
