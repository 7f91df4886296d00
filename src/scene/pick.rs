//! What a ray meets first: the pointer's, or each of a grid's.

use std::ops::RangeInclusive;

use glam::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

use super::{Crossing, Ray, Scene, Topology};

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
                let ray = Ray { origin: DVec3::ZERO, direction };
                let crossings =
                    primitives.triangles().filter_map(|corners| ray.cross(corners.map(from_start)));
                for crossing in crossings.filter(Crossing::is_inside) {
                    offer(crossing.along, ray.at(crossing.along));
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

    /// The first point of the scene in each cell of a grid, along its rows. `grid_from_world` gives the
    /// column and the row over w, and the depth in z. Only depths in `span` count.
    pub fn pick_grid(
        &self,
        grid_from_world: DMat4,
        (columns, rows): (usize, usize),
        span: RangeInclusive<f64>,
    ) -> Vec<Option<DVec3>> {
        let size = DVec2::new(columns as f64, rows as f64);
        let mut nearest: Vec<Option<DVec4>> = vec![None; columns * rows];
        let mut offer = |column: usize, row: usize, point: DVec4| {
            let best = &mut nearest[row * columns + column];
            if span.contains(&point.w) && best.is_none_or(|best| point.w < best.w) {
                *best = Some(point);
            }
        };
        for (primitives, world_from_geometry) in self.placed_primitives() {
            let grid_from_geometry = grid_from_world * world_from_geometry;
            let in_grid = |position: DVec3| grid_from_geometry * position.extend(1.0);
            let with_depth =
                |position: DVec3| world_from_geometry.transform_point3(position).extend(in_grid(position).z);
            if primitives.group.topology != Topology::Triangles {
                for position in primitives.used_positions() {
                    let cell = in_grid(position).xy() / in_grid(position).w;
                    if cell.cmpge(DVec2::ZERO).all() && cell.cmplt(size).all() {
                        offer(cell.x as usize, cell.y as usize, with_depth(position));
                    }
                }
            }
            for [a, b, c] in primitives.triangles() {
                let corners = [a, b, c].map(|corner| in_grid(corner).xyw());
                let (first, end) = cells_under(corners, size);
                for row in first.y as usize..end.y as usize {
                    for column in first.x as usize..end.x as usize {
                        let centre = DVec3::new(column as f64 + 0.5, row as f64 + 0.5, 1.0);
                        let ray = Ray { origin: DVec3::ZERO, direction: centre };
                        if let Some(Crossing { weights, .. }) = ray.cross(corners).filter(Crossing::is_inside)
                        {
                            offer(column, row, with_depth(a + weights.y * (b - a) + weights.z * (c - a)));
                        }
                    }
                }
            }
        }
        nearest.into_iter().map(|point| point.map(DVec4::truncate)).collect()
    }
}

/// The first cell whose centre a triangle may cover, and one past the last. The corners have w in z.
fn cells_under(corners: [DVec3; 3], size: DVec2) -> (DVec2, DVec2) {
    match corners.iter().filter(|corner| corner.z > 0.0).count() {
        0 => (DVec2::ZERO, DVec2::ZERO),
        3 => {
            let [a, b, c] = corners.map(|corner| corner.truncate() / corner.z + 0.5);
            (a.min(b).min(c).max(DVec2::ZERO), a.max(b).max(c).min(size))
        }
        // It passes beside the eye, and so has no outline.
        _ => (DVec2::ZERO, size),
    }
}
