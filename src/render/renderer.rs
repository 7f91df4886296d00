//! The renderer lasts as long as the device. A scene and a camera are arguments of each frame.

use std::sync::Arc;

use super::derive::Derivation;
use super::drawn::Drawn;
use super::lens_map::{LensKey, LensMap};
use super::marks::BentMarks;
use super::pending::{Pending, SubmittedTile};
use super::request::Request;
use super::sampling::{PinholeRays, Sampling};
use super::software::{self, Kept, Listing};
use super::tiles::{self, Tile};
use crate::camera::{Camera, Construction, DepthBuffer, Size};
use crate::error::{ErrorKind, Result};
use crate::gpu::passes::color::Behind;
use crate::gpu::passes::{color, pyrender, surface};
use crate::gpu::{Context, DrawList, DrawOptions, Gpu, Readback, Recorder, Shot, Style, Targets};
use crate::scene::color::{linear_from_srgb, premultiplied};
use crate::scene::{Draw, Light, Scene, Topology};

/// Enough for a rig that takes turns among a few lenses, and little beside a large picture.
const LENS_MAP_PIXELS_KEPT: usize = 5_000_000;
/// A lens's views have several times the pixels of its tile.
const OVERSAMPLING: f64 = 2.0;

pub struct Renderer {
    pub(super) context: Context,
    pub(super) culls: bool,
    /// For a pinhole, and for a distorting lens.
    pub(super) largest_tiles: [Size; 2],
    /// One set for each view of a tile.
    pub(super) targets: Vec<Targets>,
    /// The most recently used last.
    lens_maps: Vec<Arc<LensMap>>,
}

