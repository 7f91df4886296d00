//! Whether a triangle stands between the eye and a point. Points and lines hide nothing.

use std::ops::RangeInclusive;

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Vec2};

use super::depths::clipped;
use super::group::Group;
use super::{Alpha, Bounds, Ray, Scene};

/// Of a point's distance. A surface closer to it than this is the one that it lies on.
const ON_THE_SURFACE: f64 = 1e-5;

/// What the points are seen through.
pub struct Sight<'a> {
    pub eye_from_world: DMat4,
    /// The rays are all along -Z, and not from the origin.
    pub is_parallel: bool,
    /// Whether a point of eye space is between the clip planes.
    pub is_drawn: &'a dyn Fn(DVec3) -> bool,
}

impl Scene {
    /// The points are in eye space.
    pub fn hides(&self, points: &[DVec3], sight: &Sight) -> Vec<bool> {
        let mut hidden = vec![false; points.len()];
        for grid in Grid::for_each_side(points, sight.is_parallel) {
            for (primitives, world_from_geometry) in self.placed_primitives() {
                let eye_from_geometry = sight.eye_from_world * world_from_geometry;
                for (number, corners) in primitives.triangles().enumerate() {
                    let corners = corners.map(|corner| eye_from_geometry.transform_point3(corner));
                    for index in grid.points_under(corners) {
                        hidden[index] = hidden[index]
                            || weights_in_front(points[index], corners, sight)
                                .is_some_and(|weights| is_solid(primitives.group, number, weights));
                    }
                }
            }
        }
        hidden
    }
}

fn weights_in_front(point: DVec3, corners: [DVec3; 3], sight: &Sight) -> Option<DVec3> {
    // From the point back towards the eye, as far as that is.
    let (direction, reach) = match sight.is_parallel {
        true => (DVec3::Z * point.length().max(f64::MIN_POSITIVE), f64::INFINITY),
        false => (-point, 1.0),
    };
    let ray = Ray { origin: point, direction };
    let crossing = ray.cross(corners).filter(|crossing| crossing.is_inside())?;
    let is_between = (ON_THE_SURFACE..reach).contains(&crossing.along);
    (is_between && (sight.is_drawn)(ray.at(crossing.along))).then_some(crossing.weights)
}

/// False where the material is cut out.
fn is_solid(group: &Group, triangle: usize, weights: DVec3) -> bool {
    let Alpha::Cutout(cutoff) = group.material.alpha() else { return true };
    let wedges = group.indices.as_chunks::<3>().0[triangle].map(|wedge| wedge as usize);
    let weights = weights.as_vec3();
    let mut alpha = group.material.color.w;
    if !group.colors.is_empty() {
        alpha *= (0..3)
            .map(|corner| weights[corner] * f32::from(group.colors[wedges[corner]][3]) / 255.0)
            .sum::<f32>();
    }
    if let Some(image) = group.material.texture.as_ref().and_then(|texture| texture.image())
        && !group.uvs.is_empty()
    {
        let uv: Vec2 = (0..3).map(|corner| weights[corner] * group.uvs[wedges[corner]]).sum();
        alpha *= f32::from(image.texel(uv, group.material.sampler)[3]) / 255.0;
    }
    alpha >= cutoff
}

/// Points sorted into cells by where they lie in a picture of one side of the eye.
struct Grid {
    side_from_eye: DMat3,
    is_parallel: bool,
    low: DVec2,
    high: DVec2,
    columns: usize,
    cells: Vec<Vec<u32>>,
}

impl Grid {
    fn for_each_side(points: &[DVec3], is_parallel: bool) -> Vec<Self> {
        let sides = [DVec3::NEG_Z, DVec3::Z, DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y];
        let mut members = [const { Vec::new() }; 6];
        for (index, point) in points.iter().enumerate() {
            // One side serves all of an ordinary lens.
            let is_ahead = is_parallel || -4.0 * point.z > point.truncate().abs().max_element();
            let closest = (0..6).max_by(|&a, &b| point.dot(sides[a]).total_cmp(&point.dot(sides[b])));
            members[closest.filter(|_| !is_ahead).unwrap_or(0)].push(index as u32);
        }
        let occupied = sides.into_iter().zip(members).filter(|(_, members)| !members.is_empty());
        occupied.map(|(side, members)| Self::new(side, is_parallel, points, &members)).collect()
    }

    fn new(side: DVec3, is_parallel: bool, points: &[DVec3], members: &[u32]) -> Self {
        let (across, along) = side.any_orthonormal_pair();
        let side_from_eye = DMat3::from_cols(across, along, side).transpose();
        let columns = (members.len() as f64).sqrt().min(1024.0) as usize;
        let (low, high) = (DVec2::ZERO, DVec2::ZERO);
        let mut grid = Self {
            side_from_eye,
            is_parallel,
            low,
            high,
            columns,
            cells: vec![Vec::new(); columns * columns],
        };
        let places: Vec<_> =
            members.iter().map(|&index| grid.place_of(side_from_eye * points[index as usize])).collect();
        let Bounds { min, max } = Bounds::of(places.iter().map(|place| place.extend(0.0)));
        let margin = 1e-9 * (min.abs().max(max.abs()).max_element() + 1e-100);
        grid.low = min.truncate() - margin;
        grid.high = max.truncate() + margin;
        for (&index, &place) in members.iter().zip(&places) {
            let [column, row] = grid.cell_of(place);
            grid.cells[row * columns + column].push(index);
        }
        grid
    }

    /// The point is in the side's own axes, with z ahead.
    fn place_of(&self, point: DVec3) -> DVec2 {
        if self.is_parallel { point.truncate() } else { point.truncate() / point.z.max(f64::MIN_POSITIVE) }
    }

    fn cell_of(&self, place: DVec2) -> [usize; 2] {
        let cell = (place - self.low) / (self.high - self.low) * self.columns as f64;
        cell.to_array().map(|along| (along as usize).min(self.columns - 1))
    }

    fn points_under(&self, corners: [DVec3; 3]) -> impl Iterator<Item = usize> {
        let [columns, rows] = self.cells_under(corners.map(|corner| self.side_from_eye * corner));
        let cells = rows.flat_map(move |row| columns.clone().map(move |column| row * self.columns + column));
        cells.flat_map(|cell| &self.cells[cell]).map(|&index| index as usize)
    }

    fn cells_under(&self, corners: [DVec3; 3]) -> [RangeInclusive<usize>; 2] {
        let outline =
            |corners: &[DVec3]| Bounds::of(corners.iter().map(|&corner| self.place_of(corner).extend(0.0)));
        let Bounds { min, max } = if self.is_parallel || corners.iter().all(|corner| corner.z > 0.0) {
            outline(&corners)
        } else {
            let sides = [
                DVec4::X - self.low.x * DVec4::Z,
                self.high.x * DVec4::Z - DVec4::X,
                DVec4::Y - self.low.y * DVec4::Z,
                self.high.y * DVec4::Z - DVec4::Y,
            ];
            outline(&sides.into_iter().fold(corners.to_vec(), |kept, plane| clipped(&kept, plane)))
        };
        let (min, max) = (min.truncate(), max.truncate());
        if min.cmpgt(self.high).any() || max.cmplt(self.low).any() {
            return [RangeInclusive::new(1, 0), RangeInclusive::new(1, 0)];
        }
        let (first, last) = (self.cell_of(min), self.cell_of(max));
        [first[0]..=last[0], first[1]..=last[1]]
    }
}
