//! The order of a pass's draws, and which of them share one call as instances.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::features::Features;
use crate::scene::Draw;

/// Below this many draws, each has a call of its own, and of two that tie in depth the earlier is seen.
const FEWEST_TO_INSTANCE: usize = 1024;
/// Keeps a call's transforms to a few megabytes.
const MOST_INSTANCES: usize = 1 << 16;

/// The triangles to draw in place of all of them. A point is two.
#[derive(Default)]
pub struct Subset {
    pub triangles: Vec<[u32; 3]>,
    /// For each draw, its indices among those; `None` to draw all its own.
    pub ranges: Vec<Option<Range<u32>>>,
}

pub struct Call {
    /// Places in the list of draws. They differ only in where they stand.
    pub draws: Vec<usize>,
    pub features: Features,
}

/// Opaque draws in the order of their files, then blended ones in the order given. A draw that `subset` has
/// a range for shares no call, and gets none if that is empty.
pub fn calls(draws: &[Draw], features_of: impl Fn(&Draw) -> Features, subset: Option<&Subset>) -> Vec<Call> {
    let mut calls: Vec<Call> = Vec::new();
    // For each look, its latest call.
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
