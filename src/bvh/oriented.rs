//! Adds oriented bounding boxes (OBBs) to the parts of a tree that hold long, thin triangles.
//!
//! The axis-aligned box of a slanting sliver is nearly empty, so in a fan or a finely cut cylinder a ray would enter a
//! fixed share of all the boxes. Those children get a second box, along the slivers, as in Woop and others, 2014.

use std::ops::Range;

use glam::{DMat3, DVec3, Mat3A, Vec3A};

use super::tree::{Aabb, BRANCHES, LEAF, PADDING, Tree};

/// A subtree is crowded if the boxes of its leaves have this many times the area of its own. A surface has about 2.
const CROWDED: f32 = 12.0;
/// An oriented box is kept if its area is less than this share of the axis-aligned one's.
const WORTH_KEEPING: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Obb {
    pub box_from_tree: Mat3A,
    bounds: Aabb,
}

impl Obb {
    /// Returns the box as it lies from a ray's origin, with room for the rounding of both matrix products.
    #[inline(always)]
    pub fn seen_from(&self, origin: Vec3A, error: f32) -> Aabb {
        let padding = 4.0 * (PADDING * (origin.abs().element_sum() + self.bounds.reach()) + error);
        let origin = self.box_from_tree * origin;
        Aabb { min: self.bounds.min - origin - padding, max: self.bounds.max - origin + padding }
    }
}

#[derive(Debug, Default)]
pub struct OrientedBoxes {
    /// For each slot of each node, this is an index into `boxes`, or `u32::MAX`. It is empty if there are none.
    indices: Vec<u32>,
    boxes: Vec<Obb>,
}

impl OrientedBoxes {
    /// `triangles` gives those of a leaf, measured from the tree's origin.
    pub fn new(tree: &Tree, triangles: impl Fn(usize) -> [[DVec3; 3]; 4]) -> Self {
        let mut leaf_areas = vec![0.0; tree.nodes.len()];
        for (index, node) in tree.nodes.iter().enumerate().rev() {
            let area = |slot: usize| match node.children[slot] {
                child if child == 0 || child & LEAF != 0 => node.child_box(slot).area(),
                child => leaf_areas[child as usize],
            };
            leaf_areas[index] = (0..BRANCHES).map(area).sum();
        }
        let mut builder = Builder { tree, triangles, leaf_areas, made: Self::default() };
        builder.visit(0, builder.leaf_areas[0] > CROWDED * tree.bounds.area());
        builder.made
    }

    /// `place` is the index of a node times eight, plus a slot.
    #[inline(always)]
    pub fn get(&self, place: u32) -> Option<&Obb> {
        self.boxes.get(*self.indices.get(place as usize)? as usize)
    }
}

struct Builder<'a, F> {
    tree: &'a Tree,
    triangles: F,
    /// For each node, this is the total area of the boxes of all the leaves below it.
    leaf_areas: Vec<f32>,
    made: OrientedBoxes,
}

impl<F: Fn(usize) -> [[DVec3; 3]; 4]> Builder<'_, F> {
    /// Returns the leaves below a node, which are numbered in turn, and whether any child got an oriented box.
    fn visit(&mut self, index: usize, is_crowded: bool) -> (Range<usize>, bool) {
        let node = &self.tree.nodes[index];
        let (mut first, mut end, mut has_any) = (usize::MAX, 0, false);
        for (slot, &child) in node.children.iter().enumerate().filter(|&(_, &child)| child != 0) {
            let (area, number) = (node.child_box(slot).area(), (child & !LEAF) as usize);
            let (leaves, is_promising) = match child & LEAF {
                0 => self.visit(number, is_crowded || self.leaf_areas[number] > CROWDED * area),
                _ => (number..number + 1, is_crowded),
            };
            (first, end) = (first.min(leaves.start), leaves.end);
            if let Some(obb) = is_promising.then(|| self.box_round(leaves)).flatten()
                && obb.bounds.area() < WORTH_KEEPING * area
            {
                self.made.indices.resize(self.tree.nodes.len() * BRANCHES, u32::MAX);
                self.made.indices[index * BRANCHES + slot] = self.made.boxes.len() as u32;
                self.made.boxes.push(obb);
                has_any = true;
            }
        }
        (first..end, has_any)
    }

    /// The box lies along the longest edge of a triangle in the middle of these leaves, and in that triangle's plane.
    fn box_round(&self, leaves: Range<usize>) -> Option<Obb> {
        let [a, b, c] = (self.triangles)(leaves.start.midpoint(leaves.end))[0];
        let along = [b - a, c - b, a - c]
            .into_iter()
            .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
        let (along, normal) = (along.try_normalize()?, (b - a).cross(c - a).try_normalize()?);
        let box_from_tree = DMat3::from_cols(along, normal.cross(along), normal).transpose().as_mat3();
        let exactly = box_from_tree.as_dmat3();
        let corners = leaves.flat_map(&self.triangles).flatten().map(|corner| exactly * corner);
        let bounds = corners.fold(Aabb::EMPTY, |bounds, corner| bounds.union(Aabb::new(corner, corner)));
        Some(Obb { box_from_tree: box_from_tree.into(), bounds })
    }
}
