//! Builds a tree from the top down, by the binned surface area heuristic (SAH) of Wald, 2007.
//!
//! Each split is chosen from a sample of the items. That makes the build about as quick as a sort, so that the
//! first picture of a large mesh need not wait long, and no second, finer tree is needed for later pictures.

use std::ops::Range;

use bytemuck::Zeroable;
use glam::{DVec3, Vec3, Vec3A};
use rayon::prelude::*;

use super::tree::{Aabb, BRANCHES, LEAF, Node, Tree};

const BINS: usize = 16;
const MOST_SAMPLES: usize = 64;
const MOST_RANKED: usize = 32;
/// A subtree of fewer items is built by one thread.
const FEWEST_FOR_THREADS: usize = 16_384;
/// Below this level items are split at their median, which bounds the depth of any tree.
const DEEPEST_SAH_LEVEL: usize = 16;

/// A triangle or an instance, on its way into a leaf.
#[repr(C, align(16))]
#[derive(Clone, Copy)]
pub struct Item {
    min: Vec3,
    pub number: u32,
    max: Vec3,
}

impl Item {
    #[inline(always)]
    pub fn new(number: u32, bounds: Aabb) -> Self {
        Self { min: bounds.min.into(), max: bounds.max.into(), number }
    }

    #[inline(always)]
    fn bounds(&self) -> Aabb {
        Aabb { min: self.min.into(), max: self.max.into() }
    }

    #[inline(always)]
    fn doubled_centre(&self) -> Vec3A {
        Vec3A::from(self.min) + Vec3A::from(self.max)
    }
}

/// Reorders `items` so that those of each leaf lie together. Returns the tree, and where each leaf's items begin,
/// followed by where the last one's end.
pub fn build(origin: DVec3, items: &mut [Item], leaf_size: usize) -> (Tree, Vec<u32>) {
    let mut whole = Subtree::default();
    whole.add_node(items, leaf_size, 0);
    let mut starts = vec![0];
    for (leaf, size) in whole.leaf_sizes.into_iter().enumerate() {
        starts.push(starts[leaf] + u32::from(size));
    }
    whole.nodes.shrink_to_fit();
    let leaf_box = |leaf: usize| bounds_of(&items[starts[leaf] as usize..starts[leaf + 1] as usize]);
    (Tree::fit(origin, whole.nodes, leaf_box), starts)
}

fn bounds_of(items: &[Item]) -> Aabb {
    items.iter().fold(Aabb::EMPTY, |bounds, item| bounds.union(item.bounds()))
}

/// Nodes that have their children, but no boxes yet.
#[derive(Default)]
struct Subtree {
    nodes: Vec<Node>,
    leaf_sizes: Vec<u8>,
}

impl Subtree {
    /// Returns what a parent holds to refer to these items.
    fn add_child(&mut self, items: &mut [Item], leaf_size: usize, level: usize) -> u32 {
        if items.len() > leaf_size {
            return self.add_node(items, leaf_size, level);
        }
        self.leaf_sizes.push(items.len() as u8);
        LEAF | (self.leaf_sizes.len() as u32 - 1)
    }

    fn add_node(&mut self, items: &mut [Item], leaf_size: usize, level: usize) -> u32 {
        let (index, uses_threads) = (self.nodes.len(), items.len() >= FEWEST_FOR_THREADS);
        self.nodes.push(Node::zeroed());
        let (ranges, count) = divide(items, leaf_size, level);
        let mut rest = items;
        let shares = ranges[..count].iter().filter_map(|range| rest.split_off_mut(..range.len()));
        if uses_threads {
            let build_apart = |share: &mut [Item]| {
                let mut subtree = Self::default();
                (subtree.add_child(share, leaf_size, level + 1), subtree)
            };
            let subtrees: Vec<_> = Vec::from_iter(shares).into_par_iter().map(build_apart).collect();
            for (slot, (root, subtree)) in subtrees.into_iter().enumerate() {
                self.nodes[index].children[slot] = self.append(root, subtree);
            }
        } else {
            for (slot, share) in shares.filter(|share| !share.is_empty()).enumerate() {
                self.nodes[index].children[slot] = self.add_child(share, leaf_size, level + 1);
            }
        }
        index as u32
    }

    /// Returns the new number of the subtree's `root`.
    fn append(&mut self, root: u32, subtree: Self) -> u32 {
        let (first_node, first_leaf) = (self.nodes.len() as u32, self.leaf_sizes.len() as u32);
        let moved = |child: u32| child + if child & LEAF == 0 { first_node } else { first_leaf };
        self.nodes.extend(subtree.nodes.into_iter().map(|node| Node {
            children: node.children.map(|child| if child == 0 { 0 } else { moved(child) }),
            ..node
        }));
        self.leaf_sizes.extend(subtree.leaf_sizes);
        moved(root)
    }
}

