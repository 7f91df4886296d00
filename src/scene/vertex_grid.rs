//! Finds the tightest bounding box of a rotated mesh. A grid of cells lets it visit only the few vertices that could
//! be extreme.
//!
//! The BVH cannot be used for this: a point cloud has none, and a scene that is only drawn in colour never builds one.

use glam::{DMat4, DVec3, Vec3};

use super::bounds::Bounds;

const MOST_CELLS_ON_A_SIDE: usize = 32;

#[derive(Debug)]
pub struct VertexGrid {
    origin: DVec3,
    /// Only cells that contain vertices are stored.
    cells: Vec<Cell>,
}

#[derive(Debug)]
struct Cell {
    bounds: Bounds,
    /// These are f32 offsets from the origin, which are the same positions that the GPU gets.
    offsets: Vec<Vec3>,
}

impl VertexGrid {
    /// There are about `count` positions, all within `bounds`.
    pub fn new(positions: impl Iterator<Item = DVec3>, count: usize, bounds: Bounds, origin: DVec3) -> Self {
        // A surface passes through about 4 × side² cells, so each cell gets 128 vertices or more.
        let side = (count / 512).isqrt().clamp(1, MOST_CELLS_ON_A_SIDE);
        let cells_per_unit = side as f64 / (bounds.max - bounds.min);
        let mut lists = vec![Vec::new(); side.pow(3)];
        for position in positions {
            let [x, y, z] =
                ((position - bounds.min) * cells_per_unit).to_array().map(|at| (at as usize).min(side - 1));
            lists[(z * side + y) * side + x].push((position - origin).as_vec3());
        }
        let cell = |offsets: Vec<Vec3>| Cell {
            bounds: Bounds::of(offsets.iter().map(|offset| origin + offset.as_dvec3())),
            offsets,
        };
        Self { origin, cells: lists.into_iter().filter(|list| !list.is_empty()).map(cell).collect() }
    }

    pub fn bounds(&self, matrix: DMat4) -> Bounds {
        self.search(matrix).0
    }

    /// Returns the bounds, and the number of vertices that had to be visited.
    fn search(&self, matrix: DMat4) -> (Bounds, usize) {
        let moved = |offset: &Vec3| matrix.transform_point3(self.origin + offset.as_dvec3());
        let mut bounds = Bounds::of(self.cells.iter().map(|cell| moved(&cell.offsets[0])));
        let mut visited = 0;
        for cell in &self.cells {
            if bounds.union(cell.bounds.transformed(matrix)) != bounds {
                bounds = bounds.union(Bounds::of(cell.offsets.iter().map(moved)));
                visited += cell.offsets.len();
            }
        }
        (bounds, visited)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_ball_has_its_exact_box_from_under_a_quarter_of_its_vertices() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut direction = || Vec3::from([(); 3].map(|()| random.f32() - 0.5)).normalize().as_dvec3();
        let ball: Vec<DVec3> = (0..300_000).map(|_| direction()).collect();
        let grid =
            VertexGrid::new(ball.iter().copied(), ball.len(), Bounds::of(ball.iter().copied()), DVec3::ZERO);
        for turn in 1..6 {
            let matrix = DMat4::from_translation(direction())
                * DMat4::from_axis_angle(direction().normalize(), turn.into());
            let (bounds, visited) = grid.search(matrix);
            assert_eq!(bounds, Bounds::of(ball.iter().map(|&point| matrix.transform_point3(point))));
            assert!(visited < ball.len() / 4, "{visited}");
        }
    }
}
