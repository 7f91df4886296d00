//! Finds which samples a small triangle may cover, and which it certainly covers.

use std::array::from_fn;

use super::candidate::{Candidate, Occluders, WINDOW, set_bits};
use super::sample_grid::{GridVertices, SampleGrid};

/// A triangle is always kept if its perimeter exceeds this many pixels, where f32 is too coarse, or if its box exceeds
/// the coverage mask.
const LONGEST_PERIMETER: f32 = 100.0;
/// This is the relative tolerance of 1 / depth. It covers f32 rounding both here and on the device.
const DEPTH_TOLERANCE: f32 = 1e-4;
/// This many triangles are tested together, in the lanes of SIMD instructions.
const LANES: usize = 16;

/// Holds a triangle's index, and its bounding box in the form of [`GridVertices::boxes`].
type TriangleBox = (u32, [i16; 4]);

/// Returns those of `triangles` that may cover a sample, and records the samples that they certainly cover in
/// `occluders`. The device culls triangles whose signed area has `culled_sign`.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw+bmi1", "x86_64+avx2+bmi1"))]
pub fn candidates(
    triangles: &[[u32; 3]],
    placed: &GridVertices,
    grid: &SampleGrid,
    culled_sign: f32,
    occluders: Option<&Occluders>,
) -> Vec<Candidate> {
    // Whether a triangle passes a test is unpredictable, so the lists are filled without branches.
    let mut boxed: Vec<TriangleBox> = vec![(0, [0; 4]); triangles.len()];
    let mut count = 0;
    for (number, &[a, b, c]) in (0..).zip(triangles) {
        let (a, b, c) = (placed.boxes[a as usize], placed.boxes[b as usize], placed.boxes[c as usize]);
        let ends: [i16; 4] = from_fn(|end| a[end].min(b[end]).min(c[end]));
        boxed[count] = (number, ends);
        count += usize::from((ends[0] + ends[2] <= 0) & (ends[1] + ends[3] <= 0));
    }
    let mut found = vec![Candidate::default(); count + 1];
    let mut kept = 0;
    for some in boxed[..count].chunks(LANES) {
        let coverage =
            Triangles::gather(some, triangles, placed).examine(grid, placed.tolerance, culled_sign);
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
            occluders.record(first, coverage.covers[lane], coverage.occludes_beyond[lane]);
        }
    }
    found.truncate(kept);
    found.shrink_to_fit();
    found
}

type Lanes = [f32; LANES];

/// Holds a batch of triangles, with each one's corners measured from the first sample of its box.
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
    /// These bound 1 / depth over the covered samples.
    nearness: Lanes,
    occludes_beyond: Lanes,
}

impl Triangles {
    #[inline(always)]
    fn gather(boxed: &[TriangleBox], triangles: &[[u32; 3]], placed: &GridVertices) -> Self {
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
    fn examine(&self, grid: &SampleGrid, tolerance: f32, culled_sign: f32) -> Coverage {
        // Each edge function is positive inside the triangle. It is scaled so that moving the corners by `tolerance`
        // changes it by at most 1.
        let [mut at_first, mut per_column, mut per_row] = [[[0.0; LANES]; 3]; 3];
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
                let length = along_x[edge].abs() + along_y[edge].abs() + 4.0 * tolerance;
                let scale = winding / (tolerance * length);
                at_first[edge][lane] =
                    scale * (along_y[edge] * self.x[edge][lane] - along_x[edge] * self.y[edge][lane]);
                per_column[edge][lane] = -scale * along_y[edge];
                per_row[edge][lane] = scale * along_x[edge];
                outline += length;
            }
            // Just outside the edges, and through rounding, the device extrapolates depth beyond that of the corners.
            let [a, b, c] = [self.nearness[0][lane], self.nearness[1][lane], self.nearness[2][lane]];
            let (least, most) = (a.min(b).min(c), a.max(b).max(c));
            let slack = ((most - least) * 2.0 * tolerance * outline / area.abs()).min(f32::MAX)
                + DEPTH_TOLERANCE * most
                + grid.buffer_tolerance;
            // A perimeter of NaN means that a corner's position is unreliable.
            let is_small = (columns[lane].max(rows[lane]) <= WINDOW as i32) & (outline <= LONGEST_PERIMETER);
            coverage.nearness[lane] = if is_small { most + slack } else { f32::INFINITY };
            coverage.occludes_beyond[lane] =
                if winding == culled_sign { 0.0 } else { (least - slack).max(0.0) };
            coverage.may_cover[lane] = u64::from(!is_small & (most > 0.0));
            (columns[lane], rows[lane]) = if is_small { (columns[lane], rows[lane]) } else { (0, 0) };
        }
        let most_columns = columns.into_iter().fold(0, i32::max);
        for row in 0..rows.into_iter().fold(0, i32::max) {
            let (mut may_cover, mut covers) = ([0_u32; LANES], [0_u32; LANES]);
            for column in 0..most_columns {
                for lane in 0..LANES {
                    let value = |edge: usize| {
                        at_first[edge][lane]
                            + per_row[edge][lane] * row as f32
                            + per_column[edge][lane] * column as f32
                    };
                    let (a, b, c) = (value(0), value(1), value(2));
                    let (least, most) = (lesser(lesser(a, b), c), greater(greater(a, b), c));
                    // Vertex snapping can flip a sliver, and its inside is then where all three edge functions are
                    // negative.
                    may_cover[lane] |= if (least >= -1.0) | (most <= 1.0) { 1 << column } else { 0 };
                    covers[lane] |= if least > 1.0 { 1 << column } else { 0 };
                }
            }
            for lane in 0..LANES {
                let in_box = if row < rows[lane] { (1 << columns[lane]) - 1 } else { 0 };
                coverage.may_cover[lane] |= u64::from(may_cover[lane] & in_box) << (row * WINDOW as i32);
                coverage.covers[lane] |= u64::from(covers[lane] & in_box) << (row * WINDOW as i32);
            }
        }
        coverage
    }
}

/// Returns the minimum in one instruction. `f32::min` takes three, because it handles NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
