//! Scores cameras by comparing the model's rendered depth with measured depth.

use std::collections::HashMap;

use super::depth_grid::{self, DepthGrid};
use super::evidence::{Evidence, Kind, Score, Standard, Trial};
use crate::camera::{Camera, Measure};
use crate::error::Result;
use crate::framing::Planes;
use crate::gpu::Gpu;
use crate::render::{Output, Outputs, Renderer, Request};
use crate::scene::Scene;

pub struct AgainstModel<'a> {
    scene: &'a Scene,
    grids: Vec<DepthGrid>,
    renderer: Renderer,
    /// Each camera's last picture, which serves every scale of depth.
    drawn: HashMap<usize, (Camera, Vec<f32>)>,
}

impl<'a> AgainstModel<'a> {
    pub fn new(scene: &'a Scene, grids: Vec<DepthGrid>) -> Result<Self> {
        Ok(Self { scene, grids, renderer: Renderer::new(Gpu::headless)?, drawn: HashMap::new() })
    }
}

impl Evidence for AgainstModel<'_> {
    fn standard(&self) -> Standard {
        let meaning = "median difference between the model's depth and the measured depth";
        Standard { kind: Kind::DepthAndModel, name: "depth-and-model", meaning, ..depth_grid::STANDARD }
    }

    fn places(&self) -> Vec<usize> {
        self.grids.iter().map(|grid| grid.place).collect()
    }

    fn depth_scale(&self) -> Option<f64> {
        self.grids.first()?.scale
    }

    fn score(&mut self, trial: &Trial, places: &[usize]) -> Result<Score> {
        let mut differences = Vec::new();
        for grid in self.grids.iter().filter(|grid| places.contains(&grid.place)) {
            let camera = grid.camera(trial)?;
            if self.drawn.get(&grid.place).is_none_or(|(last, _)| *last != camera) {
                let output = if grid.measure == Measure::Range { Output::Range } else { Output::Depth };
                let mut request = Request::new(Outputs::only(output));
                request.options.point_size = 1.0;
                let cleared = Planes::default().clear_of(self.scene, camera)?;
                let frame = self.renderer.submit(self.scene, &cleared, &request)?.finish()?;
                let distances = if output == Output::Range { frame.range } else { frame.depth };
                self.drawn.insert(grid.place, (camera, distances));
            }
            let drawn = &self.drawn[&grid.place].1;
            let both = grid.measured(trial).filter(|&(index, _)| drawn[index] > 0.0);
            let percent =
                |(index, measured): (usize, f64)| 100.0 * (f64::from(drawn[index]) / measured - 1.0).abs();
            differences.push((grid.place, both.map(percent).collect()));
        }
        Ok(depth_grid::score(differences))
    }
}
