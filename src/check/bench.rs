//! Builds the cameras for each interpretation that is tried.

use super::evidence::Trial;
use super::misreading::Misreading;
use crate::error::Result;
use crate::framing::{self, CameraSpec, Settings};
use crate::scene::Bounds;
use crate::warnings::Warnings;

/// Makes each reading's cameras with the one resolver, so that its flags give just what was scored.
pub struct Bench {
    settings: Settings,
    pub given: Misreading,
    bounds: Option<Bounds>,
    model_scale: f64,
    resolved: Option<(Misreading, Vec<CameraSpec>)>,
}

impl Bench {
    pub fn new(settings: Settings, bounds: Option<Bounds>, model_scale: f64) -> Self {
        let Settings { pose_overrides: pose, pixel_center, focal_scale, jitter, .. } = settings;
        let given = Misreading { pose, pixel_center, focal_scale, jitter, ..Misreading::default() };
        Self { settings, given, bounds, model_scale, resolved: None }
    }

    fn set(&mut self, whole: Misreading) -> &Settings {
        self.settings.pose_overrides = whole.pose;
        self.settings.pixel_center = whole.pixel_center;
        self.settings.focal_scale = whole.focal_scale;
        self.settings.jitter = whole.jitter;
        &self.settings
    }

    pub fn settings_as_given(&mut self) -> &Settings {
        self.set(self.given)
    }

    pub fn trial(&mut self, misreading: Misreading) -> Result<Trial<'_>> {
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
