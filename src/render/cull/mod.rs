//! Drops, before the draw, the triangles that cannot change the picture.
//!
//! A software device spends its time setting triangles up, and on a fine mesh most cover no sample or
//! lie behind others. Every test here errs towards keeping, and the order is kept, so the GPU draws
//! the very same picture. A real GPU does this work faster than we could, and is given everything.

mod coverage;
mod lattice;

use std::sync::atomic::AtomicU32;

use rayon::prelude::*;

use crate::camera::{DepthBuffer, Kind};
use crate::gpu::{Gpu, Shot, Style, Subset};
use crate::scene::{Alpha, Mesh, Scene};
use coverage::Candidate;
use lattice::{Lattice, Placed};

/// Below this, a mesh is drawn sooner than it is sifted.
const FEWEST_TRIANGLES: usize = 4096;
const CHUNK: usize = 8192;
/// Of the lattice; it bounds the memory taken.
const MOST_SAMPLES: usize = 1 << 26;

/// Holds its working memory from one frame to the next.
#[derive(Default)]
pub struct Culler {
    placed: Placed,
    /// For each sample, the bits of a 1 / depth that some surface there is certainly nearer than.
    /// Threads may overwrite each other's: whichever value is left is true.
    nearness: Vec<AtomicU32>,
}

impl Culler {
    /// The margins are those of lavapipe's rasteriser.
    pub fn for_device(gpu: &Gpu) -> Option<Self> {
        gpu.adapter.get_info().name.starts_with("llvmpipe").then(Self::default)
    }

    /// `None` where everything is to be drawn.
    pub fn cull(&mut self, scene: &Scene, shot: &Shot, samples: u32) -> Option<Subset> {
        let is_worth_it = |mesh: &Mesh| mesh.triangles().len() >= FEWEST_TRIANGLES;
        let applies = matches!(shot.manner.style, Style::Shaded | Style::Unlit)
            && shot.watched.is_none()
            && shot.view.frustum.kind() == Kind::Perspective
            // The 24-bit buffer takes all of a pixel's samples' depth from its centre.
            && (samples == 1 || shot.manner.buffer != DepthBuffer::Unorm24)
            && scene.meshes.iter().any(is_worth_it);
        let lattice = applies
            .then(|| Lattice::new(shot, samples))
            .filter(|lattice| lattice.samples() <= MOST_SAMPLES)?;
        self.nearness.clear();
        self.nearness.resize_with(lattice.samples(), AtomicU32::default);

        let eye_from_world = shot.eye_from_world();
        let sift = |(mesh, world_from_mesh): (&Mesh, _)| {
            is_worth_it(mesh).then(|| {
                lattice.place(mesh, eye_from_world * world_from_mesh, &mut self.placed);
                let hiders = (mesh.material.alpha == Alpha::Opaque).then_some(self.nearness.as_slice());
                let sift_chunk = |triangles| coverage::candidates(triangles, &self.placed, &lattice, hiders);
                mesh.triangles().par_chunks(CHUNK).map(sift_chunk).collect::<Vec<_>>()
            })
        };
        let candidates: Vec<Option<Vec<Vec<Candidate>>>> = scene.placed_meshes().map(sift).collect();

        let shown_of = |(found, triangles): (&Vec<Candidate>, &[[u32; 3]])| -> Vec<[u32; 3]> {
            let shown = found.iter().filter(|candidate| candidate.may_show(&lattice, &self.nearness));
            shown.map(|candidate| triangles[candidate.number as usize]).collect()
        };
        let mut subset = Subset::default();
        for (chunks, (mesh, _)) in candidates.iter().zip(scene.placed_meshes()) {
            let start = 3 * subset.triangles.len() as u32;
            let shown: Vec<_> = chunks
                .as_deref()
                .unwrap_or_default()
                .par_iter()
                .zip(mesh.triangles().par_chunks(CHUNK))
                .map(shown_of)
                .collect();
            shown.iter().for_each(|triangles| subset.triangles.extend_from_slice(triangles));
            subset.ranges.push(chunks.as_ref().map(|_| start..3 * subset.triangles.len() as u32));
        }
        // It must fit one buffer.
        Some(subset).filter(|subset| subset.triangles.len() <= 1 << 24)
    }
}
