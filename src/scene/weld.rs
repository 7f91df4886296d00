//! Finds the vertices that stand at one place.

use std::hash::BuildHasher;

use glam::DVec3;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// For each of `count` positions, the first that has the same bits. About `distinct` are different.
pub fn firsts(count: usize, distinct: usize, position: impl Fn(u32) -> DVec3) -> Vec<u32> {
    let bits = |vertex: u32| position(vertex).to_array().map(f64::to_bits);
    let hash = |vertex: &u32| FxBuildHasher.hash_one(bits(*vertex));
    // It holds only numbers, and so stays in the processor's cache.
    let mut seen = HashTable::with_capacity(distinct);
    let first_of = |vertex: u32| {
        let own = bits(vertex);
        *seen.entry(hash(&vertex), |&other| bits(other) == own, hash).or_insert(vertex).get()
    };
    (0..count as u32).map(first_of).collect()
}
