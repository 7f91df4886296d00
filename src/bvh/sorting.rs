//! Casts many unrelated rays, in an order that keeps the nodes they need in the processor's cache.

use std::ops::Range;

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

/// Rays in the world. The lists have one length, unless one has a single entry, which then serves every ray.
#[derive(Clone, Copy)]
pub struct Rays<'a> {
    pub origins: &'a [DVec3],
    pub directions: &'a [DVec3],
}

impl Rays<'_> {
    pub fn count(self) -> usize {
        if self.origins.len() == 1 { self.directions.len() } else { self.origins.len() }
    }

    #[inline]
    pub fn get(self, index: usize) -> Ray {
        let entry = |list: &[DVec3]| list[index.min(list.len() - 1)];
        Ray { origin: entry(self.origins), direction: entry(self.directions) }
    }

    pub fn slice(self, range: Range<usize>) -> Self {
        let [origins, directions] = [self.origins, self.directions]
            .map(|list| if list.len() == 1 { list } else { &list[range.clone()] });
        Self { origins, directions }
    }
}

impl<M: Surface> SceneBvh<M> {
    /// Returns what `cast` gives for each ray, in the rays' own order. It runs on several threads.
    pub fn cast_each(&self, rays: Rays, cast: impl Fn(usize, Ray, &mut Stacks) -> Hit + Sync) -> Vec<Hit> {
        let count = rays.count();
        let order = if count < FEWEST_TO_SORT { Vec::from_iter(0..count as u32) } else { self.order(rays) };
        let cast_share = |share: &[u32]| {
            // Each list is fetched in a loop of its own, so that the waits for memory overlap.
            let [origins, directions] = [rays.origins, rays.directions].map(|list| {
                let mut fetched = vec![list[0]; share.len()];
                if list.len() > 1 {
                    fetched.iter_mut().zip(share).for_each(|(vector, &index)| *vector = list[index as usize]);
                }
                fetched
            });
            let stacks = &mut Stacks::default();
            let own = |place: usize| Ray { origin: origins[place], direction: directions[place] };
            Vec::from_iter((0..share.len()).map(|place| cast(share[place] as usize, own(place), stacks)))
        };
        let shares: Vec<_> = order.par_chunks(SHARE).map(cast_share).collect();
        let mut hits = vec![Hit::NONE; count];
        order.iter().zip(shares.iter().flatten()).for_each(|(&index, &hit)| hits[index as usize] = hit);
        hits
    }

    /// This is a counting sort, so rays that share a key keep their order.
    fn order(&self, rays: Rays) -> Vec<u32> {
        let [least, greatest] = [self.tree.bounds.min, self.tree.bounds.max].map(|corner| corner.as_dvec3());
        let cells_per_unit = DVec3::splat(CELLS_ON_A_SIDE.into()) / (greatest - least);
        // Morton order interleaves the bits of the three coordinates.
        let spread: [u32; CELLS_ON_A_SIDE as usize] = std::array::from_fn(|cell| {
            (0..CELLS_ON_A_SIDE.ilog2()).map(|bit| (cell as u32 >> bit & 1) << (3 * bit)).sum()
        });
        let key = |index: usize| {
            let Ray { origin, direction } = rays.get(index);
            let cell = ((origin - self.tree.origin - least) * cells_per_unit)
                .as_uvec3()
                .min(UVec3::splat(CELLS_ON_A_SIDE - 1));
            let [x, y, z] = cell.to_array().map(|cell| spread[cell as usize]);
            (x << 2 | y << 1 | z) << 3 | direction.is_negative_bitmask()
        };
        let keys: Vec<u32> = (0..rays.count()).into_par_iter().with_min_len(SHARE).map(key).collect();
        let mut places = vec![0_u32; KEYS + 1];
        keys.iter().for_each(|&key| places[key as usize + 1] += 1);
        (0..KEYS).for_each(|key| places[key + 1] += places[key]);
        let mut order = vec![0; keys.len()];
        for (index, &key) in (0..).zip(&keys) {
            order[places[key as usize] as usize] = index;
            places[key as usize] += 1;
        }
        order
    }
}
