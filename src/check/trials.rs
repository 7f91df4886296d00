//! Tries every misreading on a few cameras, and the best of them on more.

use glam::DMat4;

use super::depth_grid::WORST;
use super::evidence::{Evidence, Kind, Score, Standard, Trial, spread};
use super::misreading::{Misreading, Scales};
use super::verdict::{self, Candidate, Verdict};
use crate::error::Result;
use crate::framing::{self, CameraSpec, Settings};
use crate::scene::Bounds;
use crate::warnings::Warnings;
use crate::words::rounded;

const SCREENED_CAMERAS: usize = 4;
const FINALISTS: usize = 6;

pub struct Checked {
    pub verdict: Verdict,
    pub standard: Standard,
    /// Of the cameras as given.
    pub error: f64,
    /// Each one's place and error, as given.
    pub cameras: Vec<(usize, f64)>,
    /// How many of those are far from fitting.
    pub misfits: usize,
    /// Best first, each with its error.
    pub candidates: Vec<(Misreading, f64)>,
}

/// `model_scale` is the one that was given, if another may take its place. `bounds` are the model's.
pub fn check(
    settings: Settings,
    evidence: &mut dyn Evidence,
    bounds: Option<Bounds>,
    model_scale: Option<f64>,
) -> Result<Checked> {
    let (standard, places) = (evidence.standard(), evidence.places());
    let (few, more) = (spread(&places, SCREENED_CAMERAS), spread(&places, standard.compared));
    let misreadings = Misreading::all(
        &settings,
        standard.kind,
        Scales { depth: evidence.depth_scale(), model: model_scale },
    );
    let mut bench = Bench::new(settings, bounds, model_scale.unwrap_or(1.0));

    let mut candidates = Vec::new();
    for misreading in screened(&misreadings, &mut bench, evidence, (&few, &more))? {
        candidates.push(Candidate { misreading, score: evidence.score(&bench.trial(misreading)?, &more)? });
    }
    let cameras = evidence.score(&bench.trial(Misreading::default())?, &places)?.cameras;
    verdict::rank(&mut candidates, WORST);
    if standard.kind != Kind::Model {
        candidates.extend(at_fitted_scale(&candidates[0], &mut bench, evidence, &more)?);
        verdict::rank(&mut candidates, WORST);
    }
    let mut verdict = verdict::judge(&candidates, standard);
    if verdict == Verdict::Mended && evidence.may_excuse(&bench.trial(Misreading::default())?, &places)? {
        verdict = Verdict::Excused;
    }
    // In one unit cameras may stand inside a room, and in another see it whole from outside.
    for other in misreadings.iter().filter(|other| other.is_in_other_units_than(candidates[0].misreading)) {
        if verdict == Verdict::Mended && evidence.may_excuse(&bench.trial(*other)?, &places)? {
            verdict = Verdict::Tied;
        }
    }

    if matches!(verdict, Verdict::Right | Verdict::Mended) && standard.half_pixel_leaves > 0.0 {
        let best = candidates[0].clone();
        for misreading in best.misreading.by_half_a_pixel(bench.settings_as_given()) {
            let score = evidence.score(&bench.trial(misreading)?, &more)?;
            let mends = score.error < standard.half_pixel_leaves * best.score.error - standard.noise;
            // One that gains a little by chance is not listed, lest it be taken for advice.
            if mends || score.error > best.score.error {
                candidates.push(Candidate { misreading, score });
            }
            if mends {
                verdict = Verdict::Mended;
            }
        }
        candidates.sort_by(|a, b| a.score.error.total_cmp(&b.score.error));
    }
    let misfits = verdict::misfits(&cameras, standard, WORST);
    if verdict == Verdict::Right && misfits > 1 && 4 * misfits >= cameras.len() {
        verdict = Verdict::Uneven;
    }
    let error = candidates
        .iter()
        .find(|candidate| candidate.is_as_given())
        .map_or(f64::NAN, |given| given.score.error);
    let candidates =
        candidates.into_iter().map(|candidate| (candidate.misreading, candidate.score.error)).collect();
    Ok(Checked { verdict, standard, error, cameras, misfits, candidates })
}

