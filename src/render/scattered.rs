//! Casts arbitrary rays, which do not come from a camera's pixels.

use std::sync::Arc;

use glam::{DAffine3, UVec2};
use rayon::prelude::*;

use super::cast::{PendingAnswers, hit_of};
use super::frame::Frame;
use super::gpu_renderer::GpuRenderer;
use super::outputs::{Output, Outputs};
use super::primitive::RaySpace;
use super::renderer::Renderer;
use super::request::PartsBy;
use super::resolve::{BandHits, Resolve};
use super::tiles::Tile;
use crate::bvh::{Hit, Query, Ray, Rays, Stacks};
use crate::camera::Size;
use crate::error::{Result, invalid};
use crate::gpu::passes::traverse::{PackedRay, RayBatch};
use crate::scene::{Bvh, Scene};

/// Rays are cast in batches of this size, and the work can be cancelled between batches. The next constant is one
/// thread's share of the resolve.
const BATCH: usize = 1 << 20;
const SHARE: usize = 4096;

/// Normalises the direction. It becomes NaN if it is zero or not finite.
#[inline]
fn with_unit_direction(Ray { origin, direction }: Ray) -> Ray {
    // The squared length of a very long or very short vector does not fit f64.
    let is_plain = direction.length_squared().is_normal();
    Ray {
        origin,
        direction: (if is_plain { direction } else { direction / direction.abs().max_element() }).normalize(),
    }
}

fn query_for(ray: &Ray, bvh: &Bvh) -> Query {
    bvh.query_leaving(ray.origin, 0.0, f64::INFINITY)
}

impl Renderer {
    /// Casts the rays, and returns a frame of one row, with normals in world space. An error from `before_batch`
    /// cancels the work.
    pub fn cast(
        &mut self,
        scene: &Scene,
        rays: Rays,
        outputs: Outputs,
        before_batch: impl Fn() -> Result<()>,
    ) -> Result<Frame> {
        if let Some(output) = [Output::Color, Output::Depth].into_iter().find(|&output| outputs.has(output)) {
            return Err(invalid!("{} needs a camera; a ray alone has a range", output.row().name));
        }
        let (count, lengths) = (rays.count(), [rays.origins.len(), rays.directions.len()]);
        if lengths.iter().any(|&length| length != count && length != 1) {
            return Err(invalid!("there are {} origins for {} directions", lengths[0], lengths[1]));
        }
        let width = u32::try_from(count).map_err(|_| invalid!("one call takes at most {} rays", u32::MAX))?;
        let size = Size::at_least_one(width, 1);
        let mut frame = if count == 0 { Frame::empty(size) } else { Frame::blank(size, outputs)? };
        let ray_at = |index: usize| with_unit_direction(rays.get(index));
        let (bvh, space) = (scene.bvh(), RaySpace::new(DAffine3::IDENTITY));
        let resolve =
            Resolve { instances: scene.instances(), space, camera: None, outputs, parts_by: PartsBy::Object };
        for first in (0..count).step_by(BATCH) {
            before_batch()?;
            let batch = first..count.min(first + BATCH);
            let start = |device: &mut GpuRenderer| start_on_gpu(device, bvh, batch.clone().map(ray_at));
            let answers =
                self.cast_on_gpu(bvh, batch.len(), start)?.map(PendingAnswers::finish).transpose()?.flatten();
            let cast = |index: usize, ray: Ray, stacks: &mut Stacks| {
                let ray = with_unit_direction(ray);
                let certain = answers.as_ref().and_then(|answers| hit_of(answers[index], bvh, &ray));
                certain.unwrap_or_else(|| bvh.cast(&ray, &query_for(&ray, bvh), stacks))
            };
            let hits = bvh.cast_each(rays.slice(batch), cast);
            let piece = |(number, hits): (usize, &[Hit])| {
                let (corner, size) =
                    (UVec2::X * (first + number * SHARE) as u32, Size::at_least_one(hits.len() as u32, 1));
                let (band, ray_of) = (Tile { corner, size }, |place: UVec2| ray_at(place.x as usize));
                let mut piece = Frame::empty(size);
                resolve.fill(&mut piece, &BandHits { band, ray_of, hits, splats: Vec::new() });
                (band, piece)
            };
            frame.paste_each(hits.par_chunks(SHARE).enumerate(), piece);
        }
        Ok(frame)
    }
}

fn start_on_gpu(
    device: &mut GpuRenderer,
    bvh: &Arc<Bvh>,
    rays: impl Iterator<Item = Ray>,
) -> Result<PendingAnswers> {
    let (centre, gpu, mut query) = (bvh.tree.origin, device.gpu(), Query::between(0.0, f64::INFINITY));
    let pack = |ray: Ray| {
        query.clearance = query.clearance.max(query_for(&ray, bvh).clearance);
        PackedRay::new(Ray { origin: ray.origin - centre, ..ray })
    };
    let packed: Vec<_> = rays.map(pack).collect();
    let rays = &gpu.scoped(|| Ok(gpu.buffer("scattered rays", &packed, wgpu::BufferUsages::STORAGE)))?;
    let world_from_rays = DAffine3::from_translation(centre);
    device.cast(bvh, &RayBatch { rays, count: packed.len() as u32, width: 8, world_from_rays, query })
}
