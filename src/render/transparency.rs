//! Sorts translucent triangles from back to front, across all the draws of a view.
//!
//! Sorting by centroids works for small triangles, but fails for large ones that are tilted or that intersect. So the
//! planes of large triangles first partition space, as in a BSP tree, and split the other large triangles that they
//! pass through.

use std::ops::Range;
use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::overlaps;
use crate::camera::Kind;
use crate::gpu::{PassView, Subset};
use crate::scene::{Blend, Chunk, Draw, Topology};

/// Above either of these two limits, whole draws are sorted by their centres instead.
const MOST_DRAWS: usize = 4096;
const MOST_TRIANGLES: usize = 1 << 23;
/// Every triangle of a mesh with no more than this many counts as large.
const COARSE_MESH: usize = 256;
/// Partitioning stops after this many tests of a triangle against a plane. Splitting a triangle counts as a hundred
/// tests.
const MOST_TESTS: usize = 4_000_000;
/// Up to this many small triangles are compared in pairs.
const MOST_PAIRED: usize = 100_000;
/// If the small triangles of several draws are interleaved, they are grouped into at most this many draw calls.
const MOST_MINGLED_CALLS: usize = 16_384;

/// Describes one item to sort: a triangle, part of a triangle, or a whole draw if it has no `vertices`.
#[derive(Clone, Copy)]
struct Piece {
    draw: u32,
    vertices: Option<[u32; 3]>,
    /// This is the centroid, in eye space.
    centre: Vec3,
    /// For a large triangle, this is its index in [`Sorter::shapes`].
    shape: Option<u32>,
}

#[derive(Clone, Copy)]
struct LargeTriangle {
    corners: [DVec3; 3],
    /// Each column holds the barycentric coordinates of one corner within the original triangle.
    weights: DMat3,
}

/// Holds the draws of a view, with the translucent ones last and sorted. A draw may appear many times, each time with
/// some of its triangles.
pub struct Sorted {
    pub subset: Option<Subset>,
    /// Each entry is the index of an original draw, and whether it refers to that draw's split triangles.
    order: Vec<(usize, bool)>,
    cut: FxHashMap<usize, Arc<Chunk>>,
}

impl Sorted {
    /// Sorts `draws`. `subset` lists their primitives that may be visible.
    pub fn new(draws: &[Draw], subset: Option<Subset>, pass_view: &PassView) -> Self {
        let sorts = pass_view.options.shading.rules().sorts_translucent;
        let (translucent, opaque): (Vec<_>, Vec<_>) =
            (0..draws.len()).partition(|&index| sorts && draws[index].is_translucent());
        let mut order: Vec<_> = opaque.iter().map(|&index| (index, false)).collect();
        if translucent.is_empty() {
            return Self { subset, order, cut: FxHashMap::default() };
        }
        let given =
            subset.unwrap_or_else(|| Subset { triangles: Vec::new(), ranges: vec![None; draws.len()] });
        let mut sorter = Sorter { shapes: Vec::new(), tests: 0, kind: pass_view.view.frustum.kind() };
        let eye_from_world = pass_view.view.pose.eye_from_world();
        let pieces = sorter.pieces(draws, &translucent, &given, pass_view);
        let pieces = sorter.back_to_front(pieces, &|piece| {
            let (draw, vertices) = (&draws[piece.draw as usize], piece.vertices?);
            let in_world = |vertex: u32| {
                draw.world_from_chunk.transform_point3(draw.chunk.positions[vertex as usize].as_dvec3())
            };
            Some(vertices.map(|vertex| eye_from_world.transform_point3(in_world(vertex))))
        });

        let mut subset = Subset {
            ranges: opaque.iter().map(|&index| given.ranges[index].clone()).collect(),
            triangles: given.triangles,
        };
        let mut points: FxHashMap<usize, Vec<Blend>> = FxHashMap::default();
        for piece in pieces {
            let draw = piece.draw as usize;
            let Some(mut vertices) = piece.vertices else {
                order.push((draw, false));
                subset.ranges.push(given.ranges[draw].clone());
                continue;
            };
            let weights = piece
                .shape
                .map(|shape| sorter.shapes[shape as usize].weights)
                .filter(|&own| own != DMat3::IDENTITY);
            if let Some(weights) = weights {
                let own = points.entry(draw).or_default();
                own.extend([0, 1, 2].map(|corner| Blend(vertices, weights.col(corner).as_vec3())));
                vertices = [3, 2, 1].map(|back| own.len() as u32 - back);
            }
            let start = 3 * subset.triangles.len() as u32;
            subset.triangles.push(vertices);
            match subset.ranges.last_mut() {
                Some(Some(Range { end, .. })) if order.last() == Some(&(draw, weights.is_some())) => {
                    *end += 3
                }
                _ => {
                    order.push((draw, weights.is_some()));
                    subset.ranges.push(Some(start..start + 3));
                }
            }
        }
        let cut = points
            .into_iter()
            .map(|(draw, points)| (draw, Arc::new(draws[draw].chunk.resampled(&points))))
            .collect();
        Self { subset: Some(subset), order, cut }
    }

