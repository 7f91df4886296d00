//! Which files that are there already must prove to be this job's.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use super::plan::{self, Plan};
use crate::error::{Error, failed};

/// How many views are drawn again, to see that the files already there are this job's.
const VIEWS_COMPARED: usize = 16;

/// The places whose files are to be compared: for each output, some from the first to the last of those
/// that are there. Without `is_resumed`, only `named_outputs` count.
pub fn places_to_compare(plan: &Plan, named_outputs: &HashSet<PathBuf>, is_resumed: bool) -> Vec<usize> {
    if !is_resumed && named_outputs.is_empty() {
        return Vec::new();
    }
    let mut by_output = vec![Vec::new(); plan.outputs.len()];
    for place in 0..plan.cameras.len() {
        for (places, (_, path)) in by_output.iter_mut().zip(plan.files(place)) {
            if named_outputs.contains(&path) || (is_resumed && plan::is_stored(&path)) {
                places.push(place);
            }
        }
    }
    // Outputs mostly end at the same view, so the longest is spread over, and the others give their ends.
    let ends = by_output.iter().flat_map(|places| [places.first(), places.last()]).flatten();
    let longest = by_output.iter().max_by_key(|places| places.len()).map_or(&[][..], Vec::as_slice);
    let spread = longest.iter().step_by(longest.len().div_ceil(VIEWS_COMPARED - 1).max(1));
    ends.chain(spread).copied().collect::<BTreeSet<_>>().into_iter().collect()
}

pub fn cannot_resume(why: Error) -> Error {
    failed!(
        "‹resume› would mix two jobs: {why}. Write to a new folder, or leave out ‹resume› to replace the files"
    )
}
