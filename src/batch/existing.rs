//! Decides, before anything is written, what to do with each output file that already exists.
//!
//! A file must be shown to match this job if it may not be replaced, or if a resumed run is to keep it. A matching
//! fingerprint is enough. Otherwise the view is drawn again and compared.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use super::compare::{self, Leeway};
use super::views::Views;
use crate::check::spread;
use crate::error::{Error, Result, failed};
use crate::formats::mark::Mark;
use crate::formats::output::{Gate, Obstacle};
use crate::formats::paths;
use crate::render::{Frame, Output, Renderer};

/// Each shard checks all of its own views. Of the other shards' views it looks at this many, to notice a
/// folder that belongs to another job, and draws again no more than `OTHERS_DRAWN`.
const OTHERS_READ: usize = 10_000;
const OTHERS_DRAWN: usize = 16;

/// A file that its fingerprint does not vouch for.
#[derive(Clone)]
struct Unproven {
    output: Output,
    obstacle: Option<Obstacle>,
    /// It has the fingerprint of another job.
    is_marked: bool,
}

#[derive(Default)]
struct View {
    is_whole: bool,
    replaces_a_file: bool,
    protected: Vec<Output>,
    unproven: Vec<Unproven>,
}

pub struct Existing {
    /// The places of this shard's views that need no drawing, and of those that do.
    pub finished: Vec<usize>,
    pub missing: Vec<usize>,
    /// The files that the gate would not replace. They hold this job's result, and stay as they are.
    pub protected: HashSet<(usize, Output)>,
    /// Files of an earlier run are to be replaced, so a run that stops leaves some of each.
    pub replaces_files: bool,
    unproven: BTreeMap<usize, Vec<Unproven>>,
}

impl Existing {
    /// Looks at the files, and draws nothing.
    pub fn survey(views: &Views, gate: &Gate) -> Result<Self> {
        let (plan, is_resumed) = (views.job.plan(), views.job.is_resumed);
        let look_at = |places: &[usize]| -> Result<Vec<View>> {
            // In two steps, so that the error is the first view's whichever thread meets one first.
            places
                .par_iter()
                .map(|&place| look_at(views, gate, place))
                .collect::<Vec<_>>()
                .into_iter()
                .collect()
        };
        let mut existing = Self {
            finished: Vec::new(),
            missing: Vec::new(),
            protected: HashSet::new(),
            replaces_files: false,
            unproven: BTreeMap::new(),
        };
        if plan.outputs.is_empty() {
            return Ok(existing);
        }
        let own = Vec::from_iter(plan.places());
        for (&place, view) in own.iter().zip(look_at(&own)?) {
            if is_resumed && view.is_whole { &mut existing.finished } else { &mut existing.missing }
                .push(place);
            existing.replaces_files |= view.replaces_a_file;
            existing.protected.extend(view.protected.into_iter().map(|output| (place, output)));
            existing.unproven.extend((!view.unproven.is_empty()).then_some((place, view.unproven)));
        }
        if is_resumed && !gate.overwrites() {
            // The first views are the likeliest to be finished.
            let others: Vec<_> = (0..plan.specs.len())
                .filter(|&place| !plan.is_own(place))
                .take(if plan.shard.count > 1 { OTHERS_READ } else { 0 })
                .collect();
            let unproven =
                others.iter().copied().zip(look_at(&others)?).map(|(place, view)| (place, view.unproven));
            let unproven: Vec<_> = unproven.filter(|(_, files)| !files.is_empty()).collect();
            existing.unproven.extend(spread(&unproven, OTHERS_DRAWN));
        }
        Ok(existing)
    }

    /// The places of the views that [`Existing::prove`] will draw.
    pub fn unproven(&self) -> impl ExactSizeIterator<Item = usize> {
        self.unproven.keys().copied()
    }

    /// Draws the views whose files are in doubt, and fails if a file holds another picture. Where that file may be
    /// overwritten, its view counts as missing instead.
    pub fn prove(
        &mut self,
        views: &Views,
        renderer: &mut Renderer,
        on_compared: impl Fn() + Sync,
    ) -> Result<()> {
        let (outdated, has_loose_outlines) = (Mutex::new(HashSet::new()), views.has_loose_outlines());
        let compare = |place: usize, frame: Frame| {
            for file @ (output_file, path) in &Vec::from_iter(views.job.plan().files(place)) {
                let is_this_file = |unproven: &&Unproven| unproven.output == output_file.output;
                let Some(unproven) = self.unproven[&place].iter().find(is_this_file) else { continue };
                // Another device draws a little differently. That is allowed for only where a run is resumed and
                // nothing says that the file is an input, or another job's.
                let is_exact = !views.job.is_resumed
                    || unproven.is_marked
                    || unproven.obstacle == Some(Obstacle::NamedByInput);
                let leeway = if is_exact { Leeway::None } else { Leeway::Device { has_loose_outlines } };
                let fresh = views.encode(&frame, file, None)?;
                if let Some(how) =
                    compare::difference(path, &fresh, output_file.output.row().element, leeway)?
                {
                    check_replaceable(views, path, unproven.obstacle, &how)?;
                    outdated.lock().map(|mut outdated| outdated.insert(place)).ok();
                }
            }
            on_compared();
            Ok(())
        };
        views.draw(renderer, self.unproven(), &AtomicBool::new(false), compare)?;
        let outdated = outdated.into_inner().unwrap_or_default();
        self.replaces_files |= !outdated.is_empty();
        self.missing.extend(self.finished.extract_if(.., |place| outdated.contains(place)));
        self.missing.sort_unstable();
        Ok(())
    }
}

fn look_at(views: &Views, gate: &Gate, place: usize) -> Result<View> {
    let (mut view, mut marks) = (View { is_whole: true, ..View::default() }, None);
    for (file, path) in views.job.plan().files(place) {
        let is_kept = views.job.is_resumed && paths::is_stored(&path);
        let obstacle = gate.check(&path, file.template.naming())?;
        view.is_whole &= is_kept;
        view.replaces_a_file |= !is_kept && obstacle.is_none() && path.is_file();
        if !is_kept && obstacle.is_none() {
            continue;
        }
        view.protected.extend(obstacle.map(|_| file.output));
        let marks = match &marks {
            Some(marks) => marks,
            None => marks.insert(views.marks(place)?),
        };
        let mark = Mark::of_file(&path);
        if mark != Some(marks.of(file)) {
            view.unproven.push(Unproven { output: file.output, obstacle, is_marked: mark.is_some() });
        }
    }
    Ok(view)
}

/// `how` says in what way the file at `path` differs from what this job draws.
fn check_replaceable(views: &Views, path: &Path, obstacle: Option<Obstacle>, how: &str) -> Result<()> {
    match obstacle {
        Some(obstacle) if obstacle == Obstacle::NamedByInput || !views.job.is_resumed => {
            Err(obstacle.refusal(path))
        }
        _ if views.job.overwrites => Ok(()),
        _ => Err(cannot_resume(failed!("{} is not this job's; {how}", path.display()))),
    }
}

pub fn cannot_resume(why: Error) -> Error {
    failed!(
        "‹resume› would mix two jobs: {why}. Write to a new folder, or add ‹overwrite› to draw again the views that differ"
    )
}
