//! Defines the primitives that survive coverage tests, and the conservative depth buffer that they are then tested
//! against.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::sample_grid::SampleGrid;

/// A candidate's coverage mask has one bit for each sample of a square with this side.
pub const WINDOW: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Candidate {
    /// This is the primitive's index within its thread's share of the work.
    pub number: u32,
    /// These are the index of the first sample of its bounding box, and a mask of the samples that it may cover.
    pub first: u32,
    pub samples: u64,
    /// This is an upper bound on 1 / depth over those samples.
    pub nearness: f32,
}

/// Holds a conservative depth buffer. At each sample, some surface is certainly nearer than the stored 1 / depth.
pub struct Occluders {
    /// The values are stored as bits, since the bits of positive floats sort in the same order as the floats.
    bits: Vec<AtomicU32>,
    width: usize,
}

impl Occluders {
    pub fn new(grid: &SampleGrid) -> Self {
        Self { bits: (0..grid.width * grid.height).map(|_| AtomicU32::new(0)).collect(), width: grid.width }
    }

    /// Records an occluder. Threads may overwrite each other's values, which is safe, since each value is a valid
    /// bound.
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
