//! Finds the first triangle on each pixel's ray, either on the CPU or from the results of the compute pass.

use fearless_simd::{Level, dispatch};
use glam::{DMat3, DVec3, UVec2};

use super::pixel_rays::PixelRays;
use super::tiles::Tile;
use crate::bvh::{Hit, PACKET_RAYS, PACKET_SIDE, Packet, Query, Ray, Stacks};
use crate::camera::View;
use crate::error::{Result, invalid};
use crate::gpu::Transfer;
use crate::gpu::passes::traverse::{Answer, Finding};
use crate::scene::Bvh;
use crate::words::quoted;

/// Selects where the BVH is traversed. The CPU and the GPU give bit-identical results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Traversal {
    Cpu,
    Gpu,
}

impl Traversal {
    /// Returns the traversal that `NEARFAR_RAYS` asks for, if that variable is set.
    pub(super) fn from_environment() -> Result<Option<Self>> {
        match &*std::env::var_os("NEARFAR_RAYS").unwrap_or_default().to_string_lossy() {
            "" => Ok(None),
            "cpu" => Ok(Some(Self::Cpu)),
            "gpu" => Ok(Some(Self::Gpu)),
            other => Err(invalid!("NEARFAR_RAYS is {}, but it must be cpu or gpu", quoted(other))),
        }
    }
}

/// Tracks rays that the GPU is still casting.
pub struct PendingAnswers {
    pub transfer: Transfer,
    pub submission: wgpu::SubmissionIndex,
    /// This is true if the user asked for the GPU. Otherwise the CPU takes over if the GPU fails.
    pub is_required: bool,
}

impl PendingAnswers {
    pub fn finish(self) -> Result<Option<Vec<Answer>>> {
        let answers = self.transfer.finish(&self.submission, bytemuck::pod_collect_to_vec);
        if self.is_required { answers.map(Some) } else { Ok(answers.ok()) }
    }
}

/// Turns the GPU's answer into a hit. Returns `None` if the CPU must cast the ray again.
#[inline]
pub fn hit_of(answer: Answer, bvh: &Bvh, ray: &Ray) -> Option<Hit> {
    match answer.finding() {
        Finding::Miss => Some(Hit::NONE),
        Finding::Doubtful => None,
        Finding::Hit { instance, slot } => bvh.hit_on(ray, instance, slot),
    }
}

/// Holds what is needed to cast the rays of one tile.
pub struct TileCast<'a> {
    pub bvh: &'a Bvh,
    pub rays: &'a PixelRays,
    pub view: View,
    pub query: Query,
    /// These are the GPU's answers, in row-major order.
    pub answers: Option<&'a [Answer]>,
}

impl TileCast<'_> {
    /// Returns the hits for a horizontal strip of the tile, in row-major order.
    pub fn band(&self, band: Tile) -> Vec<Hit> {
        let stacks = &mut Stacks::default();
        // The rays of a packet must share their origin and their clip distances, so these cameras cast single rays.
        if self.rays.is_parallel() || self.view.frustum.is_oblique() {
            return band.pixels().map(|pixel| self.single_hit(pixel, stacks)).collect();
        }
        // This lets the compiler use the processor's widest vectors for the packets' directions.
        dispatch!(Level::new(), _simd => self.band_in_packets(band, stacks))
    }

    #[inline(always)]
    fn band_in_packets(&self, band: Tile, stacks: &mut Stacks) -> Vec<Hit> {
        let (width, height) = (band.size.width() as usize, band.size.height() as usize);
        let mut hits = vec![Hit::NONE; width * height];
        let world_from_eye = DMat3::from_mat4(self.view.pose.world_from_eye());
        for top in (0..height).step_by(PACKET_SIDE) {
            for left in (0..width).step_by(PACKET_SIDE) {
                let corner = band.corner + UVec2::new(left as u32, top as u32);
                let directions = self.rays.packet(corner, &world_from_eye);
                let packet = Packet { origin: self.view.pose.eye(), directions, wanted: u16::MAX };
                let found = match self.answers {
                    Some(answers) => self.packet_from(answers, packet, corner, stacks),
                    None => self.bvh.cast_packet(&packet, &self.query, stacks),
                };
                for (y, row) in (top..height).zip(found.as_chunks::<PACKET_SIDE>().0) {
                    match hits[y * width + left..(y + 1) * width].split_first_chunk_mut() {
                        Some((whole, _)) => *whole = *row,
                        None => hits[y * width + left..(y + 1) * width].copy_from_slice(&row[..width - left]),
                    }
                }
            }
        }
        hits
    }

    /// Turns the GPU's answers for one packet into hits. Doubtful rays are cast again as part of their usual packet,
    /// so that they meet the triangles in the same order as on the CPU.
    fn packet_from(
        &self,
        answers: &[Answer],
        packet: Packet,
        corner: UVec2,
        stacks: &mut Stacks,
    ) -> [Hit; PACKET_RAYS] {
        let (tile, mut hits, mut doubtful) = (self.rays.key.tile, [Hit::NONE; PACKET_RAYS], 0);
        for (lane, hit) in hits.iter_mut().enumerate() {
            let pixel = corner + UVec2::new((lane % PACKET_SIDE) as u32, (lane / PACKET_SIDE) as u32);
            if pixel.cmplt(tile.end()).all() {
                let direction = DVec3::from([0, 1, 2].map(|axis| packet.directions[axis][lane]));
                match hit_of(
                    answers[tile.index_of(pixel)],
                    self.bvh,
                    &Ray { origin: packet.origin, direction },
                ) {
                    Some(certain) => *hit = certain,
                    None => doubtful |= 1 << lane,
                }
            }
        }
        if doubtful != 0 {
            let again = self.bvh.cast_packet(&Packet { wanted: doubtful, ..packet }, &self.query, stacks);
            (0..PACKET_RAYS)
                .filter(|lane| doubtful >> lane & 1 == 1)
                .for_each(|lane| hits[lane] = again[lane]);
        }
        hits
    }

    fn single_hit(&self, pixel: UVec2, stacks: &mut Stacks) -> Hit {
        let (View { frustum, pose, .. }, own) = (self.view, self.rays.nudged(pixel));
        let ray =
            Ray { origin: pose.eye() + pose.direction(own.origin), direction: pose.direction(own.direction) };
        let (near, far) = frustum.planes_towards(own.direction);
        if near.is_infinite() {
            return Hit::NONE;
        }
        // For oblique clip planes, the GPU is given only ordinary planes that enclose them, so its hits must be
        // checked.
        let stands =
            |hit: &Hit| !frustum.is_oblique() || !hit.is_some() || (near..=far).contains(&hit.distance);
        let answer = self.answers.map(|answers| answers[self.rays.key.tile.index_of(pixel)]);
        answer
            .and_then(|answer| hit_of(answer, self.bvh, &ray).filter(stands))
            .unwrap_or_else(|| self.bvh.cast(&ray, &Query { near, far, ..self.query }, stacks))
    }
}
