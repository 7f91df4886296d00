//! Scores cameras by whether they look at the model. This is the weakest evidence.

use glam::{DVec2, DVec3};

use super::evidence::{Evidence, Kind, MOST_CAMERAS, Score, Standard, Trial, spread};
use crate::camera::Construction;
use crate::error::Result;
use crate::scene::{Bounds, Scene};

const POINTS: usize = 2000;
/// Of the picture's shorter side. A model that spans less counts for less, or any far camera would do.
const WELL_SEEN: f64 = 0.15;

/// In half-pictures from the middle.
const WELL_AIMED: f64 = 0.2;

pub struct InView<'a> {
    scene: &'a Scene,
    points: Vec<DVec3>,
    places: Vec<usize>,
}

impl<'a> InView<'a> {
    pub fn new(scene: &'a Scene, camera_count: usize) -> Self {
        Self {
            scene,
            points: scene.scattered_points(POINTS),
            places: spread(&Vec::from_iter(0..camera_count), MOST_CAMERAS),
        }
    }

    fn share_seen(&self, trial: &Trial, place: usize) -> Result<f64> {
        let camera = trial.camera(place)?;
        let project = camera.projector(Construction::Opengl)?;
        let inside = self
            .points
            .iter()
            .map(|&point| project(point))
            .filter(|projected| projected.clipped_by.is_none());
        let pixels: Vec<_> = inside.filter_map(|projected| Some(projected.pixel?.extend(0.0))).collect();
        let Bounds { min, max } = Bounds::of(pixels.iter().copied());
        let size = camera.view.size.as_vec();
        let span = (max - min).max_element() / size.min_element();
        // Seen from too far off, all of a model is in the picture, but people aim at what they want to see.
        let off_middle = ((min + max).truncate() / size - 1.0).abs().max_element();
        let weight = (span / WELL_SEEN).clamp(0.0, 1.0) * (2.0 - off_middle / WELL_AIMED).clamp(0.5, 1.0);
        Ok(if pixels.is_empty() { 0.0 } else { weight * pixels.len() as f64 / self.points.len() as f64 })
    }
}

impl Evidence for InView<'_> {
    fn standard(&self) -> Standard {
        Standard {
            kind: Kind::Model,
            name: "model",
            unit: "percent",
            meaning: "of the model is out of the picture, or too small to see",
            fits: 25.0,
            noise: 20.0,
            half_pixel_leaves: 0.0,
            compared: MOST_CAMERAS,
        }
    }

    fn places(&self) -> Vec<usize> {
        self.places.clone()
    }

    fn score(&mut self, trial: &Trial, places: &[usize]) -> Result<Score> {
        let mut score = Score { support: places.len(), ..Score::default() };
        for &place in places {
            let share = self.share_seen(trial, place)?;
            score.agreement += share;
            score.cameras.push((place, 100.0 * (1.0 - share)));
        }
        score.error = 100.0 * (1.0 - score.agreement / places.len() as f64);
        Ok(score)
    }

    /// Cameras in a room, or close to a wall, see little of the model and fill their pictures with it.
    fn may_excuse(&self, trial: &Trial, places: &[usize]) -> Result<bool> {
        let (places, mut hits) = (spread(places, 6), 0);
        for &place in &places {
            let camera = trial.camera(place)?;
            let size = camera.view.size.as_vec();
            for fraction in [[0.5, 0.5], [0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]] {
                let pixel = size * DVec2::from(fraction);
                let Some((start, direction)) = camera.ray(pixel) else { continue };
                // A cloud's point counts within a few degrees.
                let reach = |along: f64| 0.05 * along * direction.length();
                hits += usize::from(self.scene.pick(start, direction, 0.0..=f64::INFINITY, reach).is_some());
            }
        }
        Ok(2 * hits > 3 * places.len())
    }
}
