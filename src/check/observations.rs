//! Scores cameras by the reprojection error of a reconstruction's observed points.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::evidence::{Evidence, Kind, Score, Standard, Trial};
use crate::camera::Construction;
use crate::error::Result;

/// COLMAP drops an observation that is further off.
const FITS: f64 = 4.0;

pub struct Observations {
    pub points: Vec<DVec3>,
    /// For each camera: a pixel, and which point.
    pub seen: Vec<Vec<(DVec2, usize)>>,
}

impl Observations {
    /// A point that gets no pixel misses by the picture's diagonal, and none misses by more.
    fn misses(&self, trial: &Trial, place: usize) -> Result<Vec<f64>> {
        let camera = trial.camera(place)?;
        let (project, diagonal) =
            (camera.projector(Construction::Opengl)?, camera.view.size.as_vec().length());
        let miss = |&(pixel, point): &(DVec2, usize)| {
            project(self.points[point]).pixel.map_or(diagonal, |own| own.distance(pixel).min(diagonal))
        };
        Ok(self.seen[place].iter().map(miss).collect())
    }
}

impl Evidence for Observations {
    fn standard(&self) -> Standard {
        Standard {
            kind: Kind::Observations,
            name: "observations",
            unit: "pixels",
            meaning: "between each point and where it was seen, on average",
            fits: FITS,
            noise: 0.01,
            // Adjusted cameras sit at the least error, so any clear gain is real.
            half_pixel_leaves: 0.97,
            compared: usize::MAX,
        }
    }

    fn places(&self) -> Vec<usize> {
        (0..self.seen.len()).filter(|&place| !self.seen[place].is_empty()).collect()
    }

    /// As COLMAP has it: the mean over the points of each one's mean over its track.
    fn score(&mut self, trial: &Trial, places: &[usize]) -> Result<Score> {
        let misses = places.par_iter().map(|&place| self.misses(trial, place)).collect::<Result<Vec<_>>>()?;
        let (mut score, mut tracks) = (Score::default(), vec![(0.0, 0_u32); self.points.len()]);
        for (&place, misses) in places.iter().zip(misses) {
            score.cameras.push((place, misses.iter().sum::<f64>() / misses.len() as f64));
            score.support += misses.len();
            for (&(_, point), miss) in self.seen[place].iter().zip(misses) {
                score.agreement += (1.0 - miss / FITS).max(0.0);
                tracks[point].0 += miss;
                tracks[point].1 += 1;
            }
        }
        tracks.retain(|&(_, length)| length > 0);
        score.error =
            tracks.iter().map(|&(sum, length)| sum / f64::from(length)).sum::<f64>() / tracks.len() as f64;
        Ok(score)
    }
}
