//! A triangle or a point that may cover a sample, and what may hide it there.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::sample_grid::SampleGrid;

/// The side of the square of samples that a candidate has a bit for each of.
pub const WINDOW: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Candidate {
    /// Its place in its thread's share.
    pub number: u32,
    /// The first sample of its box, and a bit for each in the window that it may cover.
    pub first: u32,
    pub samples: u64,
    /// 1 / depth is no greater than this at any of them.
    pub nearness: f32,
}

/// For each sample, a 1 / depth that some surface there is certainly nearer than.
pub struct Occluders {
    /// The bits of positive floats sort as the floats do.
    bits: Vec<AtomicU32>,
    width: usize,
}

impl Occluders {
    pub fn new(grid: &SampleGrid) -> Self {
        Self { bits: (0..grid.width * grid.height).map(|_| AtomicU32::new(0)).collect(), width: grid.width }
    }

    /// Threads may overwrite each other's: whichever value is left is true.
    #[inline(always)]
    pub fn record(&self, first: u32, samples: u64, nearness: f32) {
        for sample in self.at(first, samples) {
            sample.store(sample.load(Relaxed).max(nearness.to_bits()), Relaxed);
        }
    }

    #[inline(always)]
    pub fn may_show(&self, candidate: &Candidate) -> bool {
        let is_in_front = |sample: &AtomicU32| candidate.nearness >= f32::from_bits(sample.load(Relaxed));
        self.at(candidate.first, candidate.samples).any(is_in_front)
    }

    #[inline(always)]
    fn at(&self, first: u32, samples: u64) -> impl Iterator<Item = &AtomicU32> {
        set_bits(samples)
            .map(move |bit| &self.bits[first as usize + bit / WINDOW * self.width + bit % WINDOW])
    }
}

#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(bit)
    })
}
