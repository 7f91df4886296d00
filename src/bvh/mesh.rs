//! Builds and refits the BVH of one mesh's triangles.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::DVec3;
use rayon::prelude::*;

use super::build::{Item, build};
use super::oriented::OrientedBoxes;
use super::tree::{Aabb, Node, Tree};
use super::triangle::Setup;

pub const LEAF_TRIANGLES: usize = 4;
/// A refitted tree is built anew once it costs this many times what it did.
const MOST_DECAY: f64 = 2.0;
/// One thread takes at least this many triangles or leaves at a time.
const SHARE: usize = 8192;

/// What a BVH needs to know of a mesh, apart from its triangles.
pub trait Surface: Send + Sync {
    fn vertex_count(&self) -> usize;

    fn vertex(&self, index: u32) -> DVec3;

    /// Returns four vertices, as their x, their y and their z.
    fn four_vertices(&self, indices: [u32; 4]) -> [[f64; 4]; 3];

    /// Says whether there is a surface at a point of a face that [may be cut out](Triangle::may_be_cut_out).
    /// `weights` are those of the face's corners.
    fn is_solid(&self, face: usize, weights: DVec3, hits_clear_texels: bool) -> bool;
}

#[derive(Clone, Copy)]
pub struct Triangle {
    pub vertices: [u32; 3],
    pub may_be_cut_out: bool,
    pub is_double_sided: bool,
}

/// Up to four triangles, in one cache line. A slot that is not used has one vertex three times, and so no area.
#[repr(C, align(64))]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Leaf {
    /// The rows are the triangles' first, second and third corners.
    pub(super) corners: [[u32; LEAF_TRIANGLES]; 3],
    /// Each is the triangle's number in its mesh, with the flags below.
    pub(super) faces: [u32; LEAF_TRIANGLES],
}

impl Leaf {
    pub(super) const MAY_BE_CUT_OUT: u32 = 1 << 31;
    pub(super) const DOUBLE_SIDED: u32 = 1 << 30;
    pub(super) const FACE: u32 = Self::DOUBLE_SIDED - 1;

    fn new(items: &[Item], triangle: impl Fn(u32) -> Triangle) -> Self {
        let mut leaf = Self::zeroed();
        for (slot, item) in items.iter().enumerate() {
            let Triangle { vertices, may_be_cut_out, is_double_sided } = triangle(item.number);
            for (row, vertex) in leaf.corners.iter_mut().zip(vertices) {
                row[slot] = vertex;
            }
            leaf.faces[slot] = item.number
                | if may_be_cut_out { Self::MAY_BE_CUT_OUT } else { 0 }
                | if is_double_sided { Self::DOUBLE_SIDED } else { 0 };
        }
        let first = leaf.corners[0][0];
        leaf.corners.iter_mut().for_each(|row| row[items.len()..].fill(first));
        leaf
    }
}

#[derive(Debug)]
pub struct MeshBvh<M> {
    pub tree: Tree,
    pub leaves: Arc<Vec<Leaf>>,
    pub surface: M,
    pub(super) oriented: OrientedBoxes,
    /// This is the tree's cost when it was built. It is found at the first refit.
    first_cost: Option<f64>,
}

impl<M: Surface> MeshBvh<M> {
    /// `origin` should lie among the vertices, and `triangle` gives each of the mesh's `count` faces.
    pub fn new(surface: M, origin: DVec3, count: usize, triangle: impl Fn(u32) -> Triangle + Sync) -> Self {
        let item = |face: u32| Item::new(face, box_round(&surface, &triangle(face).vertices, origin));
        let mut items: Vec<Item> = (0..count as u32).into_par_iter().with_min_len(SHARE).map(item).collect();
        let (tree, starts) = build(origin, &mut items, LEAF_TRIANGLES);
        let leaf = |ends: &[u32]| Leaf::new(&items[ends[0] as usize..ends[1] as usize], &triangle);
        let leaves = Arc::new(starts.par_windows(2).with_min_len(SHARE).map(leaf).collect());
        Self::assemble(tree, leaves, surface, None)
    }

    fn assemble(tree: Tree, leaves: Arc<Vec<Leaf>>, surface: M, first_cost: Option<f64>) -> Self {
        let triangle = |leaf: usize, slot: usize| {
            leaves[leaf].corners.map(|row| surface.vertex(row[slot]) - tree.origin)
        };
        let oriented = OrientedBoxes::new(&tree, |leaf| std::array::from_fn(|slot| triangle(leaf, slot)));
        Self { tree, leaves, surface, oriented, first_cost }
    }

    /// Fits the same tree round vertices that have moved. Gives the surface back if a new tree would be much quicker.
    pub fn refit(&self, surface: M, origin: DVec3) -> Result<Self, M> {
        let leaf_box = |leaf: &Leaf| box_round(&surface, leaf.corners.as_flattened(), origin);
        let leaf_boxes: Vec<Aabb> = self.leaves.par_iter().with_min_len(SHARE).map(leaf_box).collect();
        let tree = Tree::fit(origin, Vec::<Node>::clone(&self.tree.nodes), |leaf| leaf_boxes[leaf]);
        let first_cost = self.first_cost.unwrap_or_else(|| self.tree.cost());
        if tree.cost() <= MOST_DECAY * first_cost {
            Ok(Self::assemble(tree, self.leaves.clone(), surface, Some(first_cost)))
        } else {
            Err(surface)
        }
    }

    #[inline(always)]
    pub(super) fn set_up<S: Simd>(&self, simd: S, leaf: &Leaf, origin: DVec3) -> Setup<f64x4<S>> {
        let origin =
            [f64x4::splat(simd, origin.x), f64x4::splat(simd, origin.y), f64x4::splat(simd, origin.z)];
        let [a, b, c] = leaf.corners;
        Setup::new([self.gather(simd, a), self.gather(simd, b), self.gather(simd, c)], origin)
    }

    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, indices: [u32; 4]) -> [f64x4<S>; 3] {
        let [x, y, z] = self.surface.four_vertices(indices);
        [f64x4::load_array(simd, x), f64x4::load_array(simd, y), f64x4::load_array(simd, z)]
    }

    /// `face` has its flags, and `weights` are those of the second and third corner.
    #[inline(always)]
    pub(super) fn is_solid(&self, face: u32, [second, third]: [f64; 2], hits_clear_texels: bool) -> bool {
        let weights = DVec3::new(1.0 - second - third, second, third);
        face & Leaf::MAY_BE_CUT_OUT == 0
            || self.surface.is_solid((face & Leaf::FACE) as usize, weights, hits_clear_texels)
    }
}

#[inline(always)]
fn box_round(surface: &impl Surface, vertices: &[u32], origin: DVec3) -> Aabb {
    let offsets = vertices.iter().map(|&vertex| (surface.vertex(vertex) - origin).as_vec3a());
    offsets.fold(Aabb::EMPTY, |bounds, offset| bounds.union(Aabb { min: offset, max: offset }))
}
