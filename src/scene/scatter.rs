//! Samples points that represent a scene.

use glam::DVec3;

use super::{Scene, Topology};

impl Scene {
    /// Returns about `count` points, spread evenly over the triangles' area. If there are no triangles, it samples the
    /// vertices.
    pub fn scattered_points(&self, count: usize) -> Vec<DVec3> {
        // Multiples of these steps form the R2 low-discrepancy sequence, which fills a square evenly.
        const STEPS: [f64; 2] = [0.754_877_666_246_693, 0.569_840_290_998_053];
        let share = self.area() / count as f64;
        if !share.is_normal() {
            let stride = (self.count(Topology::Points) + self.count(Topology::Lines)).div_ceil(count).max(1);
            return self.vertices().filter(|vertex| vertex.is_finite()).step_by(stride).collect();
        }
        let (mut points, mut covered) = (Vec::new(), 0.0);
        for (primitives, world_from_geometry) in self.placed_primitives() {
            for corners in primitives.triangles() {
                let [a, b, c] = corners.map(|corner| world_from_geometry.transform_point3(corner));
                covered += (b - a).cross(c - a).length() / 2.0;
                while (points.len() as f64 + 0.5) * share < covered {
                    let [u, v] = STEPS.map(|step| (step * (points.len() + 1) as f64).fract());
                    let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
                    points.push(a + u * (b - a) + v * (c - a));
                }
            }
        }
        points
    }
}
