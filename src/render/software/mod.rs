//! Culls, on the CPU, the triangles and points that cannot affect the picture. It is used only for a software device.
//!
//! A software device spends most of its time on triangle setup, and in a fine mesh most triangles cover no sample or
//! are occluded. Every test here is conservative and keeps the order, so the picture is bit-identical. A real GPU does
//! this work faster than we could, and is given every triangle.

mod candidate;
mod coverage;
mod points;
mod sample_grid;

use glam::DVec2;
use rayon::prelude::*;

use crate::camera::{DepthBuffer, Kind};
use crate::gpu::{Gpu, PassView, Style, Subset, Winding};
use crate::scene::{Alpha, Draw, Topology};
use candidate::{Candidate, Occluders, set_bits};
use sample_grid::SampleGrid;

/// A mesh with fewer primitives than this takes less time to draw than to cull.
const FEWEST_PRIMITIVES: usize = 4096;
/// The threshold is higher with back-face culling, since the device then discards most of what we would cull.
const FEWEST_WITH_BACKS_CULLED: usize = 16_384;
/// One thread takes this many primitives at a time.
const SHARE: usize = 8192;
/// Bounding boxes are stored in 16 bits, so a picture with a longer side is not culled.
const LONGEST_SIDE: f64 = 16_000.0;
/// This many primitives fit in one index buffer on any device.
const MOST_KEPT: usize = 1 << 24;
/// These are Vulkan's standard sample positions for 4× multisampling.
const FOUR_SAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];

/// Returns whether culling is safe on this device. The tolerances hold only for lavapipe's rasteriser.
pub fn suits(gpu: &Gpu) -> bool {
    gpu.adapter.get_info().name.starts_with("llvmpipe")
}

/// Each draw has one bit for each primitive, which is set if it may be visible. `None` means that all must be drawn.
struct VisibleBits(Vec<Option<Vec<u64>>>);

/// Returns the primitives that may be visible, or `None` if everything must be drawn.
pub fn cull(draws: &[Draw], pass_view: &PassView, samples: u32) -> Option<Subset> {
    let applies = pass_view.options.style != Style::Wireframe
        && pass_view.view.frustum.kind() == Kind::Perspective
        && !pass_view.view.frustum.is_oblique()
        && pass_view.view.size.as_vec().max_element() < LONGEST_SIDE
        // The 24-bit buffer takes the depth of all of a pixel's samples from its centre.
        && (samples == 1 || pass_view.options.buffer != DepthBuffer::Unorm24);
    if !applies {
        return None;
    }
    let mut kept = VisibleBits(vec![None; draws.len()]);
    let (mut meshes, mut clouds) = (Vec::new(), Vec::new());
    for (index, draw) in draws.iter().enumerate() {
        let (count, list) = match pass_view.options.style.topology_of(draw.chunk.topology) {
            Topology::Triangles => (draw.chunk.triangles().len(), &mut meshes),
            Topology::Points => (draw.chunk.positions.len(), &mut clouds),
            Topology::Lines => continue,
        };
        if count >= if pass_view.options.culls_backs { FEWEST_WITH_BACKS_CULLED } else { FEWEST_PRIMITIVES } {
            kept.0[index] = Some(vec![0; count.div_ceil(64)]);
            list.push(index);
        }
    }
    for &sample in if samples == 1 { &[[0.5; 2]][..] } else { &FOUR_SAMPLES } {
        kept.add(draws, &meshes, pass_view, sample.into(), triangles_of);
    }
    kept.add(draws, &clouds, pass_view, points::grid_offset(pass_view.options.point_size), points_of);
    kept.0.iter().any(Option::is_some).then(|| kept.subset(draws, pass_view.options.style))?
}

/// Finds a draw's candidates, in one list for each thread's share, and records them as occluders.
type FindCandidates = fn(&Draw, &PassView, &SampleGrid, &Occluders) -> Vec<Vec<Candidate>>;

impl VisibleBits {
    /// Sets the bits of the primitives in the `chosen` draws that may be visible at one sample position of some pixel.
    fn add(
        &mut self,
        draws: &[Draw],
        chosen: &[usize],
        pass_view: &PassView,
        sample: DVec2,
        find: FindCandidates,
    ) {
        if chosen.is_empty() {
            return;
        }
        let grid = SampleGrid::new(pass_view, sample);
        let occluders = Occluders::new(&grid);
        let found: Vec<_> =
            chosen.iter().map(|&index| find(&draws[index], pass_view, &grid, &occluders)).collect();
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

    /// Builds the index list of the visible primitives. Returns `None` if there are too many.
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

fn occludes(draw: &Draw, pass_view: &PassView) -> bool {
    draw.chunk.material.alpha() == Alpha::Opaque && !draw.is_translucent() && pass_view.ranges.is_none()
}

fn triangles_of(
    draw: &Draw,
    pass_view: &PassView,
    grid: &SampleGrid,
    occluders: &Occluders,
) -> Vec<Vec<Candidate>> {
    let placed = grid.place(draw.chunk, pass_view.view.pose.eye_from_world() * draw.world_from_chunk);
    let occluders = occludes(draw, pass_view).then_some(occluders);
    // The grid's y runs down, so there a clockwise triangle has a positive area.
    let culled_sign = match pass_view.culled(draw) {
        None => 0.0,
        Some(Winding::Clockwise) => 1.0,
        Some(Winding::Anticlockwise) => -1.0,
    };
    let shares = draw.chunk.triangles().par_chunks(SHARE);
    shares.map(|share| coverage::candidates(share, &placed, grid, culled_sign, occluders)).collect()
}

fn points_of(
    draw: &Draw,
    pass_view: &PassView,
    grid: &SampleGrid,
    occluders: &Occluders,
) -> Vec<Vec<Candidate>> {
    let projector = grid.projector(draw.chunk, pass_view.view.pose.eye_from_world() * draw.world_from_chunk);
    let size = pass_view.options.point_size;
    // If the point size is not a whole number, a quad's edge may fall on a sample and rounding decides. Such points
    // occlude nothing.
    let occluders = (occluders, occludes(draw, pass_view) && size.fract() == 0.0);
    let shares = draw.chunk.positions.par_chunks(SHARE);
    shares.map(|share| points::candidates(share, &projector, grid, size, occluders)).collect()
}
