//! Corrects a sort by centroids where two triangles lie close behind each other, as those of nested shells do.
//!
//! This follows Newell's algorithm (1972): each pair with overlapping boxes is compared at a point where both cover
//! the screen.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use rayon::prelude::*;

/// A triangle is compared with at most this many later ones in each cell of the grid.
const MOST_COMPARED: usize = 48;
/// A triangle that covers more cells than this is left where it is.
const MOST_CELLS: i32 = 400;

/// Returns the indices of `triangles` in a better back-to-front order than their present, rough one. Their x and y are
/// screen coordinates. Their z is linear in screen space, and is greater towards the viewer.
pub fn order(triangles: &[[DVec3; 3]]) -> Vec<u32> {
    let mut pairs = in_front_and_behind(triangles);
    pairs.par_sort_unstable();
    let behind = |own: u32| {
        &pairs[pairs.partition_point(|pair| pair.0 < own)..pairs.partition_point(|pair| pair.0 <= own)]
    };
    // This is a topological sort by depth-first search. It puts whatever is behind a triangle before it, and breaks
    // any cycle.
    let (mut sorted, mut is_seen, mut stack) = (Vec::new(), vec![false; triangles.len()], Vec::new());
    for first in 0..triangles.len() as u32 {
        if !std::mem::replace(&mut is_seen[first as usize], true) {
            stack.push((first, behind(first).iter()));
        }
        while let Some((own, rest)) = stack.last_mut() {
            if let Some(&(_, next)) = rest.find(|pair| !is_seen[pair.1 as usize]) {
                is_seen[next as usize] = true;
                stack.push((next, behind(next).iter()));
            } else {
                sorted.push(*own);
                stack.pop();
            }
        }
    }
    sorted
}

fn in_front_and_behind(triangles: &[[DVec3; 3]]) -> Vec<(u32, u32)> {
    let boxes: Vec<_> = triangles.iter().map(|[a, b, c]| (a.min(*b).min(*c), a.max(*b).max(*c))).collect();
    let mut sizes: Vec<_> = boxes.iter().map(|(min, max)| (max - min).xy().max_element()).collect();
    let side = 1.5 * *sizes.select_nth_unstable_by(boxes.len() / 2, f64::total_cmp).1;
    let cell_of =
        |point: DVec3| (point.xy() / side).floor().clamp(DVec2::splat(-1e4), DVec2::splat(1e4)).as_ivec2();
    let mut entries = Vec::new();
    for (number, &(min, max)) in (0..).zip(&boxes).filter(|(_, (min, max))| (max - min).is_finite()) {
        let (low, high) = (cell_of(min), cell_of(max));
        if (high - low + 1).element_product() <= MOST_CELLS {
            entries.extend((low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| ([x, y], number))));
        }
    }
    entries.par_sort_unstable();
    let compare = |cell: IVec2, first: u32, second: u32| {
        let ((min, max), (other_min, other_max)) = (boxes[first as usize], boxes[second as usize]);
        let (low, high) = (min.max(other_min), max.min(other_max));
        // A pair is compared in only one of the cells that both cover. Depth ranges that nearly overlap count too,
        // since the order may shift.
        let slack = DVec3::Z * (max.z - min.z + other_max.z - other_min.z);
        if !low.cmplt(high + slack).all() || cell_of(low) != cell {
            return None;
        }
        let lead = lead(triangles[first as usize], triangles[second as usize])?;
        Some(if lead > 0.0 { (first, second) } else { (second, first) })
    };
    let pairs_of = |(at, &(cell, first)): (usize, &([i32; 2], u32))| {
        let later = entries[at + 1..].iter().take(MOST_COMPARED).take_while(move |entry| entry.0 == cell);
        later.filter_map(move |&(_, second)| compare(cell.into(), first, second))
    };
    entries.par_iter().enumerate().flat_map_iter(pairs_of).collect()
}

/// Returns how far `first` is in front of `second` at the centre of their overlap on screen, if they overlap.
fn lead(first: [DVec3; 3], second: [DVec3; 3]) -> Option<f64> {
    let left_of = |[from, to]: [DVec3; 2], point: DVec3| (to - from).xy().perp_dot((point - from).xy());
    let edges = |[a, b, c]: [DVec3; 3]| [[b, c], [c, a], [a, b]];
    let area = |[a, b, c]: [DVec3; 3]| left_of([a, b], c);
    // Most pairs have a separating edge, which is a quick way out.
    let parts = |own, other: [DVec3; 3]| {
        edges(own).iter().any(|&edge| other.iter().all(|&corner| left_of(edge, corner) / area(own) < 1e-4))
    };
    if area(first) == 0.0 || area(second) == 0.0 || parts(first, second) || parts(second, first) {
        return None;
    }
    let weights = |point: DVec3| edges(second).map(|edge| left_of(edge, point) / area(second));
    let mut overlap = first.to_vec();
    for side in 0..3 {
        let corners = std::mem::take(&mut overlap);
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let [start, end] = [from, to].map(|point| weights(point)[side]);
            overlap.extend((start >= 0.0).then_some(from));
            overlap.extend((start * end < 0.0).then(|| from.lerp(to, start / (start - end))));
        }
    }
    let middle = overlap.iter().sum::<DVec3>() / overlap.len() as f64;
    let lead = middle.z - DVec3::from(weights(middle)).dot(second.map(|corner| corner.z).into());
    (lead.abs() > 1e-9 * middle.z.abs()).then_some(lead)
}
