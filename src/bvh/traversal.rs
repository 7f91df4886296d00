//! Walks a tree from front to back, for one ray or for a packet.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec3A;

use super::mesh::{Leaf, MeshBvh};
use super::oriented::{Obb, OrientedBoxes};
use super::tree::{BRANCHES, LEAF, Node, PADDING, Tree};

/// A component of a direction is at least this share of the largest, so that its inverse is finite.
pub const LEAST_COMPONENT: f32 = 1e-18;
/// No limit is greater, and an empty box lies beyond this.
pub const FURTHEST_BOX: f32 = 1e37;

/// The slab test of Kay and Kajiya, 1986, for rays whose directions have the same signs.
pub struct Slabs {
    /// For each axis, these are the rows of a node by which the rays enter, and then those by which they leave.
    pub rows: [usize; 6],
    /// For each of those, this is the origin, moved so that the box seems larger.
    pub origins: [f32; 6],
    /// For each of those, this is the inverse of the direction that enters soonest, or leaves last.
    pub inverses: [f32; 6],
}

impl Slabs {
    /// `origin` is measured from the tree's, and may be off by `error`.
    #[inline(always)]
    pub fn new(origin: Vec3A, error: f32, entering: Vec3A, leaving: Vec3A) -> Self {
        let padding = Vec3A::splat(PADDING * origin.abs().max_element() + error).copysign(entering);
        let (ahead, behind) = (origin + padding, origin - padding);
        let [x, y, z] = entering.to_array().map(|inverse| if inverse < 0.0 { 3 } else { 0 });
        Self {
            rows: [x, 1 + y, 2 + z, 3 - x, 4 - y, 5 - z],
            origins: [ahead.x, ahead.y, ahead.z, behind.x, behind.y, behind.z],
            inverses: [entering.x, entering.y, entering.z, leaving.x, leaving.y, leaving.z],
        }
    }

    #[inline(always)]
    fn distances<S: Simd>(&self, simd: S, node: &Node, side: usize) -> f32x8<S> {
        let sides = f32x8::load_array_ref(simd, &node.sides[self.rows[side].min(5)]);
        (sides - self.origins[side]) * self.inverses[side]
    }
}

/// One ray, or a packet of them, as a tree's boxes see it.
pub trait Probe<S: Simd> {
    fn slabs(&self) -> &Slabs;

    /// Returns the least and the greatest distance at which any of the rays can still hit something.
    fn limits(&self) -> (f32, f32);

    /// Looks more closely at a child that the slab test let through, and returns a bit for each ray that enters it.
    fn entering(&self, node: &Node, slot: usize) -> u64;

    fn enters_oriented(&self, simd: S, obb: &Obb) -> bool;
}

#[derive(Clone, Copy, Default)]
struct Entry {
    distance: f32,
    /// This is the index of a node times eight, plus the slot of one of its children.
    place: u32,
}

/// The children that are still to be visited, with the nearest on top. The builder's bound on depth keeps them to 256.
pub struct Stack([Entry; 256]);

/// Working memory for casts, which is kept from one to the next to save clearing it.
pub struct Stacks {
    pub(super) scene: Stack,
    pub(super) mesh: Stack,
}

impl Default for Stacks {
    fn default() -> Self {
        Self { scene: Stack([Entry::default(); 256]), mesh: Stack([Entry::default(); 256]) }
    }
}

pub struct Traversal<'a> {
    nodes: &'a [Node],
    /// The top level has neither of these. The leaves are here only to be prefetched.
    leaves: &'a [Leaf],
    oriented: Option<&'a OrientedBoxes>,
    entries: &'a mut [Entry; 256],
    count: u8,
}

impl<'a> Traversal<'a> {
    #[inline(always)]
    pub fn of_scene<S: Simd>(simd: S, tree: &'a Tree, probe: &impl Probe<S>, stack: &'a mut Stack) -> Self {
        Self { nodes: &tree.nodes, leaves: &[], oriented: None, entries: &mut stack.0, count: 0 }
            .start(simd, probe)
    }

