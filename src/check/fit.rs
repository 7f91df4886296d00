//! Fits the focal length, the principal point and the scale of the positions to the evidence.

use glam::DVec2;

use super::bench::Bench;
use super::evidence::{Evidence, Score};
use super::misreading::Misreading;
use super::verdict::Candidate;
use crate::error::Result;
use crate::words::rounded;

/// A point of the search holds the logarithms of the focal and scale factors, and the centre's shift in picture widths.
type Point = [f64; 4];

/// Real data always gains a little from a fit. Within these bounds, the cameras count as right.
const BOUNDS: Point = [0.04, 0.07, 0.03, 0.03];
/// Poses from one moving camera are in no unit at all, so the scale is searched widely.
const FIRST_STEPS: Point = [0.08, 0.32, 0.02, 0.02];
const LAST_STEPS: Point = [0.0025, 0.0025, 0.00125, 0.00125];
const MOST_TRIALS: usize = 220;
/// The evidence tells a value only if twice its bound raises the error by this share.
const TELLING: f64 = 0.05;

/// Each value is `None` where the evidence cannot tell.
#[derive(Clone, Copy, Default)]
pub struct Fit {
    pub focal: Option<f64>,
    pub scale: Option<f64>,
    /// This is in pixels, right and down.
    pub centre: Option<DVec2>,
    pub error: Option<f64>,
    pub is_within_bounds: bool,
}

pub struct Fitter<'a> {
    pub bench: &'a mut Bench,
    pub evidence: &'a mut dyn Evidence,
    pub places: &'a [usize],
    /// This is the width of the pictures in pixels.
    pub width: f64,
}

impl Fitter<'_> {
    /// Returns the fit of `start`, and the reading that has those fitted values that matter.
    pub fn fit(&mut self, start: &Candidate) -> Result<(Fit, Candidate)> {
        let (mut point, score) = self.search(start)?;
        let mut is_told = [false; 4];
        for (axis, is_told) in is_told.iter_mut().enumerate() {
            let mut worst = 0.0_f64;
            for sign in [-2.0, 2.0] {
                worst = worst.max(self.score(start, moved(point, axis, sign * BOUNDS[axis]))?.error);
            }
            *is_told = worst > (1.0 + TELLING) * score.error + self.evidence.standard().noise;
        }
        point = std::array::from_fn(|axis| if is_told[axis] { point[axis] } else { 0.0 });
        let unit = start
            .misreading
            .pose
            .scale
            .map_or(1.0, |scale| scale / self.bench.given.pose.scale.unwrap_or(1.0));
        let [focal, scale] = [(0, 1.0), (1, unit)]
            .map(|(axis, factor)| is_told[axis].then(|| tidy(factor * point[axis].exp(), 4)));
        let centre = (is_told[2] || is_told[3]).then(|| self.in_pixels(point));
        let is_within_bounds = (0..4).all(|axis| point[axis].exp_m1().abs() <= BOUNDS[axis]);
        let fitted = Candidate { misreading: self.reading(start, point), score: self.score(start, point)? };
        Ok((Fit { focal, scale, centre, error: Some(fitted.score.error), is_within_bounds }, fitted))
    }

    /// This is Hooke and Jeeves's pattern search. It needs no gradient, which a median lacks.
    fn search(&mut self, start: &Candidate) -> Result<(Point, Score)> {
        let (mut point, mut best, mut steps) = ([0.0; 4], start.score.clone(), FIRST_STEPS);
        let (noise, mut trials) = (self.evidence.standard().noise, 0);
        let mut improves =
            |own: &mut Self, tried: Point, point: &mut Point, best: &mut Score| -> Result<bool> {
                trials += 1;
                if trials > MOST_TRIALS || best.error <= noise {
                    return Ok(false);
                }
                let score = own.score(start, tried)?;
                // An error must not fall because fewer samples are compared.
                let is_better =
                    score.error < best.error - 0.1 * noise && score.agreement >= 0.9 * best.agreement;
                if is_better {
                    (*point, *best) = (tried, score);
                }
                Ok(is_better)
            };
        while (0..4).any(|axis| steps[axis].abs() >= LAST_STEPS[axis]) {
            let before = point;
            for axis in (0..4).filter(|&axis| steps[axis].abs() >= LAST_STEPS[axis]).collect::<Vec<_>>() {
                // The way that helped last is tried first.
                if !improves(self, moved(point, axis, steps[axis]), &mut point, &mut best)? {
                    let turns = improves(self, moved(point, axis, -steps[axis]), &mut point, &mut best)?;
                    steps[axis] *= if turns { -1.0 } else { 0.5 };
                }
            }
            if point != before {
                let onward: Point = std::array::from_fn(|axis| point[axis] - before[axis]);
                while improves(
                    self,
                    std::array::from_fn(|axis| point[axis] + onward[axis]),
                    &mut point,
                    &mut best,
                )? {}
                // One value's change may have moved another's best.
                steps =
                    std::array::from_fn(|axis| steps[axis].abs().max(LAST_STEPS[axis]).copysign(steps[axis]));
            }
        }
        Ok((point, best))
    }

    fn score(&mut self, start: &Candidate, point: Point) -> Result<Score> {
        let reading = self.reading(start, point);
        self.evidence.score(&self.bench.trial(reading)?, self.places)
    }

    fn in_pixels(&self, point: Point) -> DVec2 {
        (DVec2::new(point[2], point[3]) * self.width * 10.0).round() / 10.0 + 0.0
    }

    /// A flag replaces the one that was given, so its value holds that too.
    fn reading(&self, start: &Candidate, point: Point) -> Misreading {
        let (mut reading, given) = (start.misreading, start.misreading.over(self.bench.given));
        let times = |own: Option<f64>, axis: usize| {
            (point[axis].abs() > 1e-9).then(|| tidy(own.unwrap_or(1.0) * point[axis].exp(), 4))
        };
        reading.focal_scale = times(given.focal_scale, 0);
        reading.pose.scale = times(given.pose.scale, 1).or(reading.pose.scale);
        reading.jitter = Some(self.in_pixels(point))
            .filter(|&shift| shift != DVec2::ZERO)
            .map(|shift| shift + given.jitter.unwrap_or_default());
        reading
    }
}

fn moved(mut point: Point, axis: usize, by: f64) -> Point {
    point[axis] += by;
    point
}

fn tidy(value: f64, digits: usize) -> f64 {
    rounded(value, digits).parse().unwrap_or(value)
}
