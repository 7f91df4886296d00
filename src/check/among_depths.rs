//! Scores cameras by reprojecting each one's depth image into its neighbours'.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::depth_grid::{self, DepthGrid, WORST};
use super::evidence::{Evidence, Score, Standard, Trial, spread};
use crate::camera::Construction;
use crate::error::Result;

const POINTS: usize = 600;
/// Along the list. Near ones overlap, and far ones tell more.
const NEIGHBOURS: [isize; 8] = [-8, -4, -2, -1, 1, 2, 4, 8];
/// In percent. A point further than this behind what a neighbour sees is taken to be hidden from it.
const HIDDEN_BEYOND: f64 = 10.0;
/// Wrong cameras hide points too, so no larger share than this is excused.
const MOST_HIDDEN: f64 = 0.75;

pub struct AmongDepths(pub Vec<DepthGrid>);

impl AmongDepths {
    fn differences(&self, own: usize, trial: &Trial) -> Result<Vec<f64>> {
        let (grid, camera) = (&self.0[own], self.0[own].camera(trial)?);
        let width = grid.size.width() as usize;
        let in_world = |(index, distance): (usize, f64)| {
            camera.unproject_by(
                grid.measure,
                DVec2::new((index % width) as f64, (index / width) as f64),
                distance,
            )
        };
        let samples = spread(&grid.measured(trial).collect::<Vec<_>>(), POINTS);
        let points: Vec<DVec3> = samples.into_iter().filter_map(in_world).collect();

        let (mut differences, mut landed) = (Vec::new(), 0);
        for other in NEIGHBOURS.iter().filter_map(|&step| self.0.get(own.checked_add_signed(step)?)) {
            let neighbour = other.camera(trial)?;
            let project = neighbour.projector(Construction::Opengl)?;
            for projected in points.iter().map(|&point| project(point)) {
                let Some(measured) = projected.pixel.and_then(|pixel| other.at(pixel, trial)) else {
                    continue;
                };
                let behind = 100.0 * (neighbour.distance(other.measure, projected.eye) / measured - 1.0);
                landed += 1;
                differences.extend((behind < HIDDEN_BEYOND).then_some(behind.abs()));
            }
        }
        let fewest = (f64::from(landed) * (1.0 - MOST_HIDDEN)) as usize;
        differences.resize(differences.len().max(fewest), WORST);
        Ok(differences)
    }
}

impl Evidence for AmongDepths {
    fn standard(&self) -> Standard {
        depth_grid::STANDARD
    }

    fn places(&self) -> Vec<usize> {
        self.0.iter().map(|grid| grid.place).collect()
    }

    fn depth_scale(&self) -> Option<f64> {
        self.0.first()?.scale
    }

    fn score(&mut self, trial: &Trial, places: &[usize]) -> Result<Score> {
        let chosen = self.0.par_iter().enumerate().filter(|(_, grid)| places.contains(&grid.place));
        let differences = chosen.map(|(own, grid)| Ok((grid.place, self.differences(own, trial)?)));
        differences.collect::<Result<_>>().map(depth_grid::score)
    }
}
