//! Tracks a frame that has been started, and finishes each of its tiles.

use std::sync::Arc;

use glam::{DAffine3, IVec2, UVec2};
use rayon::prelude::*;

use super::cast::{PendingAnswers, TileCast, Traversal};
use super::color::Layers;
use super::frame::Frame;
use super::pixel_rays::PixelRays;
use super::primitive::{RaySpace, SurfacePoint};
use super::request::Request;
use super::resolve::{BandHits, Resolve};
use super::splat::Splats;
use super::tiles::Tile;
use crate::bvh::{Hit, PACKET_SIDE};
use crate::camera::Camera;
use crate::error::{Result, failed};
use crate::gpu::{Pixels, Readback};
use crate::scene::{Bvh, Scene};

/// One thread takes about this many pixels at a time.
const BAND_PIXELS: u32 = 2048;

/// Holds a frame in progress. Any thread can finish it, even after the scene has changed.
pub struct Pending {
    shared: Shared,
    /// Every tile except the last has already been written into this.
    frame: Frame,
    last: Option<SubmittedTile>,
}

/// Holds the data that all the tiles of a frame share.
struct Shared {
    scene: Scene,
    camera: Camera,
    request: Request,
    space: RaySpace,
    /// This is `None` if the frame casts no rays.
    bvh: Option<Arc<Bvh>>,
    splats: Option<Splats>,
}

pub(super) struct SubmittedTile {
    pub rays: Arc<PixelRays>,
    pub color: Option<(Layers<Readback>, wgpu::SubmissionIndex)>,
    pub answers: Option<PendingAnswers>,
}

impl Pending {
    pub(super) fn new(scene: &Scene, camera: &Camera, request: &Request) -> Result<Self> {
        let frame = Frame::blank(camera.view.size, request.outputs)?;
        let space = RaySpace::new(DAffine3::from_mat4(camera.view.pose.world_from_eye()));
        let measures = request.is_measured() || request.hides_distorted_primitives(scene, camera);
        let bvh = (measures && request.options.style.draws_triangles()).then(|| scene.bvh().clone());
        let splats =
            if measures { Splats::new(scene.instances(), camera, &space, request.options)? } else { None };
        let bvh = bvh.filter(|bvh| !bvh.instances.is_empty());
        let shared = Shared { scene: scene.clone(), camera: *camera, request: *request, space, bvh, splats };
        Ok(Self { shared, frame, last: None })
    }

    /// Returns the BVH, if the frame casts rays.
    pub(super) fn bvh(&self) -> Option<&Arc<Bvh>> {
        self.shared.bvh.as_ref()
    }

    /// Finishes the previous tile, while the GPU works on `next`.
    pub(super) fn push(&mut self, next: Option<SubmittedTile>) -> Result<()> {
        let Some(SubmittedTile { rays, color, answers }) = std::mem::replace(&mut self.last, next) else {
            return Ok(());
        };
        let answers = answers.map(PendingAnswers::finish).transpose()?.flatten();
        let layers = color.map(|(layers, submission)| layers.finish(&submission)).transpose()?;
        let (shared, view, tile) = (&self.shared, &self.shared.camera.view, rays.key.tile);
        let query = shared.request.options.query(view);
        let cast = shared.bvh.as_ref().map(|bvh| TileCast {
            bvh,
            rays: &rays,
            view: *view,
            query,
            answers: answers.as_deref(),
        });

        let bands = tile.bands(BAND_PIXELS.div_ceil(tile.size.width()).next_multiple_of(PACKET_SIDE as u32));
        self.frame.paste_each(bands.into_par_iter(), |band| {
            (band, shared.piece(band, &rays, cast.as_ref(), layers.as_ref()))
        });
        self.frame.pixels_without_rays += rays.pixels_without_rays;
        let traversal = if answers.is_some() { Traversal::Gpu } else { Traversal::Cpu };
        self.frame.traversal = self.frame.traversal.max(cast.is_some().then_some(traversal));
        Ok(())
    }

    /// A browser must await this before calling `finish`. It can draw only frames that have one tile, and only colour.
    pub async fn arrival(&self) {
        for (layers, _) in self.last.iter().flat_map(|tile| &tile.color) {
            for view in layers.views.iter().chain(layers.distorted.iter().map(|(_, view)| view)) {
                view.arrival().await;
            }
        }
    }

    pub fn finish(mut self) -> Result<Frame> {
        self.push(None)?;
        if self.frame.pixels_without_rays == self.frame.size.pixels() {
            return Err(failed!(
                "the lens images no ray anywhere in the picture; check its distortion coefficients"
            ));
        }
        Ok(self.frame)
    }
}

impl Shared {
    fn piece(
        &self,
        band: Tile,
        rays: &PixelRays,
        cast: Option<&TileCast>,
        layers: Option<&Layers<Pixels>>,
    ) -> Frame {
        let mut piece = Frame::empty(band.size);
        let hits = cast.map(|cast| cast.band(band));
        if let Some(layers) = layers {
            let is_hidden = |pixel| {
                hits.as_ref().is_some_and(|hits| self.is_hidden(pixel, rays, &hits[band.index_of(pixel)]))
            };
            layers.fill(&mut piece, band, &self.camera, &self.request, is_hidden);
        }
        if self.request.is_measured() {
            let hits = hits.unwrap_or_else(|| vec![Hit::NONE; band.size.pixels()]);
            let in_front = |(pixel, hit): (UVec2, &Hit)| {
                self.splat(pixel, pixel, rays)
                    .filter(|splat| self.is_in_front(splat, hit))
                    .map(|splat| (pixel, splat))
            };
            let splats = if self.splats.is_some() {
                band.pixels().zip(&hits).filter_map(in_front).collect()
            } else {
                Vec::new()
            };
            let resolve = Resolve {
                instances: self.scene.instances(),
                space: self.space,
                camera: Some(self.camera.view.frustum.kind()),
                outputs: self.request.outputs,
                parts_by: self.request.parts_by,
            };
            resolve
                .fill(&mut piece, &BandHits { band, ray_of: |pixel| rays.ray(pixel), hits: &hits, splats });
        }
        piece
    }

    /// Returns the point or line that covers the pixel `place`, at its closest approach to the ray of `pixel`.
    fn splat(&self, place: UVec2, pixel: UVec2, rays: &PixelRays) -> Option<SurfacePoint<'_>> {
        self.splats.as_ref()?.at(place, &rays.ray(pixel), self.scene.instances(), &self.space)
    }

    /// Returns whether a point or line is in front of a surface. One that lies in the surface counts as in front.
    fn is_in_front(&self, splat: &SurfacePoint, hit: &Hit) -> bool {
        !hit.is_some()
            || self.camera.lens().plane_shape().distance(splat.point)
                <= hit.distance + 1e-9 * hit.distance.abs()
    }

    /// Returns whether the point or line that colours a pixel lies behind the surface that the pixel's ray hits.
    fn is_hidden(&self, pixel: UVec2, rays: &PixelRays, hit: &Hit) -> bool {
        // An anti-aliased line also colours the pixels beside its own.
        let places = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y]
            .map(|step| pixel.saturating_add_signed(step).min(self.camera.view.size.as_uvec() - 1));
        places
            .into_iter()
            .find_map(|place| self.splat(place, pixel, rays))
            .is_some_and(|splat| !self.is_in_front(&splat, hit))
    }
}
