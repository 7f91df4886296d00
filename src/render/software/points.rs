//! Finds which points may be visible. A point is a pixel-aligned square at one depth, so among points that start at
//! the same pixel, only the nearest is visible.

use glam::{DVec2, Vec2, Vec3, Vec4Swizzles};

use super::candidate::{Candidate, Occluders, WINDOW};
use super::sample_grid::{GridProjector, SampleGrid};

/// This is the relative tolerance of 1 / depth. It covers f32 rounding from eye space onwards.
const DEPTH_TOLERANCE: f32 = 4e-6;

/// Returns the offset within a pixel at which flooring a position gives the first pixel of a point's square, as in
/// `shaders/points.wgsl`.
pub fn grid_offset(point_size: f32) -> DVec2 {
    DVec2::splat(f64::from(point_size) / 2.0 - 0.5)
}

/// Returns those of `positions` that are not yet occluded. With `occludes`, each is also recorded as an occluder.
pub fn candidates(
    positions: &[Vec3],
    projector: &GridProjector,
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
            // The point overlaps the picture's edge, or its position is unreliable, so it is always kept.
            found.push(Candidate { number, first: 0, samples: 1, nearness: f32::INFINITY });
        }
    }
    found
}