    /// Returns the sorted draws that replace the original ones.
    pub fn draws<'a>(&'a self, given: &[Draw<'a>]) -> Vec<Draw<'a>> {
        let draw = |&(index, is_cut): &(usize, bool)| {
            if is_cut { Draw { chunk: &self.cut[&index], ..given[index] } } else { given[index] }
        };
        self.order.iter().map(draw).collect()
    }
}

struct Sorter {
    shapes: Vec<LargeTriangle>,
    tests: usize,
    kind: Kind,
}

/// Describes a splitting plane whose normal faces the viewer. A point within its thickness counts as lying in it.
#[derive(Clone, Copy)]
struct Plane {
    normal: DVec3,
    point: DVec3,
    thickness: f64,
}

impl Plane {
    fn height(self, point: DVec3) -> f64 {
        let height = self.normal.dot(point - self.point);
        if height.abs() <= self.thickness { 0.0 } else { height }
    }
}

impl Sorter {
    fn pieces(
        &mut self,
        draws: &[Draw],
        translucent: &[usize],
        given: &Subset,
        pass_view: &PassView,
    ) -> Vec<Piece> {
        let count: usize = translucent.iter().map(|&index| draws[index].chunk.triangles().len()).sum();
        let takes_triangles = pass_view.options.style.draws_triangles()
            && translucent.len() <= MOST_DRAWS
            && count <= MOST_TRIANGLES;
        let (mut pieces, eye_from_world) = (Vec::new(), pass_view.view.pose.eye_from_world());
        for &index in translucent {
            let (chunk, draw) = (draws[index].chunk, index as u32);
            let eye_from_chunk: DMat4 = eye_from_world * draws[index].world_from_chunk;
            if !takes_triangles || chunk.topology != Topology::Triangles {
                let centre = eye_from_chunk.transform_point3(chunk.bounds.centre() - chunk.origin).as_vec3();
                pieces.push(Piece { draw, vertices: None, centre, shape: None });
                continue;
            }
            let kept = given.ranges[index]
                .as_ref()
                .map(|range| &given.triangles[range.start as usize / 3..range.end as usize / 3]);
            let is_coarse = chunk.triangles().len() <= COARSE_MESH || chunk.bounds.is_flat();
            let longest = (chunk.bounds.radius() / 4.0).powi(2);
            for &vertices in kept.unwrap_or(chunk.triangles()) {
                let own @ [a, b, c] = vertices.map(|vertex| chunk.positions[vertex as usize].as_dvec3());
                let is_large =
                    is_coarse || [b - a, c - b, a - c].iter().any(|edge| edge.length_squared() > longest);
                let shape = is_large.then(|| {
                    self.add(LargeTriangle {
                        corners: own.map(|at| eye_from_chunk.transform_point3(at)),
                        weights: DMat3::IDENTITY,
                    })
                });
                let centre = eye_from_chunk.transform_point3((a + b + c) / 3.0).as_vec3();
                pieces.push(Piece { draw, vertices: Some(vertices), centre, shape });
            }
        }
        pieces
    }

    fn add(&mut self, shape: LargeTriangle) -> u32 {
        self.shapes.push(shape);
        self.shapes.len() as u32 - 1
    }

    /// Sorts the pieces. `corners_of` returns the eye-space corners of an unsplit triangle.
    fn back_to_front(
        &mut self,
        pieces: Vec<Piece>,
        corners_of: &dyn Fn(&Piece) -> Option<[DVec3; 3]>,
    ) -> Vec<Piece> {
        let mut sorted = Vec::with_capacity(pieces.len());
        // This is a stack of cells, with the furthest on top. Each has a flag that says whether it is already sorted.
        let mut cells = vec![(pieces, false)];
        while let Some((mut cell, is_in_order)) = cells.pop() {
            if !is_in_order && cell.len() > 1 {
                if let Some(plane) = self.splitter(&cell) {
                    let [behind, within, before] = self.partition(cell, plane);
                    cells.extend([(before, false), (within, true), (behind, false)]);
                    continue;
                }
                cell.par_sort_by(|a, b| a.centre.z.total_cmp(&b.centre.z));
                if cell.len() <= MOST_PAIRED {
                    let triangles: Vec<_> =
                        cell.iter().map(|piece| self.in_picture(piece, corners_of)).collect();
                    cell =
                        overlaps::order(&triangles).into_iter().map(|place| cell[place as usize]).collect();
                }
                group_by_draw(&mut cell);
            }
            sorted.extend(cell);
        }
        sorted
    }

