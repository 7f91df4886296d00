//! Drops, before the draw, the triangles that cannot change the picture.
//!
//! A software device spends its time setting triangles up, and on a fine mesh most cover no sample or
//! lie behind others. Every test here errs towards keeping, and the order is kept, so the GPU draws
//! the very same picture. A real GPU does this work faster than we could, and is given everything.

mod coverage;
mod sample_grid;

use std::sync::atomic::AtomicU32;

use glam::DVec2;
use rayon::prelude::*;

use crate::camera::{DepthBuffer, Kind};
use crate::gpu::{Gpu, Shot, Style, Subset, Winding};
use crate::scene::{Alpha, Draw};
use coverage::Candidate;
use sample_grid::SampleGrid;

/// Below this, a mesh is drawn sooner than it is culled.
const FEWEST_TRIANGLES: usize = 4096;
/// Most of what we would drop, the device drops too where it culls backs.
const FEWEST_WITH_BACKS_CULLED: usize = 16_384;
/// Triangles for one thread at a time.
const SHARE: usize = 8192;
/// The boxes round triangles are in 16 bits.
const LONGEST_SIDE: f64 = 16_000.0;
/// What fits one index buffer on any device.
const MOST_KEPT: usize = 1 << 24;
/// Vulkan's standard places for four samples in a pixel.
const FOUR_SAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];

/// What a subset's indices count.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Vertices,
    /// For a pass that looks the vertices up itself, so as to know the triangle.
    Corners,
}

/// The margins are those of lavapipe's rasteriser.
pub fn suits(gpu: &Gpu) -> bool {
    gpu.adapter.get_info().name.starts_with("llvmpipe")
}

/// `None` where everything is to be drawn.
pub fn cull(draws: &[Draw], shot: &Shot, samples: u32, listing: Listing) -> Option<Subset> {
    let fewest = if shot.options.culls_backs { FEWEST_WITH_BACKS_CULLED } else { FEWEST_TRIANGLES };
    let applies = matches!(shot.options.style, Style::Shaded | Style::Unlit)
        && shot.view.frustum.kind() == Kind::Perspective
        && shot.view.size.as_vec().max_element() < LONGEST_SIDE
        // The 24-bit buffer takes the depth of all of a pixel's samples from its centre.
        && (samples == 1 || shot.options.buffer != DepthBuffer::Unorm24)
        && draws.iter().any(|draw| draw.chunk.triangles().len() >= fewest);
    if !applies {
        return None;
    }
    // A bit for each triangle.
    let mut kept: Vec<Vec<u64>> =
        draws.iter().map(|draw| vec![0; culled_triangles(draw).len().div_ceil(64)]).collect();
    for &sample in if samples == 1 { &[[0.5; 2]][..] } else { &FOUR_SAMPLES } {
        keep_what_shows(draws, shot, DVec2::from(sample), &mut kept);
    }

    let mut subset = Subset::default();
    for (words, draw) in kept.iter().zip(draws) {
        let start = 3 * subset.triangles.len() as u32;
        let triangles = culled_triangles(draw);
        for (place, &word) in words.iter().enumerate() {
            subset.triangles.extend(coverage::set_bits(word).map(|bit| 64 * place + bit).map(|number| {
                match listing {
                    Listing::Vertices => triangles[number],
                    Listing::Corners => [0, 1, 2].map(|corner| 3 * number as u32 + corner),
                }
            }));
        }
        let end = 3 * subset.triangles.len() as u32;
        subset.ranges.push(if words.is_empty() { None } else { Some(start..end) });
    }
    Some(subset).filter(|subset| subset.triangles.len() <= MOST_KEPT)
}

/// Sets the bits of the triangles that may show at one sample of some pixel.
fn keep_what_shows(draws: &[Draw], shot: &Shot, sample: DVec2, kept: &mut [Vec<u64>]) {
    let grid = SampleGrid::new(shot, sample);
    let eye_from_world = shot.view.pose.eye_from_world();
    // For each pixel, the bits of a 1 / depth that some surface there is certainly nearer than.
    // Threads may overwrite each other's: whichever value is left is true.
    let occluders: Vec<_> = (0..shot.view.size.pixels()).map(|_| AtomicU32::new(0)).collect();
    let find_candidates = |draw: &Draw| {
        let triangles = culled_triangles(draw);
        if triangles.is_empty() {
            return Vec::new();
        }
        let placed = grid.place(draw.chunk, eye_from_world * draw.world_from_chunk);
        let is_opaque = draw.chunk.material.alpha() == Alpha::Opaque && !draw.is_translucent();
        let occluders = (is_opaque && shot.ranges.is_none()).then_some(occluders.as_slice());
        // The grid's y runs down, so there a clockwise triangle has a positive area.
        let culled_sign = match shot.culled(draw) {
            None => 0.0,
            Some(Winding::Clockwise) => 1.0,
            Some(Winding::Anticlockwise) => -1.0,
        };
        triangles
            .par_chunks(SHARE)
            .map(|share| coverage::candidates(share, &placed, &grid, culled_sign, occluders))
            .collect()
    };
    let candidates: Vec<Vec<Vec<Candidate>>> = draws.iter().map(find_candidates).collect();
    for (words, shares) in kept.iter_mut().zip(&candidates) {
        words.par_chunks_mut(SHARE / 64).zip(shares).for_each(|(words, share)| {
            for candidate in share {
                words[candidate.number as usize / 64] |=
                    u64::from(candidate.may_show(&grid, &occluders)) << (candidate.number % 64);
            }
        });
    }
}

/// None, if there are too few to be worth it.
fn culled_triangles<'a>(draw: &Draw<'a>) -> &'a [[u32; 3]] {
    let triangles = draw.chunk.triangles();
    if triangles.len() >= FEWEST_TRIANGLES { triangles } else { &[] }
}
