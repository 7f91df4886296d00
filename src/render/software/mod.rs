//! Drops, before the draw, the triangles and points that cannot change the picture.
//!
//! A software device spends its time setting triangles up, and on a fine mesh most cover no sample or
//! lie behind others. Every test here errs towards keeping, and the order is kept, so the GPU draws
//! the very same picture. A real GPU does this work faster than we could, and is given everything.

mod candidate;
mod coverage;
mod points;
mod sample_grid;

use glam::DVec2;
use rayon::prelude::*;

use crate::camera::{DepthBuffer, Kind};
use crate::gpu::{Gpu, Shot, Style, Subset, Winding};
use crate::scene::{Alpha, Draw, Topology};
use candidate::{Candidate, Occluders, set_bits};
use sample_grid::SampleGrid;

/// Below this, a mesh is drawn sooner than it is culled.
const FEWEST_PRIMITIVES: usize = 4096;
/// Most of what we would drop, the device drops too where it culls backs.
const FEWEST_WITH_BACKS_CULLED: usize = 16_384;
/// Primitives for one thread at a time.
const SHARE: usize = 8192;
/// The boxes round triangles are in 16 bits.
const LONGEST_SIDE: f64 = 16_000.0;
/// What fits one index buffer on any device.
const MOST_KEPT: usize = 1 << 24;
/// Vulkan's standard places for four samples in a pixel.
const FOUR_SAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];

/// The margins are those of lavapipe's rasteriser.
pub fn suits(gpu: &Gpu) -> bool {
    gpu.adapter.get_info().name.starts_with("llvmpipe")
}

/// For each draw, a bit for each of its primitives that may show; `None` where all are to be drawn.
struct Kept(Vec<Option<Vec<u64>>>);

/// `None` where everything is to be drawn.
pub fn cull(draws: &[Draw], shot: &Shot, samples: u32) -> Option<Subset> {
    let applies = shot.options.style != Style::Wireframe
        && shot.view.frustum.kind() == Kind::Perspective
        && !shot.view.frustum.is_oblique()
        && shot.view.size.as_vec().max_element() < LONGEST_SIDE
        // The 24-bit buffer takes the depth of all of a pixel's samples from its centre.
        && (samples == 1 || shot.options.buffer != DepthBuffer::Unorm24);
    if !applies {
        return None;
    }
    let mut kept = Kept(vec![None; draws.len()]);
    let (mut meshes, mut clouds) = (Vec::new(), Vec::new());
    for (index, draw) in draws.iter().enumerate() {
        let (count, list) = match shot.options.style.topology_of(draw.chunk.topology) {
            Topology::Triangles => (draw.chunk.triangles().len(), &mut meshes),
            Topology::Points => (draw.chunk.positions.len(), &mut clouds),
            Topology::Lines => continue,
        };
        if count >= if shot.options.culls_backs { FEWEST_WITH_BACKS_CULLED } else { FEWEST_PRIMITIVES } {
            kept.0[index] = Some(vec![0; count.div_ceil(64)]);
            list.push(index);
        }
    }
    for &sample in if samples == 1 { &[[0.5; 2]][..] } else { &FOUR_SAMPLES } {
        kept.add(draws, &meshes, shot, sample.into(), triangles_of);
    }
    kept.add(draws, &clouds, shot, points::grid_offset(shot.options.point_size), points_of);
    kept.0.iter().any(Option::is_some).then(|| kept.subset(draws, shot.options.style))?
}

/// Gives a draw's candidates, a share at a time, and records what they hide.
type Finder = fn(&Draw, &Shot, &SampleGrid, &Occluders) -> Vec<Vec<Candidate>>;

impl Kept {
    /// Sets the bits of what may show at one sample of some pixel, among the `chosen` draws.
    fn add(&mut self, draws: &[Draw], chosen: &[usize], shot: &Shot, sample: DVec2, find: Finder) {
        if chosen.is_empty() {
            return;
        }
        let grid = SampleGrid::new(shot, sample);
        let occluders = Occluders::new(&grid);
        let found: Vec<_> =
            chosen.iter().map(|&index| find(&draws[index], shot, &grid, &occluders)).collect();
        for (&index, shares) in chosen.iter().zip(&found) {
            let words = self.0[index].as_deref_mut().unwrap_or_default();
            words.par_chunks_mut(SHARE / 64).zip(shares).for_each(|(words, share)| {
                for candidate in share {
                    words[candidate.number as usize / 64] |=
                        u64::from(occluders.may_show(candidate)) << (candidate.number % 64);
                }
            });
        }
    }

    /// `None` if it is too much to list.
    fn subset(&self, draws: &[Draw], style: Style) -> Option<Subset> {
        let mut subset = Subset::default();
        for (words, draw) in self.0.iter().zip(draws) {
            let start = 3 * subset.triangles.len() as u32;
            let is_points = style.topology_of(draw.chunk.topology) == Topology::Points;
            let (triangles, corners) =
                (draw.chunk.triangles(), |at: usize| [0, 1, 2].map(|corner| 3 * at as u32 + corner));
            for (place, &word) in words.iter().flatten().enumerate() {
                for number in set_bits(word).map(|bit| 64 * place + bit) {
                    if is_points {
                        subset.triangles.extend([corners(2 * number), corners(2 * number + 1)]);
                    } else {
                        subset.triangles.push(triangles[number]);
                    }
                }
            }
            if subset.triangles.len() > MOST_KEPT {
                return None;
            }
            subset.ranges.push(words.is_some().then(|| start..3 * subset.triangles.len() as u32));
        }
        Some(subset)
    }
}

fn occludes(draw: &Draw, shot: &Shot) -> bool {
    draw.chunk.material.alpha() == Alpha::Opaque && !draw.is_translucent() && shot.ranges.is_none()
}

fn triangles_of(draw: &Draw, shot: &Shot, grid: &SampleGrid, occluders: &Occluders) -> Vec<Vec<Candidate>> {
    let placed = grid.place(draw.chunk, shot.view.pose.eye_from_world() * draw.world_from_chunk);
    let occluders = occludes(draw, shot).then_some(occluders);
    // The grid's y runs down, so there a clockwise triangle has a positive area.
    let culled_sign = match shot.culled(draw) {
        None => 0.0,
        Some(Winding::Clockwise) => 1.0,
        Some(Winding::Anticlockwise) => -1.0,
    };
    let shares = draw.chunk.triangles().par_chunks(SHARE);
    shares.map(|share| coverage::candidates(share, &placed, grid, culled_sign, occluders)).collect()
}

fn points_of(draw: &Draw, shot: &Shot, grid: &SampleGrid, occluders: &Occluders) -> Vec<Vec<Candidate>> {
    let projector = grid.projector(draw.chunk, shot.view.pose.eye_from_world() * draw.world_from_chunk);
    let size = shot.options.point_size;
    // An edge between whole pixels may fall on a sample, and then rounding decides.
    let occluders = (occluders, occludes(draw, shot) && size.fract() == 0.0);
    let shares = draw.chunk.positions.par_chunks(SHARE);
    shares.map(|share| points::candidates(share, &projector, grid, size, occluders)).collect()
}
