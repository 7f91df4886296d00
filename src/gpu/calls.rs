//! Orders a pass's draws, and batches those that can share one instanced draw call.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::features::Features;
use crate::scene::Draw;

/// With fewer draws than this, each gets its own draw call. That keeps the order, so the earlier draw wins a tie.
const FEWEST_TO_INSTANCE: usize = 1024;
/// This limits the transforms of one draw call to a few megabytes.
const MOST_INSTANCES: usize = 1 << 16;

/// Lists the triangles to draw, when only some are needed. A point counts as two triangles.
#[derive(Default)]
pub struct Subset {
    pub triangles: Vec<[u32; 3]>,
    /// Each draw has a range of that index list, or `None` to draw all of its own triangles.
    pub ranges: Vec<Option<Range<u32>>>,
}

pub struct Call {
    /// These are indices into the list of draws. The draws differ only in their transforms.
    pub draws: Vec<usize>,
    pub features: Features,
}

/// Returns the draw calls: first the opaque ones in file order, then the blended ones in the order given. A draw with
/// a range in `subset` is never instanced, and is skipped if that range is empty.
pub fn calls(draws: &[Draw], features_of: impl Fn(&Draw) -> Features, subset: Option<&Subset>) -> Vec<Call> {
    let mut calls: Vec<Call> = Vec::new();
    // This maps each combination of mesh and material to its latest draw call.
    let mut latest = FxHashMap::default();
    let features: Vec<_> = draws.iter().map(features_of).collect();
    let (blended, opaque): (Vec<_>, Vec<_>) = (0..draws.len()).partition(|&index| features[index].is_blended);
    for index in opaque.into_iter().chain(blended) {
        let chosen = subset.and_then(|subset| subset.ranges[index].as_ref());
        if chosen.is_some_and(Range::is_empty) {
            continue;
        }
        let (draw, features) = (&draws[index], features[index]);
        if draws.len() >= FEWEST_TO_INSTANCE && chosen.is_none() {
            let color = draw.object.color.map(|color| color.to_array().map(f32::to_bits));
            let look = (Arc::as_ptr(draw.chunk), color, features, draw.object.lights.as_deref());
            let may_join = |&call: &usize| {
                calls[call].draws.len() < MOST_INSTANCES && (!features.is_blended || call + 1 == calls.len())
            };
            if let Some(call) = latest.get(&look).copied().filter(may_join) {
                calls[call].draws.push(index);
                calls[call].features.is_instanced = true;
                continue;
            }
            latest.insert(look, calls.len());
        }
        calls.push(Call { draws: vec![index], features });
    }
    calls
}
