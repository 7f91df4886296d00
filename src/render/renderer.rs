//! Starts frames. A scene and a camera are arguments of each, and a device is opened only when one is needed.

use std::sync::{Arc, Weak};

use super::cast::{PendingAnswers, Traversal};
use super::gpu_renderer::{GpuRenderer, Picture};
use super::pending::{Pending, SubmittedTile};
use super::pixel_rays::{PixelRays, RaysKey};
use super::recent::Recent;
use super::request::Request;
use super::tiles::{self, Tile};
use crate::camera::{Camera, Size};
use crate::error::{Result, unable};
use crate::gpu::Gpu;
use crate::scene::{Bvh, Scene};

/// A card is tried once the CPU has cast this many rays at one scene for each of its threads. That takes about
/// as long as opening a card and uploading the scene.
const RAYS_BEFORE_A_CARD: usize = 25_000_000;
/// Fewer rays than this are cast sooner than a card could answer.
const FEWEST_RAYS_FOR_A_CARD: usize = 1 << 16;

pub struct Renderer {
    open: fn() -> Result<Gpu>,
    device: Option<GpuRenderer>,
    /// With `None`, the quicker one is chosen.
    pub(super) traversal: Option<Traversal>,
    /// These are for a pinhole, and for a distorting lens.
    pub(super) largest_tiles: [Size; 2],
    rays: Recent<PixelRays>,
    /// This is the BVH that was last cast at, with the number of rays so far.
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

    /// Returns a renderer that gives every output but colour.
    pub fn without_device() -> Self {
        Self {
            open: || Err(unable!("colour needs a graphics device")),
            device: None,
            traversal: Some(Traversal::Cpu),
            largest_tiles: tiles::LARGEST,
            rays: Recent::default(),
            last_scene: (Weak::new(), 0),
        }
    }

    /// Opens the device, unless it is open.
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
        self.device.iter_mut().for_each(|device| device.context.drop_orphans());
    }

    /// Starts a frame, and finishes all its tiles but the last.
    pub fn submit(&mut self, scene: &Scene, camera: &Camera, request: &Request) -> Result<Pending> {
        self.submit_watched(scene, camera, request, || Ok(()))
    }

    /// `before_tile` may end the frame, by failing.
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
        let picture = request.shows_color().then(|| Picture::new(scene, camera, request)).transpose()?;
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

    /// Has the device `start` on `count` rays, if it is to cast them.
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
