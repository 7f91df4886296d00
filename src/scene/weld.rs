//! Welds vertices, by finding those that have the same position.

use std::hash::BuildHasher;

use glam::DVec3;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Returns, for each of `count` positions, the index of the first bit-identical position. `distinct` estimates how
/// many are different.
pub fn firsts(count: usize, distinct: usize, position: impl Fn(u32) -> DVec3) -> Vec<u32> {
    let bits = |vertex: u32| position(vertex).to_array().map(f64::to_bits);
    let hash = |vertex: &u32| FxBuildHasher.hash_one(bits(*vertex));
    // The table holds only indices, so it is small enough to stay in the processor's cache.
    let mut seen = HashTable::with_capacity(distinct);
    let first_of = |vertex: u32| {
        let own = bits(vertex);
        *seen.entry(hash(&vertex), |&other| bits(other) == own, hash).or_insert(vertex).get()
    };
    (0..count as u32).map(first_of).collect()
}
