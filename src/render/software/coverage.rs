//! Which samples a small triangle may cover, and which it certainly does.

use std::array::from_fn;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::sample_grid::{Placed, SampleGrid, TOLERANCE};

/// A triangle whose box is wider or higher than this is simply kept.
const WINDOW: usize = 8;
/// So is one with a longer outline, for which f32 would not do.
const LONGEST_OUTLINE: f32 = 100.0;
/// Relative, of 1 / depth: f32's error in ours and in the GPU's.
const DEPTH_TOLERANCE: f32 = 1e-4;
/// Triangles examined side by side, as the lanes of vector instructions.
const LANES: usize = 16;

/// A triangle that may cover a sample.
#[derive(Clone, Copy)]
pub struct Candidate {
    /// Its place in its thread's share.
    pub number: u32,
    /// The first sample of its box, and a bit for each in the window that it may cover.
    first: u32,
    samples: u64,
    /// 1 / depth is no greater than this at any of them.
    nearness: f32,
}

impl Candidate {
    pub fn may_show(&self, grid: &SampleGrid, occluders: &[AtomicU32]) -> bool {
        let is_in_front = |sample: usize| self.nearness >= f32::from_bits(occluders[sample].load(Relaxed));
        samples_of(self.first, self.samples, grid).any(is_in_front)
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

#[inline(always)]
fn samples_of(first: u32, bits: u64, grid: &SampleGrid) -> impl Iterator<Item = usize> {
    set_bits(bits).map(move |bit| first as usize + bit / WINDOW * grid.width + bit % WINDOW)
}

/// A triangle's number, and its box as [`Placed::boxes`] defines it.
type Boxed = (u32, [i16; 4]);

/// Those of `triangles` that may cover a sample. What they certainly cover is recorded in `occluders`.
/// The device will leave out those whose area has `culled_sign`.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1"))]
pub fn candidates(
    triangles: &[[u32; 3]],
    placed: &Placed,
    grid: &SampleGrid,
    culled_sign: f32,
    occluders: Option<&[AtomicU32]>,
) -> Vec<Candidate> {
    // Whether a triangle passes a test is as good as random, so lists are filled without branching on it.
    let mut boxed: Vec<Boxed> = vec![(0, [0; 4]); triangles.len()];
    let mut count = 0;
    for (number, &[a, b, c]) in (0..).zip(triangles) {
        let (a, b, c) = (placed.boxes[a as usize], placed.boxes[b as usize], placed.boxes[c as usize]);
        let ends: [i16; 4] = from_fn(|end| a[end].min(b[end]).min(c[end]));
        boxed[count] = (number, ends);
        count += usize::from((ends[0] + ends[2] <= 0) & (ends[1] + ends[3] <= 0));
    }
    let mut found = vec![Candidate { number: 0, first: 0, samples: 0, nearness: 0.0 }; count + 1];
    let mut kept = 0;
    for some in boxed[..count].chunks(LANES) {
        let coverage = Triangles::gather(some, triangles, placed).examine(grid, culled_sign);
        for (lane, &(number, ends)) in some.iter().enumerate() {
            let first = (ends[1].max(0) as usize * grid.width + ends[0].max(0) as usize) as u32;
            found[kept] = Candidate {
                number,
                first,
                samples: coverage.may_cover[lane],
                nearness: coverage.nearness[lane],
            };
            kept += usize::from(coverage.may_cover[lane] != 0);
        }
        let Some(occluders) = occluders else { continue };
        let covering =
            (0..some.len()).fold(0, |lanes, lane| lanes | u64::from(coverage.covers[lane] != 0) << lane);
        for lane in set_bits(covering) {
            let first = (some[lane].1[1] as usize * grid.width + some[lane].1[0] as usize) as u32;
            for sample in samples_of(first, coverage.covers[lane], grid) {
                // The bits of positive floats sort as the floats do.
                occluders[sample].store(
                    occluders[sample].load(Relaxed).max(coverage.occludes_beyond[lane].to_bits()),
                    Relaxed,
                );
            }
        }
    }
    found.truncate(kept);
    found.shrink_to_fit();
    found
}

type Lanes = [f32; LANES];

/// Triangles, with their corners measured from the first sample of their boxes.
#[derive(Default)]
struct Triangles {
    x: [Lanes; 3],
    y: [Lanes; 3],
    nearness: [Lanes; 3],
    columns: [i32; LANES],
    rows: [i32; LANES],
}

struct Coverage {
    may_cover: [u64; LANES],
    covers: [u64; LANES],
    /// Bounds of 1 / depth over those samples.
    nearness: Lanes,
    occludes_beyond: Lanes,
}

impl Triangles {
    #[inline(always)]
    fn gather(boxed: &[Boxed], triangles: &[[u32; 3]], placed: &Placed) -> Self {
        let mut some = Self::default();
        for (lane, &(number, ends)) in (0..LANES).zip(boxed) {
            for (corner, &vertex) in triangles[number as usize].iter().enumerate() {
                let point = placed.points[vertex as usize];
                some.x[corner][lane] = point.x - f32::from(ends[0]);
                some.y[corner][lane] = point.y - f32::from(ends[1]);
                some.nearness[corner][lane] = point.z;
            }
            (some.columns[lane], some.rows[lane]) =
                ((1 - ends[0] - ends[2]).into(), (1 - ends[1] - ends[3]).into());
        }
        some
    }

    #[inline(always)]
    fn examine(&self, grid: &SampleGrid, culled_sign: f32) -> Coverage {
        // Each edge's function is positive inside, and moving the corners changes it by at most `tolerance`.
        let [mut at_first, mut per_column, mut per_row, mut tolerance] = [[[0.0; LANES]; 3]; 4];
        let mut coverage = Coverage {
            may_cover: [0; LANES],
            covers: [0; LANES],
            nearness: [0.0; LANES],
            occludes_beyond: [0.0; LANES],
        };
        let (mut columns, mut rows) = (self.columns, self.rows);
        for lane in 0..LANES {
            let along = |axis: &[Lanes; 3]| {
                [axis[1][lane] - axis[0][lane], axis[2][lane] - axis[1][lane], axis[0][lane] - axis[2][lane]]
            };
            let (along_x, along_y) = (along(&self.x), along(&self.y));
            let area = along_x[0] * along_y[1] - along_y[0] * along_x[1];
            let (winding, mut outline) = (1_f32.copysign(area), 0.0);
            for edge in 0..3 {
                at_first[edge][lane] =
                    winding * (along_y[edge] * self.x[edge][lane] - along_x[edge] * self.y[edge][lane]);
                (per_column[edge][lane], per_row[edge][lane]) =
                    (-winding * along_y[edge], winding * along_x[edge]);
                let length = along_x[edge].abs() + along_y[edge].abs() + 4.0 * TOLERANCE;
                (tolerance[edge][lane], outline) = (TOLERANCE * length, outline + length);
            }
            // Just outside its edges, and by rounding, the GPU follows the plane past the corners' depths.
            let [a, b, c] = [self.nearness[0][lane], self.nearness[1][lane], self.nearness[2][lane]];
            let (least, most) = (a.min(b).min(c), a.max(b).max(c));
            let slack = ((most - least) * 2.0 * TOLERANCE * outline / area.abs()).min(f32::MAX)
                + DEPTH_TOLERANCE * most
                + grid.buffer_tolerance;
            // An outline that is NaN has a corner that cannot be trusted.
            let is_small = (columns[lane].max(rows[lane]) <= WINDOW as i32) & (outline <= LONGEST_OUTLINE);
            coverage.nearness[lane] = if is_small { most + slack } else { f32::INFINITY };
            coverage.occludes_beyond[lane] =
                if winding == culled_sign { 0.0 } else { (least - slack).max(0.0) };
            coverage.may_cover[lane] = u64::from(!is_small & (most > 0.0));
            (columns[lane], rows[lane]) = if is_small { (columns[lane], rows[lane]) } else { (0, 0) };
        }
        let most_columns = columns.into_iter().fold(0, i32::max);
        for row in 0..rows.into_iter().fold(0, i32::max) {
            for column in 0..most_columns {
                let bit = 1 << (row * WINDOW as i32 + column);
                for lane in 0..LANES {
                    let is_in_box = (row < rows[lane]) & (column < columns[lane]);
                    let (mut not_outside, mut not_inside, mut inside) = (is_in_box, is_in_box, is_in_box);
                    for edge in 0..3 {
                        let value = at_first[edge][lane]
                            + per_column[edge][lane] * column as f32
                            + per_row[edge][lane] * row as f32;
                        not_outside &= value >= -tolerance[edge][lane];
                        not_inside &= value <= tolerance[edge][lane];
                        inside &= value > tolerance[edge][lane];
                    }
                    // Snapping can turn a sliver over, so that its inside is where all three are negative.
                    coverage.may_cover[lane] |= if not_outside | not_inside { bit } else { 0 };
                    coverage.covers[lane] |= if inside { bit } else { 0 };
                }
            }
        }
        coverage
    }
}
