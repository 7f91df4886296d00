//! Casts many unrelated rays, in an order that keeps the nodes they need in the processor's cache.

use glam::{DVec3, UVec3};
use rayon::prelude::*;

use super::mesh::Surface;
use super::query::{Hit, Ray};
use super::scene::SceneBvh;
use super::traversal::Stacks;

/// Rays are sorted by which cell of a grid they start in, and then by the signs of their directions.
const CELLS_ON_A_SIDE: u32 = 32;
const KEYS: usize = 8 * (CELLS_ON_A_SIDE as usize).pow(3);
/// Fewer rays than this are not sorted.
const FEWEST_TO_SORT: usize = KEYS / 8;
/// One thread takes this many rays at a time.
const SHARE: usize = 512;

impl<M: Surface> SceneBvh<M> {
    /// Returns what `cast` gives for each of `count` rays, in their own order. It runs on several threads.
    pub fn cast_each(
        &self,
        count: usize,
        ray: impl Fn(usize) -> Ray + Sync,
        cast: impl Fn(usize, Ray, &mut Stacks) -> Hit + Sync,
    ) -> Vec<Hit> {
        let order =
            if count < FEWEST_TO_SORT { Vec::from_iter(0..count as u32) } else { self.order(count, &ray) };
        let cast_share = |share: &[u32]| {
            // Fetching the rays in a loop of their own lets the waits for memory overlap.
            let (rays, stacks) =
                (Vec::from_iter(share.iter().map(|&index| ray(index as usize))), &mut Stacks::default());
            Vec::from_iter(share.iter().zip(rays).map(|(&index, ray)| cast(index as usize, ray, stacks)))
        };
        let shares: Vec<_> = order.par_chunks(SHARE).map(cast_share).collect();
        let mut hits = vec![Hit::NONE; count];
        order.iter().zip(shares.iter().flatten()).for_each(|(&index, &hit)| hits[index as usize] = hit);
        hits
    }

    /// This is a counting sort, so rays that share a key keep their order.
    fn order(&self, count: usize, ray: &(impl Fn(usize) -> Ray + Sync)) -> Vec<u32> {
        let [least, greatest] = [self.tree.bounds.min, self.tree.bounds.max].map(|corner| corner.as_dvec3());
        let cells_per_unit = DVec3::splat(CELLS_ON_A_SIDE.into()) / (greatest - least);
        // Morton order interleaves the bits of the three coordinates.
        let spread: [u32; CELLS_ON_A_SIDE as usize] = std::array::from_fn(|cell| {
            (0..CELLS_ON_A_SIDE.ilog2()).map(|bit| (cell as u32 >> bit & 1) << (3 * bit)).sum()
        });
        let key = |index: usize| {
            let Ray { origin, direction } = ray(index);
            let cell = ((origin - self.tree.origin - least) * cells_per_unit)
                .as_uvec3()
                .min(UVec3::splat(CELLS_ON_A_SIDE - 1));
            let [x, y, z] = cell.to_array().map(|cell| spread[cell as usize]);
            (x << 2 | y << 1 | z) << 3 | direction.is_negative_bitmask()
        };
        let keys: Vec<u32> = (0..count).into_par_iter().with_min_len(SHARE).map(key).collect();
        let mut places = vec![0_u32; KEYS + 1];
        keys.iter().for_each(|&key| places[key as usize + 1] += 1);
        (0..KEYS).for_each(|key| places[key + 1] += places[key]);
        let mut order = vec![0; count];
        for (index, &key) in (0..).zip(&keys) {
            order[places[key as usize] as usize] = index;
            places[key as usize] += 1;
        }
        order
    }
}
