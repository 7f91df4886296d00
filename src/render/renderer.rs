//! Starts rendering frames. Each call takes a scene and a camera, and the GPU is opened only when it is first needed.

use std::sync::{Arc, Weak};

use super::cast::{PendingAnswers, Traversal};
use super::gpu_renderer::{ColorInputs, GpuRenderer};
use super::lru_cache::LruCache;
use super::pending::{Pending, SubmittedTile};
use super::pixel_rays::{PixelRays, RaysKey};
use super::request::Request;
use super::tiles::{self, Tile};
use crate::camera::{Camera, Size};
use crate::error::{Result, unable};
use crate::gpu::Gpu;
use crate::scene::{Bvh, Scene};

/// The GPU is tried once each CPU thread has cast this many rays at one scene. That takes about as long as opening a
/// GPU and uploading the scene.
const RAYS_BEFORE_A_CARD: usize = 25_000_000;
/// Below this many rays, the CPU is faster than a round trip to the GPU.
const FEWEST_RAYS_FOR_A_CARD: usize = 1 << 16;

pub struct Renderer {
    open: fn() -> Result<Gpu>,
    device: Option<GpuRenderer>,
    /// With `None`, the faster of the CPU and the GPU is chosen automatically.
    pub(super) traversal: Option<Traversal>,
    /// These are the largest tile sizes for a pinhole, and for a distorting lens.
    pub(super) largest_tiles: [Size; 2],
    rays: LruCache<PixelRays>,
    /// This holds the most recently used BVH, and the number of rays that have been cast at it.
    last_scene: (Weak<Bvh>, usize),
}

impl Renderer {
    /// Returns a renderer that calls `open` when it first needs a device.
    pub fn new(open: fn() -> Result<Gpu>) -> Result<Self> {
        Ok(Self { open, traversal: Traversal::from_environment()?, ..Self::without_device() })
    }

    pub fn with_device(gpu: &Gpu) -> Result<Self> {
        Ok(Self { device: Some(GpuRenderer::new(gpu)?), ..Self::new(Gpu::headless)? })
    }

    /// Returns a renderer with no GPU, which can produce every output except colour.
    pub fn without_device() -> Self {
        Self {
            open: || Err(unable!("colour needs a graphics device")),
            device: None,
            traversal: Some(Traversal::Cpu),
            largest_tiles: tiles::LARGEST,
            rays: LruCache::default(),
            last_scene: (Weak::new(), 0),
        }
    }

    /// Returns the GPU renderer, opening the device if it is not yet open.
    pub fn device(&mut self) -> Result<&mut GpuRenderer> {
        Ok(match &mut self.device {
            Some(device) => device,
            unopened => unopened.insert(GpuRenderer::new(&(self.open)()?)?),
        })
    }

    pub fn is_lost(&self) -> bool {
        self.device.as_ref().is_some_and(|device| device.gpu().check().is_err())
    }

    /// Frees the device's copies of meshes that have been dropped.
    pub fn drop_unused_uploads(&mut self) {
        self.device.iter_mut().for_each(|device| device.context.free_unused());
    }

    /// Starts a frame, and finishes every tile except the last.
    pub fn submit(&mut self, scene: &Scene, camera: &Camera, request: &Request) -> Result<Pending> {
        self.submit_watched(scene, camera, request, || Ok(()))
    }

    /// Works like `submit`, and calls `before_tile` before each tile. An error from it cancels the frame.
    pub fn submit_watched(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        request: &Request,
        before_tile: impl Fn() -> Result<()>,
    ) -> Result<Pending> {
        let size = camera.view.size;
        tiles::check_size(size)?;
        self.drop_unused_uploads();
        let mut pending = Pending::new(scene, camera, request)?;
        let picture = request.shows_color().then(|| ColorInputs::new(scene, camera, request)).transpose()?;
        for tile in Tile::all(size, self.largest_tiles[usize::from(camera.distortion.is_some())]) {
            before_tile()?;
            let key = RaysKey { lens: camera.lens(), size, tile };
            let rays = self.rays.get(key, (), || Ok(PixelRays::new(key)))?;
            let answers = match pending.bvh() {
                Some(bvh) => self.cast_on_gpu(bvh, tile.size.pixels(), |device| {
                    device.cast_tile(bvh, &rays, camera, request)
                })?,
                None => None,
            };
            let color =
                picture.as_ref().map(|picture| self.device()?.draw_tile(picture, &rays)).transpose()?;
            pending.push(Some(SubmittedTile { rays, color, answers }))?;
        }
        Ok(pending)
    }

    /// Decides whether the GPU should cast `count` rays and, if so, calls `start`.
    pub(super) fn cast_on_gpu(
        &mut self,
        bvh: &Arc<Bvh>,
        count: usize,
        start: impl FnOnce(&mut GpuRenderer) -> Result<PendingAnswers>,
    ) -> Result<Option<PendingAnswers>> {
        match self.traversal {
            Some(Traversal::Cpu) => return Ok(None),
            Some(Traversal::Gpu) => return start(self.device()?).map(Some),
            None => {}
        }
        let so_far = if self.last_scene.0.as_ptr() == Arc::as_ptr(bvh) { self.last_scene.1 } else { 0 };
        self.last_scene = (Arc::downgrade(bvh), so_far + count);
        if so_far < RAYS_BEFORE_A_CARD * rayon::current_num_threads() || count < FEWEST_RAYS_FOR_A_CARD {
            return Ok(None);
        }
        let card = self.device().ok().filter(|device| !device.gpu().is_software());
        let answers = card.and_then(|card| start(card).ok());
        if answers.is_none() {
            self.traversal = Some(Traversal::Cpu);
        }
        Ok(answers.map(|answers| PendingAnswers { is_required: false, ..answers }))
    }
}
