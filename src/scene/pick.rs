//! Picks the first point of a scene that one ray hits.

use std::ops::RangeInclusive;

use glam::DVec3;

use super::{Scene, Topology};
use crate::bvh::{Ray, Stacks};

impl Scene {
    /// Returns the first point of the scene on the ray `origin + t * direction`, for t in `span`. Points and
    /// the ends of lines count when they pass within `reach(t)` of it.
    pub fn pick(
        &self,
        origin: DVec3,
        direction: DVec3,
        span: RangeInclusive<f64>,
        reach: impl Fn(f64) -> f64,
    ) -> Option<DVec3> {
        let (ray, query) =
            (Ray { origin, direction }, self.bvh().query_leaving(origin, *span.start(), *span.end()));
        let hit = self.bvh().cast(&ray, &query, &mut Stacks::default());
        let mut nearest = hit.is_some().then(|| (hit.distance, ray.at(hit.distance)));
        for (primitives, world_from_geometry) in self.placed_primitives() {
            if primitives.group.topology == Topology::Triangles {
                continue;
            }
            for vertex in
                primitives.used_positions().map(|position| world_from_geometry.transform_point3(position))
            {
                let t = (vertex - origin).dot(direction) / direction.length_squared();
                let is_nearer = span.contains(&t) && nearest.is_none_or(|(best, _)| t < best);
                if is_nearer && (vertex - origin).distance(direction * t) <= reach(t) {
                    nearest = Some((t, vertex));
                }
            }
        }
        nearest.map(|(_, point)| point)
    }
}
