//! Triangulates polygons of any shape. A simple fan would cover the notches of a concave one.

use glam::{DVec2, DVec3};

use crate::error::{Result, failed};
use crate::words::grouped;

/// Cutting ears takes time with the square of this: over a second for the worst of such faces.
const MOST_CONCAVE_CORNERS: usize = 100_000;

/// Appends triangles wound as the face is, and gives their number. `at` gives a corner's position.
pub fn triangulate(
    corners: &[u32],
    at: impl Fn(u32) -> DVec3 + Copy,
    triangles: &mut Vec<u32>,
) -> Result<usize> {
    let start = triangles.len();
    match *corners {
        [] | [_] | [_, _] => {}
        [a, b, c] => triangles.extend([a, b, c]),
        [a, b, c, d] => {
            let agreement = |[a, b, c, d]: [DVec3; 4]| (b - a).cross(c - a).dot((c - a).cross(d - a));
            let (along_ac, along_bd) = (agreement([a, b, c, d].map(at)), agreement([b, c, d, a].map(at)));
            triangles.extend(if along_ac >= 0.0 || along_ac >= along_bd {
                [a, b, c, a, c, d]
            } else {
                [b, c, d, b, d, a]
            });
        }
        [first, ..] => {
            let outline = flatten(&corners.iter().map(|&corner| at(corner) - at(first)).collect::<Vec<_>>());
            triangles.extend(cut(&outline)?.into_iter().flatten().map(|corner| corners[corner]));
        }
    }
    Ok((triangles.len() - start) / 3)
}

/// The outline in its own plane, anticlockwise.
fn flatten(points: &[DVec3]) -> Vec<DVec2> {
    let normal: DVec3 = points.windows(2).map(|edge| edge[0].cross(edge[1])).sum();
    let normal = normal.normalize_or(DVec3::Z);
    let across = normal.any_orthonormal_vector();
    let up = normal.cross(across);
    points.iter().map(|point| DVec2::new(point.dot(across), point.dot(up))).collect()
}

fn cut(outline: &[DVec2]) -> Result<Vec<[usize; 3]>> {
    let turn = |[a, b, c]: [usize; 3]| (outline[b] - outline[a]).perp_dot(outline[c] - outline[a]);
    let fan = (2..outline.len()).map(|corner| [0, corner - 1, corner]);
    if fan.clone().all(|triangle| turn(triangle) >= 0.0) {
        return Ok(fan.collect());
    }
    if outline.len() > MOST_CONCAVE_CORNERS {
        let [count, limit] = [outline.len(), MOST_CONCAVE_CORNERS].map(grouped);
        return Err(failed!(
            "a face that is not convex has {count} corners, and the limit is {limit}; export triangles"
        ));
    }
    let mut ears: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(outline.iter().map(|point| point.to_array()), &[], &mut ears);
    let anticlockwise = |&[a, b, c]: &[usize; 3]| if turn([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] };
    Ok(if ears.is_empty() { fan.collect() } else { ears.as_chunks().0.iter().map(anticlockwise).collect() })
}