/// What is drawn into one view.
struct Layer<'a> {
    draws: &'a [Draw<'a>],
    lights: &'a [Light],
    /// `None` leaves colour out. sRGB, with straight alpha.
    background: Option<[u8; 4]>,
    samples: u32,
    numbers_primitives: bool,
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            context: gpu.scoped(|| Ok(Context::new(gpu)))?,
            culls: software::suits(gpu),
            largest_tiles: [Size::at_least_one(2048, 2048), Size::at_least_one(800, 640)],
            targets: vec![Targets::default()],
            lens_maps: Vec::new(),
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.context.gpu
    }

    /// Starts the device on a frame, and waits for all its tiles but the last.
    pub fn submit(&mut self, scene: &Scene, camera: &Camera, request: &Request) -> Result<Pending> {
        self.submit_watched(scene, camera, request, || Ok(()))
    }

    /// `before_tile` may end it, by failing.
    pub fn submit_watched(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        request: &Request,
        before_tile: impl Fn() -> Result<()>,
    ) -> Result<Pending> {
        tiles::check_size(camera.view.size)?;
        let options = request.options;
        let mut draws = scene.draws(request.detail());
        let is_bent = |draw: &Draw| {
            camera.distortion.is_some()
                && options.style.topology_of(draw.chunk.topology) != Topology::Triangles
        };
        draws.sort_by_key(is_bent);
        let (unbent, to_bend) = draws.split_at(draws.partition_point(|draw| !is_bent(draw)));
        let drawn = Drawn::new(&draws, camera.view.pose.eye_from_world(), request)?;
        let mut marks = BentMarks::new(to_bend, unbent.len(), &drawn, camera, options)?;
        let unbent_numbers = std::mem::take(&mut marks.numbers);
        let bent = marks.draws(to_bend);
        // Distance is linear in their view, and small for what is near.
        let mark_options = DrawOptions {
            style: Style::Unlit,
            construction: Construction::Opengl,
            buffer: DepthBuffer::Float32,
            ..options
        };

        let layer = |draws, samples| Layer {
            draws,
            lights: &scene.lights,
            background: request.shows_color().then(|| request.drawn_on(camera)),
            samples,
            // Which of two layers is in front is told by the primitives.
            numbers_primitives: request.shows_geometry() || !bent.is_empty(),
        };
        // A lens's views have four pixels to each of the picture's, and those are its samples.
        let surface_samples = if camera.distortion.is_some() { 1 } else { request.samples };
        let mut pending = Pending::new(Derivation {
            camera: *camera,
            rays: PinholeRays::new(&camera.view),
            request: *request,
            drawn,
            unbent_numbers,
        })?;
        for tile in self.tiles(camera) {
            before_tile()?;
            let sampling = self.sampling(camera, tile, OVERSAMPLING)?;
            let has_surfaces = !unbent.is_empty() || camera.distortion.is_none();
            let shots = if has_surfaces { sampling.shots(camera, options)? } else { Vec::new() };
            let ((views, marks), submission) = self.record(|renderer, encoder| {
                let mut views = Vec::new();
                for (index, shot) in shots.iter().enumerate() {
                    views.push(renderer.draw_view(encoder, index, shot, layer(unbent, surface_samples))?);
                }
                if bent.is_empty() {
                    return Ok((views, None));
                }
                let drawn = tile.with_apron(camera.view.size);
                let shot = Sampling::shot_of(drawn, &marks.view, mark_options)?;
                let readback =
                    renderer.draw_view(encoder, shots.len(), &shot, layer(&bent, request.samples))?;
                Ok((views, Some((Sampling::Direct(drawn), readback))))
            })?;
            pending.push(Some(SubmittedTile { tile, sampling, views, marks, submission }))?;
        }
        Ok(pending)
    }

    pub(super) fn tiles(&self, camera: &Camera) -> impl Iterator<Item = Tile> + use<> {
        Tile::all(camera.view.size, self.largest_tiles[usize::from(camera.distortion.is_some())])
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
        layer: Layer,
    ) -> Result<Readback> {
        let draws = layer.draws;
        let mut written = Vec::new();
        let mut kept = None;
        if let Some(background) = layer.background {
            kept = self.cull(draws, shot, layer.samples);
            let subset =
                kept.as_ref().and_then(|kept| kept.subset(draws, shot.options.style, Listing::Vertices));
            let list = DrawList { draws, subset: subset.as_ref(), lights: layer.lights };
            let recorder = &mut self.recorder(encoder, index);
            written = if shot.options.imitates_pyrender {
                pyrender::record(recorder, shot, list, background, layer.samples)?
            } else {
                let behind = Behind::Color(premultiplied(linear_from_srgb(background)));
                color::record(recorder, shot, list, behind, layer.samples)?
            };
        }
        if layer.numbers_primitives {
            if layer.background.is_none() || layer.samples > 1 {
                kept = self.cull(draws, shot, 1);
            }
            let subset = kept.and_then(|kept| kept.subset(draws, shot.options.style, Listing::Corners));
            let list = DrawList { draws, subset: subset.as_ref(), lights: &[] };
            written.extend(surface::record(&mut self.recorder(encoder, index), shot, list)?);
        }
        Ok(Readback::start(self.gpu(), encoder, &written))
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

    pub(super) fn cull(&self, draws: &[Draw], shot: &Shot, samples: u32) -> Option<Kept> {
        let can_be_drawn = self.gpu().check_size(shot.view.size, 4 * u64::from(samples)).is_ok();
        if self.culls && can_be_drawn { software::cull(draws, shot, samples) } else { None }
    }

    pub(super) fn sampling(&mut self, camera: &Camera, tile: Tile, oversampling: f64) -> Result<Sampling> {
        if camera.distortion.is_none() {
            return Ok(Sampling::Direct(tile.with_apron(camera.view.size)));
        }
        let key = LensKey { lens: camera.lens(), size: camera.view.size, tile, oversampling };
        let map = match self.lens_maps.iter().position(|map| map.key == key) {
            Some(index) => self.lens_maps.remove(index),
            None => Arc::new(LensMap::new(key, self.gpu().max_side())?),
        };
        self.lens_maps.push(map.clone());
        let pixels_of = |map: &Arc<LensMap>| map.key.tile.size.pixels().max(LENS_MAP_PIXELS_KEPT / 64);
        while self.lens_maps.iter().map(pixels_of).sum::<usize>() > LENS_MAP_PIXELS_KEPT {
            self.lens_maps.remove(0);
        }
        Ok(Sampling::ThroughLens(map))
    }
}
