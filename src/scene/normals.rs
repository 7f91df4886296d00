//! Computes smooth vertex normals that keep sharp creases.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::weld;

/// This is cos 40°. A face whose normal differs from its neighbours' by more than that angle starts a crease.
const CREASE_COSINE: f32 = 0.766;
const END: u32 = u32::MAX;

/// Accumulates the faces round one position that are shaded as one smooth surface.
struct Fan {
    /// This is the sum of the faces' normals. Each is weighted by its corner angle, so that the triangulation does not
    /// matter.
    sum: Vec3,
    /// This is the index of the next fan at the same position.
    next: u32,
    vertex: u32,
}

/// Rewrites `indices` for a new list of vertices, and returns each new vertex's old index and normal. Vertices at the
/// same position are smoothed together, and are merged unless `keep_vertices_apart` is set.
pub fn smooth(positions: &[DVec3], indices: &mut [u32], keep_vertices_apart: bool) -> (Vec<u32>, Vec<Vec3>) {
    // Adding zero turns -0 into 0, so that the two are welded.
    let places = weld::firsts(positions.len(), positions.len(), |vertex| positions[vertex as usize] + 0.0);
    let mut first_fans = vec![END; positions.len()];
    let mut fans: Vec<Fan> = Vec::new();
    let mut vertex_numbers = FxHashMap::default();
    let mut vertices_and_fans = Vec::new();
    for triangle in indices.as_chunks_mut::<3>().0 {
        let (normal, angles) = normal_and_angles(triangle.map(|corner| positions[corner as usize]));
        for (corner, angle) in triangle.iter_mut().zip(angles) {
            let first = &mut first_fans[places[*corner as usize] as usize];
            let fan = join_fan(&mut fans, first, *corner, normal);
            fans[fan as usize].sum += normal * angle;
            *corner = if keep_vertices_apart {
                *vertex_numbers.entry((*corner, fan)).or_insert_with_key(|&pair| {
                    vertices_and_fans.push(pair);
                    vertices_and_fans.len() as u32 - 1
                })
            } else {
                fan
            };
        }
    }
    let normal_of = |fan: &Fan| fan.sum.normalize_or(Vec3::Z);
    if keep_vertices_apart {
        vertices_and_fans.iter().map(|&(vertex, fan)| (vertex, normal_of(&fans[fan as usize]))).unzip()
    } else {
        fans.iter().map(|fan| (fan.vertex, normal_of(fan))).unzip()
    }
}

/// Returns one normal for each vertex, ignoring creases.
pub fn of_vertices(positions: &[DVec3], indices: &[u32]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for triangle in indices.as_chunks::<3>().0 {
        let (normal, angles) = normal_and_angles(triangle.map(|corner| positions[corner as usize]));
        for (&corner, angle) in triangle.iter().zip(angles) {
            sums[corner as usize] += normal * angle;
        }
    }
    sums.into_iter().map(|sum| sum.normalize_or(Vec3::Z)).collect()
}

/// Returns a triangle's normal and its corner angles. The normal is zero if the triangle has no area.
fn normal_and_angles([a, b, c]: [DVec3; 3]) -> (Vec3, [f32; 3]) {
    let [ab, bc, ca] = [b - a, c - b, a - c].map(direction);
    let normal = ab.cross(bc).normalize_or_zero();
    if normal == Vec3::ZERO {
        return (normal, [0.0; 3]);
    }
    let (at_a, at_b) = (ab.angle_between(-ca), bc.angle_between(-ab));
    (normal, [at_a, at_b, std::f32::consts::PI - at_a - at_b].map(|angle| angle.max(1e-4)))
}

/// Normalises an edge. It uses f32, which is faster, unless the squared length would not fit.
fn direction(edge: DVec3) -> Vec3 {
    if edge.abs().max_element() > 1e-15 {
        edge.as_vec3().normalize_or_zero()
    } else {
        edge.normalize_or_zero().as_vec3()
    }
}

/// Adds a face to a fan with a similar normal, or starts a new fan. Only a few distinct fans fit on a sphere, so the
/// search is short however many faces meet.
fn join_fan(fans: &mut Vec<Fan>, first: &mut u32, vertex: u32, normal: Vec3) -> u32 {
    let mut index = *first;
    while let Some(fan) = fans.get(index as usize) {
        if normal == Vec3::ZERO || fan.sum.dot(normal) >= CREASE_COSINE * fan.sum.length() {
            return index;
        }
        index = fan.next;
    }
    fans.push(Fan { sum: Vec3::ZERO, next: *first, vertex });
    *first = fans.len() as u32 - 1;
    *first
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The normals along the ridge of a roof whose two sides, sharing no vertex, differ by `degrees`.
    fn ridge_normals(degrees: f64) -> [Vec3; 2] {
        let (drop, reach) = (degrees.to_radians() / 2.0).sin_cos();
        let (east, west) = (DVec3::new(reach, -drop, 0.0), DVec3::new(-reach, -drop, 0.0));
        let mut indices = [0, 1, 2, 3, 4, 5];
        let (_, normals) =
            smooth(&[DVec3::ZERO, DVec3::Z, east, DVec3::ZERO, west, DVec3::Z], &mut indices, true);
        [normals[indices[0] as usize], normals[indices[3] as usize]]
    }

    #[test]
    fn a_gentle_ridge_is_smoothed_and_a_sharp_one_is_kept() {
        assert!(ridge_normals(30.0).iter().all(|normal| normal.abs_diff_eq(Vec3::Y, 1e-5)));
        let [east, west] = ridge_normals(90.0);
        assert!(east.abs_diff_eq(Vec3::new(1.0, 1.0, 0.0).normalize(), 1e-5), "{east}");
        assert!(west.abs_diff_eq(Vec3::new(-1.0, 1.0, 0.0).normalize(), 1e-5), "{west}");
    }
}
