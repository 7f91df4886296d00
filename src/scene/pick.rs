//! What lies under the pointer.

use std::ops::RangeInclusive;

use glam::DVec3;

use super::{Scene, Topology};

impl Scene {
    /// The first point of the scene on the ray `start + t * direction`, for t in `span`. Points and
    /// the ends of lines count when they pass within `reach(t)` of it.
    pub fn pick(
        &self,
        start: DVec3,
        direction: DVec3,
        span: RangeInclusive<f64>,
        reach: impl Fn(f64) -> f64,
    ) -> Option<DVec3> {
        let mut nearest: Option<(f64, DVec3)> = None;
        let mut offer = |t: f64, point: DVec3| {
            if span.contains(&t) && nearest.is_none_or(|(best, _)| t < best) {
                nearest = Some((t, point));
            }
        };
        for (primitives, world_from_geometry) in self.placed_primitives() {
            let from_start = |position: DVec3| world_from_geometry.transform_point3(position) - start;
            if primitives.group.topology == Topology::Triangles {
                for t in primitives.triangles().filter_map(|corners| hit(corners.map(from_start), direction))
                {
                    offer(t, direction * t);
                }
                continue;
            }
            for vertex in primitives.used_positions().map(from_start) {
                let t = vertex.dot(direction) / direction.length_squared();
                if vertex.distance(direction * t) <= reach(t) {
                    offer(t, vertex);
                }
            }
        }
        nearest.map(|(_, point)| start + point)
    }
}

/// Where a ray from the origin meets a triangle: it passes on the same side of all three edges.
fn hit([a, b, c]: [DVec3; 3], direction: DVec3) -> Option<f64> {
    let sides = [a.cross(b), b.cross(c), c.cross(a)].map(|edge| edge.dot(direction));
    let is_inside = sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0);
    is_inside.then(|| {
        let normal = (b - a).cross(c - a);
        normal.dot(a) / normal.dot(direction)
    })
}