/// Shares the items out among a node's children, by splitting the largest share in two until there are eight.
fn divide(items: &mut [Item], leaf_size: usize, level: usize) -> ([Range<usize>; BRANCHES], usize) {
    let is_lowest = items.len() <= BRANCHES * leaf_size;
    // A share that fits one node of leaves stays whole, or the lowest nodes would be mostly empty.
    let smallest_share = if is_lowest { leaf_size } else { BRANCHES * leaf_size };
    let mut ranges = [const { 0..0 }; BRANCHES];
    ranges[0] = 0..items.len();
    for count in 1..BRANCHES {
        let largest = (0..count).max_by_key(|&slot| ranges[slot].len()).unwrap_or(0);
        let Range { start, end } = ranges[largest];
        if end - start <= smallest_share {
            return (ranges, count);
        }
        let share = &mut items[start..end];
        let by_sah = if is_lowest || level > DEEPEST_SAH_LEVEL { None } else { split_by_sah(share) };
        let middle = start + by_sah.unwrap_or_else(|| split_at_median(share, leaf_size));
        ranges[largest..=count].rotate_right(1);
        ranges[largest] = start..middle;
        ranges[largest + 1] = middle..end;
    }
    (ranges, BRANCHES)
}

fn bounds_of_centres<'a>(items: impl Iterator<Item = &'a Item>) -> Aabb {
    let centres = items.map(Item::doubled_centre);
    centres.fold(Aabb::EMPTY, |bounds, centre| bounds.union(Aabb { min: centre, max: centre }))
}

/// Splits across the longest axis, so that the first side fills its leaves. Returns how many items that side has.
fn split_at_median(items: &mut [Item], leaf_size: usize) -> usize {
    let centres = bounds_of_centres(items.iter());
    let axis = (centres.max - centres.min).max_position();
    let middle = items.len().div_ceil(leaf_size) / 2 * leaf_size;
    let centre = |item: &Item| item.min.as_ref()[axis] + item.max.as_ref()[axis];
    if items.len() > MOST_RANKED {
        items.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)));
        return middle;
    }
    // A few items are ranked by comparing each with all, which is quicker than sorting because it has no branches.
    let (mut keys, mut unsorted) = ([i32::MAX; MOST_RANKED], [items[0]; MOST_RANKED]);
    let steps_per_unit = 1e6 / (centres.max - centres.min)[axis].max(1e-30);
    for (index, item) in items.iter().enumerate() {
        keys[index] = (((centre(item) - centres.min[axis]) * steps_per_unit) as i32) << 5 | index as i32;
        unsorted[index] = *item;
    }
    for (&key, item) in keys.iter().zip(unsorted).take(items.len()) {
        items[keys.iter().map(|&other| u32::from(other < key)).sum::<u32>() as usize] = item;
    }
    middle
}

/// Returns how many items the first side has, or `None` if no plane parts the sample.
fn split_by_sah(items: &mut [Item]) -> Option<usize> {
    let sample = items.iter().step_by(items.len().div_ceil(MOST_SAMPLES));
    let centres = bounds_of_centres(sample.clone());
    let bins_per_unit = (BINS as f32 - 0.01) / (centres.max - centres.min).max(Vec3A::splat(1e-30));

    // Sort the sample into bins along each axis.
    let mut bins = [[(Aabb::EMPTY, 0.0); BINS]; 3];
    for item in sample {
        let places = ((item.doubled_centre() - centres.min) * bins_per_unit).as_ivec3().to_array();
        for (bins, place) in bins.iter_mut().zip(places) {
            let (bounds, count) = &mut bins[place as usize % BINS];
            (*bounds, *count) = (bounds.union(item.bounds()), *count + 1.0);
        }
    }

    // Sweep from both ends, for the plane that leaves the least area times count.
    let (mut least_cost, mut best) = (f32::INFINITY, None);
    for (axis, bins) in bins.iter().enumerate() {
        let add = |sum: (Aabb, f32), bin: usize| (sum.0.union(bins[bin].0), sum.1 + bins[bin].1);
        let (mut costs_above, mut sum) = ([0.0; BINS], (Aabb::EMPTY, 0.0));
        for bin in (1..BINS).rev() {
            sum = add(sum, bin);
            costs_above[bin] = if sum.1 > 0.0 { sum.0.area() * sum.1 } else { f32::INFINITY };
        }
        sum = (Aabb::EMPTY, 0.0);
        for (bin, cost_above) in costs_above.into_iter().enumerate().skip(1) {
            sum = add(sum, bin - 1);
            let cost = sum.0.area() * sum.1 + cost_above;
            if cost < least_cost {
                (least_cost, best) = (cost, Some((axis, bin)));
            }
        }
    }

    // Partition all the items without a branch, which could not be predicted.
    let (axis, bin) = best?;
    let plane = centres.min[axis] + bin as f32 / bins_per_unit[axis];
    let mut below = 0;
    for index in 0..items.len() {
        let is_below = items[index].min.as_ref()[axis] + items[index].max.as_ref()[axis] < plane;
        items.swap(below, index);
        below += usize::from(is_below);
    }
    (1..items.len()).contains(&below).then_some(below)
}