    #[inline(always)]
    pub fn of_mesh<S: Simd, M>(
        simd: S,
        mesh: &'a MeshBvh<M>,
        probe: &impl Probe<S>,
        stack: &'a mut Stack,
    ) -> Self {
        let (nodes, leaves, oriented) = (&mesh.tree.nodes, &mesh.leaves, Some(&mesh.oriented));
        Self { nodes, leaves, oriented, entries: &mut stack.0, count: 0 }.start(simd, probe)
    }

    #[inline(always)]
    fn start<S: Simd>(mut self, simd: S, probe: &impl Probe<S>) -> Self {
        if let Some(nearest) = self.open(simd, probe, 0) {
            self.entries[usize::from(self.count)] = nearest;
            self.count += 1;
        }
        self
    }

    /// Returns the next leaf that the probe enters, and a bit for each ray that does.
    #[inline(always)]
    pub fn next_leaf<S: Simd>(&mut self, simd: S, probe: &impl Probe<S>) -> Option<(usize, u64)> {
        loop {
            self.count = self.count.checked_sub(1)?;
            let mut entry = self.entries[usize::from(self.count)];
            if entry.distance > probe.limits().1 {
                continue;
            }
            loop {
                let (node, slot) =
                    (&self.nodes[entry.place as usize / BRANCHES], entry.place as usize % BRANCHES);
                let rays = probe.entering(node, slot);
                if rays == 0 {
                    break;
                }
                if let Some(obb) = self.oriented.and_then(|oriented| oriented.get(entry.place))
                    && !probe.enters_oriented(simd, obb)
                {
                    break;
                }
                let child = node.children[slot];
                if child & LEAF != 0 {
                    return Some(((child ^ LEAF) as usize, rays));
                }
                let Some(nearest) = self.open(simd, probe, child) else { break };
                entry = nearest;
            }
        }
    }

    /// Tests a node's eight children. Returns the nearest that is entered, and pushes the others.
    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, probe: &impl Probe<S>, index: u32) -> Option<Entry> {
        let (node, slabs, (near, far)) = (&self.nodes[index as usize], probe.slabs(), probe.limits());
        let enter = (slabs.distances(simd, node, 0).max(slabs.distances(simd, node, 1)))
            .max(slabs.distances(simd, node, 2).max(near));
        let leave = (slabs.distances(simd, node, 3).min(slabs.distances(simd, node, 4)))
            .min(slabs.distances(simd, node, 5).min(far));
        let mut entered = enter.simd_le(leave).to_bitmask() as u32;
        if entered == 0 {
            return None;
        }
        let (distances, nodes, leaves) = (enter.to_array(), self.nodes.as_ptr(), self.leaves.as_ptr());
        let take = |entered: &mut u32| {
            let slot = entered.trailing_zeros() % BRANCHES as u32;
            *entered &= *entered - 1;
            let child = node.children[slot as usize];
            let (node, leaf) =
                (nodes.wrapping_add(child as usize), leaves.wrapping_add((child ^ LEAF) as usize));
            let address = std::hint::select_unpredictable(child & LEAF == 0, node.cast::<u8>(), leaf.cast());
            (0..4).for_each(|line| prefetch(address.wrapping_add(64 * line)));
            Entry { distance: distances[slot as usize], place: index * BRANCHES as u32 + slot }
        };
        let (mut nearest, bottom) = (take(&mut entered), self.count);
        while entered != 0 {
            let other = take(&mut entered);
            let is_nearer = other.distance < nearest.distance;
            let further = std::hint::select_unpredictable(is_nearer, nearest, other);
            nearest = std::hint::select_unpredictable(is_nearer, other, nearest);
            // This is one step of an insertion sort.
            let mut place = self.count;
            while place > bottom && self.entries[usize::from(place - 1)].distance < further.distance {
                self.entries[usize::from(place)] = self.entries[usize::from(place - 1)];
                place -= 1;
            }
            self.entries[usize::from(place)] = further;
            self.count += 1;
        }
        Some(nearest)
    }
}

/// Asks for memory that will soon be read. On a large mesh, waiting for it would be most of a cast's time.
#[inline(always)]
fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code, reason = "a prefetch reads nothing, and every x86-64 processor has it")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
