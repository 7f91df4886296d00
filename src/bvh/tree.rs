//! Defines the nodes of a BVH, and the operations that do not depend on what its leaves hold.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec3A};

/// Every box, and every ray's origin, is padded by this share of its largest coordinate. That is eight times
/// f32's rounding error, and a slab test makes five such errors.
pub const PADDING: f32 = 1.0 / (1 << 21) as f32;
/// A child with this bit set is the number of a leaf. Any other child is the index of a node.
pub const LEAF: u32 = 1 << 31;
pub const BRANCHES: usize = 8;

/// An axis-aligned box, measured from its tree's origin.
#[derive(Clone, Copy, Debug)]
pub struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    /// No ray enters this box. Its sides are finite, so that arithmetic on them gives no NaN.
    pub const EMPTY: Self = Self { min: Vec3A::splat(f32::MAX), max: Vec3A::splat(-f32::MAX) };

    #[inline(always)]
    pub fn new(min: DVec3, max: DVec3) -> Self {
        Self { min: min.as_vec3a(), max: max.as_vec3a() }
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Returns half of the surface area, which is in proportion to the chance that a random ray enters the box.
    #[inline(always)]
    pub fn area(self) -> f32 {
        let size = (self.max - self.min).max(Vec3A::ZERO);
        size.x * size.y + (size.x + size.y) * size.z
    }

    /// Returns the largest coordinate of any corner.
    #[inline(always)]
    pub fn reach(self) -> f32 {
        self.min.abs().max(self.max.abs()).max_element()
    }

    #[inline(always)]
    pub fn padded(self) -> Self {
        let padding = PADDING * self.reach() + f32::MIN_POSITIVE;
        Self { min: self.min - padding, max: self.max + padding }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }
}

/// The boxes of eight children, stored side by side so that SIMD tests them all at once.
#[repr(C, align(32))]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Node {
    /// The rows are the least x, y and z, and then the greatest.
    pub sides: [[f32; BRANCHES]; 6],
    /// A slot that is not used holds 0, which is the root, and has an empty box.
    pub children: [u32; BRANCHES],
}

impl Node {
    pub fn child_box(&self, slot: usize) -> Aabb {
        let corner = |row: usize| Vec3::from([0, 1, 2].map(|axis| self.sides[row + axis][slot])).into();
        Aabb { min: corner(0), max: corner(3) }
    }
}

#[derive(Clone, Debug)]
pub struct Tree {
    /// The boxes are measured from this point, so that map coordinates keep their precision in f32.
    pub origin: DVec3,
    /// The root comes first, and every node comes before its children.
    pub nodes: Vec<Node>,
    pub bounds: Aabb,
}

impl Tree {
    /// Fits the boxes of `nodes` round the boxes of their leaves.
    pub(super) fn fit(origin: DVec3, mut nodes: Vec<Node>, leaf_box: impl Fn(usize) -> Aabb) -> Self {
        let mut node_boxes = vec![Aabb::EMPTY; nodes.len()];
        for (index, node) in nodes.iter_mut().enumerate().rev() {
            for slot in 0..BRANCHES {
                let child_box = match node.children[slot] {
                    0 => Aabb::EMPTY,
                    leaf if leaf & LEAF != 0 => leaf_box((leaf ^ LEAF) as usize).padded(),
                    child => node_boxes[child as usize],
                };
                for axis in 0..3 {
                    node.sides[axis][slot] = child_box.min[axis];
                    node.sides[3 + axis][slot] = child_box.max[axis];
                }
                node_boxes[index] = node_boxes[index].union(child_box);
            }
        }
        Self { origin, nodes, bounds: node_boxes[0] }
    }

    /// Returns how many boxes a random ray through the tree is expected to enter.
    pub(super) fn cost(&self) -> f64 {
        let boxes = self.nodes.iter().flat_map(|node| (0..BRANCHES).map(|slot| node.child_box(slot)));
        boxes.map(|child| f64::from(child.area())).sum::<f64>() / f64::from(self.bounds.area())
    }

    /// Says whether `test` holds for any leaf whose box overlaps the one from `min` to `max`.
    pub(super) fn any_leaf_in(&self, min: DVec3, max: DVec3, test: impl Fn(usize) -> bool) -> bool {
        let region = Aabb::new(min - self.origin, max - self.origin).padded();
        let mut pending = vec![0];
        while let Some(child) = pending.pop() {
            if child & LEAF == 0 {
                let node = &self.nodes[child as usize];
                let overlaps =
                    |&slot: &usize| node.children[slot] != 0 && node.child_box(slot).overlaps(region);
                pending.extend((0..BRANCHES).filter(overlaps).map(|slot| node.children[slot]));
            } else if test((child ^ LEAF) as usize) {
                return true;
            }
        }
        false
    }
}
