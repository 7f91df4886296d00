//! Which points may show. A point's square stands on whole pixels at one depth, so of those whose squares
//! begin at the same pixel, only the nearest is seen.

use glam::{DVec2, Vec2, Vec3, Vec4Swizzles};

use super::candidate::{Candidate, Occluders, WINDOW};
use super::sample_grid::{Projector, SampleGrid};

/// Relative, of 1 / depth: f32's error from eye space on.
const DEPTH_TOLERANCE: f32 = 4e-6;

/// The place in a pixel from which a grid's whole part is the first pixel of a square, as `shaders/points.wgsl` has it.
pub fn grid_offset(point_size: f32) -> DVec2 {
    DVec2::splat(f64::from(point_size) / 2.0 - 0.5)
}

/// Those of `positions` that nothing so far hides. With `occludes`, they are recorded as they come.
pub fn candidates(
    positions: &[Vec3],
    projector: &Projector,
    grid: &SampleGrid,
    point_size: f32,
    (occluders, occludes): (&Occluders, bool),
) -> Vec<Candidate> {
    let size = Vec2::new(grid.width as f32, grid.height as f32);
    let mut found = Vec::new();
    for (number, &position) in (0..).zip(positions) {
        let point = projector.project(position);
        let (low, high) = (point.xy() - projector.tolerance, point.xy() + projector.tolerance);
        if low.cmpge(Vec2::ZERO).all() && high.cmplt(size).all() {
            let (first, last) = (low.as_uvec2(), high.as_uvec2());
            let in_row = if last.x == first.x { 0b1 } else { 0b11 };
            let slack = point.z * (DEPTH_TOLERANCE + projector.depth_error * point.z) + grid.buffer_tolerance;
            let candidate = Candidate {
                number,
                first: first.y * grid.width as u32 + first.x,
                samples: if last.y == first.y { in_row } else { in_row | in_row << WINDOW },
                nearness: point.z + slack,
            };
            if occluders.may_show(&candidate) {
                found.push(candidate);
                if occludes && first == last {
                    occluders.record(candidate.first, 1, (point.z - slack).max(0.0));
                }
            }
        } else if point.z > 0.0 && !low.cmpgt(size).any() && !high.cmplt(Vec2::splat(-point_size - 1.0)).any()
        {
            // It overlaps the picture's edge, or cannot be trusted.
            found.push(Candidate { number, first: 0, samples: 1, nearness: f32::INFINITY });
        }
    }
    found
}
