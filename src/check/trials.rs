//! Tries every interpretation on a few cameras, and the best ones on more.

use glam::DMat4;

use super::bench::Bench;
use super::depth_grid::WORST;
use super::evidence::{Evidence, Kind, Score, Standard, spread};
use super::fit::{Fit, Fitter};
use super::misreading::{Misreading, Scales};
use super::verdict::{self, Candidate, Verdict};
use crate::error::Result;
use crate::framing::Settings;
use crate::scene::Bounds;

const SCREENED_CAMERAS: usize = 4;
const FITTED_CAMERAS: usize = 24;
const FINALISTS: usize = 6;

pub struct Checked {
    pub verdict: Verdict,
    pub standard: Standard,
    pub fit: Fit,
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
    let mut fit = Fit::default();
    if standard.kind != Kind::Model {
        let width = bench.trial(Misreading::default())?.specs[more[0]].size.as_vec().x;
        let places = &spread(&more, FITTED_CAMERAS);
        fit = add_fitted(&mut candidates, Fitter { bench: &mut bench, evidence, places, width }, &more)?;
    }
    let mut verdict = verdict::judge(&candidates, standard);
    if verdict == Verdict::Fixable && evidence.may_excuse(&bench.trial(Misreading::default())?, &places)? {
        verdict = Verdict::Excused;
    }
    // In one unit cameras may stand inside a room, and in another see it whole from outside.
    for other in misreadings.iter().filter(|other| other.is_in_other_units_than(candidates[0].misreading)) {
        if verdict == Verdict::Fixable && evidence.may_excuse(&bench.trial(*other)?, &places)? {
            verdict = Verdict::Tied;
        }
    }

    if matches!(verdict, Verdict::Right | Verdict::Fixable) && standard.half_pixel_leaves > 0.0 {
        let best = candidates[0].clone();
        for misreading in best.misreading.by_half_a_pixel(bench.settings_as_given()) {
            let score = evidence.score(&bench.trial(misreading)?, &more)?;
            let fixes = score.error < standard.half_pixel_leaves * best.score.error - standard.noise;
            // One that gains a little by chance is not listed, lest it be taken for advice.
            if fixes || score.error > best.score.error {
                candidates.push(Candidate { misreading, score });
            }
            if fixes {
                verdict = Verdict::Fixable;
            }
        }
        candidates.sort_by(|a, b| a.score.error.total_cmp(&b.score.error));
    }
    let misfits = verdict::misfits(&cameras, standard, WORST);
    if verdict == Verdict::Right && misfits > 1 && 4 * misfits >= cameras.len() {
        verdict = Verdict::Uneven;
    }
    let is_panorama =
        bench.trial(Misreading::default())?.specs.iter().all(|spec| spec.lens.is_equirectangular());
    verdict = match verdict {
        Verdict::Right if fit.focal.is_none() && (standard.kind == Kind::Model || !is_panorama) => {
            Verdict::LensUntested
        }
        Verdict::Right if !fit.is_within_bounds => Verdict::Tied,
        other => other,
    };
    let error = candidates
        .iter()
        .find(|candidate| candidate.is_as_given())
        .map_or(f64::NAN, |given| given.score.error);
    let candidates =
        candidates.into_iter().map(|candidate| (candidate.misreading, candidate.score.error)).collect();
    Ok(Checked { verdict, standard, fit, error, cameras, misfits, candidates })
}

/// Fits the best reading, and the cameras as given, since a wrong lens may make another reading seem better. Returns the better
/// fit. If that is out of bounds, it becomes a candidate, which is scored on `compared` as the others were.
fn add_fitted(candidates: &mut Vec<Candidate>, mut fitter: Fitter, compared: &[usize]) -> Result<Fit> {
    let is_clear = candidates[0].score.error < 0.5 * fitter.evidence.standard().fits;
    let starts =
        candidates.iter().enumerate().filter(|(rank, own)| *rank == 0 || (own.is_as_given() && !is_clear));
    let mut fits = Vec::new();
    for &Candidate { misreading, .. } in starts.map(|(_, own)| own) {
        let score = fitter.evidence.score(&fitter.bench.trial(misreading)?, fitter.places)?;
        fits.push(fitter.fit(&Candidate { misreading, score })?);
    }
    let most = fits.iter().map(|(_, fitted)| fitted.score.agreement).fold(0.0, f64::max);
    fits.retain(|(_, fitted)| fitted.score.agreement >= 0.2 * most);
    let Some((fit, Candidate { misreading, .. })) =
        fits.into_iter().min_by(|a, b| a.1.score.error.total_cmp(&b.1.score.error))
    else {
        return Ok(Fit::default());
    };
    if !fit.is_within_bounds {
        candidates.push(Candidate {
            misreading,
            score: fitter.evidence.score(&fitter.bench.trial(misreading)?, compared)?,
        });
        verdict::rank(candidates, WORST);
    }
    Ok(fit)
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