    /// Returns corners as [`overlaps::order`] takes them. They are NaN for a whole draw, and behind the eye.
    fn in_picture(&self, piece: &Piece, corners_of: &dyn Fn(&Piece) -> Option<[DVec3; 3]>) -> [DVec3; 3] {
        let corners =
            piece.shape.map(|shape| self.shapes[shape as usize].corners).or_else(|| corners_of(piece));
        match (corners, self.kind) {
            (Some(corners), Kind::Orthographic) => corners,
            (Some(corners), _) if corners.iter().all(|own| own.z < 0.0) => {
                corners.map(|own| own.with_z(1.0) / -own.z)
            }
            _ => [DVec3::NAN; 3],
        }
    }

    /// Chooses a splitting plane from a few large triangles: the one that splits the fewest others and divides the
    /// cell most evenly.
    fn splitter(&mut self, cell: &[Piece]) -> Option<Plane> {
        if self.tests > MOST_TESTS {
            return None;
        }
        self.tests += cell.len();
        let large: Vec<_> =
            cell.iter().filter_map(|piece| Some(self.shapes[piece.shape? as usize].corners)).collect();
        let cost = |plane: &Plane| {
            let (mut cuts, mut lean) = (0, 0_i32);
            for corners in large.iter().step_by(large.len() / 32 + 1) {
                let heights = corners.map(|corner| plane.height(corner));
                let [is_before, is_behind] =
                    [1.0, -1.0].map(|side| heights.iter().any(|height| height * side > 0.0));
                cuts += i32::from(is_before && is_behind);
                lean += i32::from(is_before) - i32::from(is_behind);
            }
            8 * cuts + lean.abs()
        };
        large
            .iter()
            .step_by(large.len() / 6 + 1)
            .filter_map(|&corners| self.plane_of(corners))
            .min_by_key(cost)
    }

    fn plane_of(&self, [a, b, c]: [DVec3; 3]) -> Option<Plane> {
        let normal = (b - a).cross(c - a).try_normalize()?;
        let to_viewer = if self.kind == Kind::Perspective { -a } else { DVec3::Z };
        let thickness = 1e-6 * (b - a).length().max((c - a).length()) + 1e-12 * a.length();
        Some(Plane { normal: normal * normal.dot(to_viewer).signum(), point: a, thickness })
    }

    /// Returns the pieces behind the plane, in it, and in front of it. A small triangle goes to the side of its
    /// centroid.
    fn partition(&mut self, cell: Vec<Piece>, plane: Plane) -> [Vec<Piece>; 3] {
        let mut sides = [Vec::new(), Vec::new(), Vec::new()];
        for piece in cell {
            let Some(shape) = piece.shape.map(|shape| self.shapes[shape as usize]) else {
                sides[if plane.height(piece.centre.as_dvec3()) < 0.0 { 0 } else { 2 }].push(piece);
                continue;
            };
            let heights = shape.corners.map(|corner| plane.height(corner));
            match (heights.iter().any(|&height| height < 0.0), heights.iter().any(|&height| height > 0.0)) {
                (true, false) => sides[0].push(piece),
                (false, false) => sides[1].push(piece),
                (false, true) => sides[2].push(piece),
                (true, true) => {
                    self.tests += 100;
                    self.keep_above(piece, shape, heights.map(|height| -height), &mut sides[0]);
                    self.keep_above(piece, shape, heights, &mut sides[2]);
                }
            }
        }
        sides
    }

    /// Clips a triangle to the side of the plane where its height is not negative, and adds the result to `side`.
    fn keep_above(&mut self, piece: Piece, shape: LargeTriangle, heights: [f64; 3], side: &mut Vec<Piece>) {
        let mut outline = Vec::with_capacity(4);
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            outline.extend((heights[from] >= 0.0).then_some(DVec3::AXES[from]));
            if heights[from] * heights[to] < 0.0 {
                outline.push(
                    DVec3::AXES[from].lerp(DVec3::AXES[to], heights[from] / (heights[from] - heights[to])),
                );
            }
        }
        let [a, b, c] = shape.corners;
        for pair in outline[1..].windows(2) {
            let part = DMat3::from_cols(outline[0], pair[0], pair[1]);
            let corners = [0, 1, 2].map(|corner| DMat3::from_cols(a, b, c) * part.col(corner));
            let centre = (corners.iter().sum::<DVec3>() / 3.0).as_vec3();
            side.push(Piece {
                centre,
                shape: Some(self.add(LargeTriangle { corners, weights: shape.weights * part })),
                ..piece
            });
        }
    }
}

/// Reorders nearby triangles by draw, when the exact order would take too many draw calls.
fn group_by_draw(cell: &mut [Piece]) {
    let count_calls = |cell: &[Piece]| cell.chunk_by(|a, b| a.draw == b.draw || b.vertices.is_none()).count();
    // Each round doubles the number of consecutive triangles that are regrouped.
    let mut slice = 2;
    while count_calls(cell) > MOST_MINGLED_CALLS && slice < cell.len() {
        slice *= 2;
        cell.par_chunks_mut(slice).for_each(|own| own.sort_by_key(|piece| piece.draw));
    }
}
