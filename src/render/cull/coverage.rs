//! Which samples a small triangle may cover, and which it certainly does.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Vec3, Vec3A, Vec3Swizzles};

use super::lattice::{Lattice, Placed};

/// A triangle whose box is wider or higher than this is simply kept.
const WINDOW: usize = 8;
/// So is one with a longer outline, for which f32 would not do.
const LONGEST_OUTLINE: f32 = 100.0;
/// Relative, of 1 / depth: f32's error in ours and in the GPU's.
const DEPTH_DOUBT: f32 = 1e-4;

/// A triangle that may cover a sample.
pub struct Candidate {
    pub corners: [u32; 3],
    /// The window's first sample, and a bit for each in it that may be covered.
    first: u32,
    samples: u64,
    /// 1 / depth is no greater than this at any of them.
    nearness: f32,
}

impl Candidate {
    fn kept(corners: [u32; 3]) -> Self {
        Self { corners, first: 0, samples: 1, nearness: f32::INFINITY }
    }

    pub fn may_show(&self, lattice: &Lattice, hider_at: impl Fn(usize) -> f32) -> bool {
        let mut left = self.samples;
        while left != 0 {
            let bit = left.trailing_zeros() as usize;
            if self.nearness >= hider_at(self.first as usize + bit / WINDOW * lattice.width + bit % WINDOW) {
                return true;
            }
            left &= left - 1;
        }
        false
    }
}

/// Those of `triangles` that may cover a sample. What they certainly cover is recorded in `hiders`.
pub fn candidates(
    triangles: &[[u32; 3]],
    placed: &Placed,
    lattice: &Lattice,
    hiders: Option<&[AtomicU32]>,
) -> Vec<Candidate> {
    const BATCH: usize = 256;
    let mut found = Vec::with_capacity(triangles.len() / 4);
    let mut boxed = [([0; 3], [0; 4]); BATCH];
    for batch in triangles.chunks(BATCH) {
        // Whether a box holds a sample is as good as random, so this loop has no branch on it.
        let mut count = 0;
        for &corners in batch {
            let [a, b, c] = corners.map(|corner| placed.boxes[corner as usize]);
            let ends: [i16; 4] = std::array::from_fn(|end| a[end].min(b[end]).min(c[end]));
            boxed[count % BATCH] = (corners, ends);
            count += usize::from((ends[0] + ends[2] <= 0) & (ends[1] + ends[3] <= 0));
        }
        found.extend(
            boxed[..count]
                .iter()
                .filter_map(|&(corners, ends)| examine(corners, ends, placed, lattice, hiders)),
        );
    }
    found
}

#[inline]
fn examine(
    corners: [u32; 3],
    ends: [i16; 4],
    placed: &Placed,
    lattice: &Lattice,
    hiders: Option<&[AtomicU32]>,
) -> Option<Candidate> {
    let [a, b, c] = corners.map(|corner| placed.points[corner as usize]);
    let (columns, rows) = ((1 - ends[0] - ends[2]) as usize, (1 - ends[1] - ends[3]) as usize);
    // One lane for each corner, and for the edge that leaves it.
    let first = Vec3::new(ends[0].into(), ends[1].into(), 0.0);
    let [x, y, nearness] = [0, 1, 2].map(|axis| Vec3A::new(a[axis], b[axis], c[axis]) - first[axis]);
    let (along_x, along_y) = (x.yzx() - x, y.yzx() - y);
    let lengths = along_x.abs() + along_y.abs();
    let outline = lengths.element_sum();
    if columns.max(rows) > WINDOW || outline > LONGEST_OUTLINE {
        return (nearness.max_element() > 0.0).then(|| Candidate::kept(corners));
    }

    // Each edge's function is positive inside, and moving the corners changes it by at most `doubt`.
    let at_first = along_y * x - along_x * y;
    let area = at_first.element_sum();
    let [at_first, per_column, per_row] = [at_first, -along_y, along_x].map(|term| term * area.signum());
    let doubt = lattice.doubt * (lengths + 4.0 * lattice.doubt);
    let area_doubt = doubt.element_sum();
    // Just outside its edges, and by rounding, the GPU follows the plane past the corners' depths.
    let (least, most) = (nearness.min_element(), nearness.max_element());
    let slack = (most - least) * 2.0 * area_doubt / area.abs() + DEPTH_DOUBT * most + lattice.buffer_doubt;
    let hidden_beyond = (least - slack).max(0.0).to_bits();

    let first = ends[1] as usize * lattice.width + ends[0] as usize;
    let mut samples = 0;
    for row in 0..rows {
        for column in 0..columns {
            let edges = at_first + per_column * column as f32 + per_row * row as f32;
            // Snapping can turn a sliver over, so that its inside is where all three are negative.
            let may_cover = edges.cmpge(-doubt).all() | edges.cmple(doubt).all();
            samples |= u64::from(may_cover) << (row * WINDOW + column);
            if let Some(hiders) = hiders {
                let hider = &hiders[first + row * lattice.width + column];
                let bound = hidden_beyond * u32::from(edges.cmpgt(doubt).all());
                // The bits of positive floats sort as the floats do.
                if bound > hider.load(Relaxed) {
                    hider.store(bound, Relaxed);
                }
            }
        }
    }
    let nearness = if slack.is_nan() { f32::INFINITY } else { most + slack };
    (samples != 0).then_some(Candidate { corners, first: first as u32, samples, nearness })
}
