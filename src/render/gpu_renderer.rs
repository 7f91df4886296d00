//! Records a frame's GPU work: the colour views of each tile, and its ray casts.

use std::sync::Arc;

use glam::DAffine3;
use wgpu::BufferUsages as Usage;

use super::cast::PendingAnswers;
use super::color::Layers;
use super::distorted_draws::DistortedDraws;
use super::lens_map::LensMap;
use super::lru_cache::LruCache;
use super::pixel_rays::{PixelRays, RaysKey};
use super::request::Request;
use super::sampling::Sampling;
use super::software;
use super::transparency::Sorted;
use crate::camera::{Camera, Construction, DepthBuffer};
use crate::error::{ErrorKind, Result};
use crate::gpu::passes::color::{self, Behind};
use crate::gpu::passes::traverse::{PackedRay, RayBatch};
use crate::gpu::{
    self, Context, DrawList, DrawOptions, Gpu, Lighting, PassView, Readback, Recorder, ShadowQuality, Style,
    Subset, Targets,
};
use crate::scene::{Bvh, Draw, Scene, Topology};

/// The views of a distorting lens have this many pixels across each pixel of the picture.
const OVERSAMPLING: f64 = 2.0;

/// Holds the inputs that the colour of all a frame's tiles is drawn from.
pub struct ColorInputs<'a> {
    camera: &'a Camera,
    request: &'a Request,
    scene: &'a Scene,
    /// These draws go through the projection matrix unchanged.
    straight: Vec<Draw<'a>>,
    /// These are the points and lines that need lens distortion, and their distorted copies.
    undistorted: Vec<Draw<'a>>,
    distorted: DistortedDraws,
}

impl<'a> ColorInputs<'a> {
    pub fn new(scene: &'a Scene, camera: &'a Camera, request: &'a Request) -> Result<Self> {
        let needs_distortion = |draw: &mut Draw| {
            camera.distortion.is_some()
                && request.options.style.topology_of(draw.chunk.topology) != Topology::Triangles
        };
        let mut straight = scene.draws(request.detail());
        let undistorted: Vec<_> = straight.extract_if(.., needs_distortion).collect();
        let distorted = DistortedDraws::new(&undistorted, camera, request.options)?;
        Ok(Self { camera, request, scene, straight, undistorted, distorted })
    }
}

/// Owns the pipelines, render targets and caches. It lives as long as the device.
pub struct GpuRenderer {
    pub(super) context: Context,
    /// This is true if the `software` module culls triangles before they are drawn.
    pub(super) culls_triangles: bool,
    /// There is one set of render targets for each view of a tile.
    targets: Vec<Targets>,
    /// The key of this cache is a tile's rays and the oversampling factor.
    lens_maps: LruCache<LensMap, f64>,
    ray_buffers: LruCache<wgpu::Buffer>,
}

impl GpuRenderer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            context: gpu.scoped(|| Ok(Context::new(gpu)))?,
            culls_triangles: software::suits(gpu),
            targets: Vec::new(),
            lens_maps: LruCache::default(),
            ray_buffers: LruCache::default(),
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.context.gpu
    }

    pub(super) fn draw_tile(
        &mut self,
        picture: &ColorInputs,
        rays: &PixelRays,
    ) -> Result<(Layers<Readback>, wgpu::SubmissionIndex)> {
        let ColorInputs { camera, request, .. } = *picture;
        let sampling = self.sampling(rays, OVERSAMPLING)?;
        let has_views =
            !picture.straight.is_empty() || camera.distortion.is_none() || request.shows_environment;
        let pass_views = if has_views { sampling.pass_views(camera, request.options)? } else { Vec::new() };
        // A distorting lens's views have four pixels for each pixel of the picture, so they need no multisampling.
        let samples = if camera.distortion.is_some() { 1 } else { request.samples };
        self.record("picture", |renderer, encoder| {
            let mut layers = Layers { sampling, views: Vec::new(), distorted: None };
            let scene = (picture.scene, &picture.straight[..]);
            let lighting =
                renderer.context.light(scene, &camera.view.pose, &request.options, ShadowQuality::Full)?;
            let color = Behind::Color(request.drawn_on(camera));
            let behind = if request.shows_environment { Behind::Environment } else { color };
            for (index, pass_view) in pass_views.iter().enumerate() {
                layers.views.push(renderer.draw_view(
                    encoder,
                    index,
                    pass_view,
                    (&picture.straight, &lighting),
                    behind,
                    samples,
                )?);
            }
            let distorted = picture.distorted.draws(&picture.undistorted);
            if !distorted.is_empty() {
                // The distorted points and lines are drawn orthographically. Depth is then linear and smallest nearby,
                // which suits a plain float buffer.
                let (style, construction, buffer) =
                    (Style::Unlit, Construction::Opengl, DepthBuffer::Float32);
                let options = DrawOptions { style, construction, buffer, ..request.options };
                let tile = rays.key.tile.with_guard_band(camera.view.size);
                let pass_view = Sampling::pass_view_of(tile, &picture.distorted.view, options)?;
                layers.distorted = Some((
                    tile,
                    renderer.draw_view(
                        encoder,
                        pass_views.len(),
                        &pass_view,
                        (&distorted, &Lighting::default()),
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
        pass_view: &PassView,
        (draws, lighting): (&[Draw], &Lighting),
        behind: Behind,
        samples: u32,
    ) -> Result<Readback> {
        let draws = &gpu::in_view(draws, pass_view);
        let sorted = Sorted::new(draws, self.cull(draws, pass_view, samples), pass_view);
        let list = DrawList { draws: &sorted.draws(draws), subset: sorted.subset.as_ref(), lighting };
        let written = color::record(&mut self.recorder(encoder, index), pass_view, list, behind, samples)?;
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

    /// Submits the commands that `work` records. If the device rejects any of them, the caches are cleared for the
    /// next frame.
    pub(super) fn record<T>(
        &mut self,
        label: &str,
        work: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder) -> Result<T>,
    ) -> Result<(T, wgpu::SubmissionIndex)> {
        let gpu = self.gpu().clone();
        gpu.check()?;
        self.context.free_unused();
        self.context.pool.begin_submission();
        // The outer result is wgpu's, and the inner one is ours.
        let outcome = gpu.scoped(|| {
            let mut encoder = gpu.encoder(label);
            let recorded = work(self, &mut encoder);
            Ok(recorded.map(|value| (value, gpu.queue.submit([encoder.finish()]))))
        });
        // wgpu returns a handle even for a buffer or pipeline that it failed to create, so any cached one may be
        // invalid.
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

    /// Returns the primitives that may be visible, or `None` if all must be drawn.
    pub(super) fn cull(&self, draws: &[Draw], pass_view: &PassView, samples: u32) -> Option<Subset> {
        let can_be_drawn = self.gpu().check_size(pass_view.view.size, 4 * u64::from(samples)).is_ok();
        if self.culls_triangles && can_be_drawn { software::cull(draws, pass_view, samples) } else { None }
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