/// The cameras as given, and the likeliest others. Of those that come to the same, only the first is kept.
fn screened(
    misreadings: &[Misreading],
    bench: &mut Bench,
    evidence: &mut dyn Evidence,
    (few, more): (&[usize], &[usize]),
) -> Result<Vec<Misreading>> {
    let mut tried: Vec<(Misreading, Vec<DMat4>, Score)> = Vec::new();
    for &misreading in misreadings {
        let trial = bench.trial(misreading)?;
        let pose_at = |place: usize| Ok(trial.specs[place].pose(trial.bounds)?.world_from_eye());
        let poses = spread(more, 64).into_iter().map(pose_at).collect::<Result<Vec<_>>>()?;
        let is_same = |(other, others, _): &(Misreading, Vec<DMat4>, Score)| {
            (other.depth_scale, other.model_scale) == (misreading.depth_scale, misreading.model_scale)
                && poses.iter().zip(others).all(|(a, b)| a.abs_diff_eq(*b, 1e-9))
        };
        if !tried.iter().any(is_same) {
            tried.push((misreading, poses, evidence.score(&trial, few)?));
        }
    }
    tried[1..]
        .sort_by(|(.., a), (.., b)| b.agreement.total_cmp(&a.agreement).then(a.error.total_cmp(&b.error)));
    Ok(tried.into_iter().take(1 + FINALISTS).map(|(misreading, ..)| misreading).collect())
}

/// Poses from one moving camera are in no unit at all, and the nearest unit must not pass for the right one.
/// `None` unless another scale does clearly better.
fn at_fitted_scale(
    start: &Candidate,
    bench: &mut Bench,
    evidence: &mut dyn Evidence,
    places: &[usize],
) -> Result<Option<Candidate>> {
    const MOST_STEPS: usize = 16;
    let (mut best, mut step) = (start.clone(), 1.5_f64);
    let noise = evidence.standard().noise;
    let is_clear_gain = |best: &Candidate| best.score.error < 0.7 * start.score.error - noise;
    for _ in 0..MOST_STEPS {
        let (scale, before) = (best.misreading.over(bench.given).pose.scale.unwrap_or(1.0), best.score.error);
        for factor in [step, step.recip()] {
            let mut misreading = start.misreading;
            misreading.pose.scale = rounded(scale * factor, 4).parse().ok();
            let score = evidence.score(&bench.trial(misreading)?, places)?;
            if score.error < best.score.error && score.agreement >= best.score.agreement {
                best = Candidate { misreading, score };
            }
        }
        if best.score.error == before {
            step = step.sqrt();
        }
        if step < 1.001 || (step < 1.1 && !is_clear_gain(&best)) {
            break;
        }
    }
    Ok(Some(best).filter(is_clear_gain))
}

/// Makes each reading's cameras with the one resolver, so that its flags give just what was scored.
struct Bench {
    settings: Settings,
    given: Misreading,
    bounds: Option<Bounds>,
    model_scale: f64,
    resolved: Option<(Misreading, Vec<CameraSpec>)>,
}

impl Bench {
    fn new(settings: Settings, bounds: Option<Bounds>, model_scale: f64) -> Self {
        let Settings { pose_overrides: pose, pixel_center, jitter, .. } = settings;
        let given = Misreading { pose, pixel_center, jitter, ..Misreading::default() };
        Self { settings, given, bounds, model_scale, resolved: None }
    }

    fn set(&mut self, whole: Misreading) -> &Settings {
        self.settings.pose_overrides = whole.pose;
        self.settings.pixel_center = whole.pixel_center;
        self.settings.jitter = whole.jitter;
        &self.settings
    }

    fn settings_as_given(&mut self) -> &Settings {
        self.set(self.given)
    }

    fn trial(&mut self, misreading: Misreading) -> Result<Trial<'_>> {
        let of_cameras = Misreading { depth_scale: None, model_scale: None, ..misreading.over(self.given) };
        let resolved = match self.resolved.take().filter(|(last, _)| *last == of_cameras) {
            Some(resolved) => resolved,
            None => (
                of_cameras,
                framing::resolve(self.set(of_cameras), &mut Warnings::default())?.specs.into_vec(),
            ),
        };
        Ok(Trial {
            specs: &self.resolved.insert(resolved).1,
            depth_scale: misreading.depth_scale,
            model_scale: misreading.model_scale.map_or(1.0, |scale| scale / self.model_scale),
            bounds: self.bounds,
        })
    }
}
