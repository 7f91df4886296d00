//! Resets the state for a new scene, a reloaded scene, or the initial camera.

use std::sync::Arc;

use glam::{DMat4, DVec2, DVec3};

use super::action::Workspace;
use super::state::{Followed, Framed, State, forget_aim, likely_up};
use super::survey::{self, Survey};
use super::vantage::Viewpoint;
use crate::camera::Construction;
use crate::error::Result;
use crate::framing::CameraSpec;
use crate::gpu::passes::backdrop::Ground;
use crate::scene::{Scene, Topology};

impl State {
    fn take_scene(&mut self, scene: Arc<Scene>) {
        if let Some(bounds) = scene.bounds() {
            self.controls.bounds = bounds;
            self.controls.core = survey::core_of(&scene, bounds, DMat4::IDENTITY);
        }
        self.has_scene |= !scene.objects().is_empty();
        self.scene = scene;
        self.fight_count = None;
        self.survey = None;
        self.searched = None;
        self.approached = None;
        self.set_up(self.up);
    }

    pub(super) fn set_up(&mut self, up: DVec3) {
        (self.up, self.options.up) = (up, up);
        self.ground = Ground::new(up, |turn| survey::core_of(&self.scene, self.controls.bounds, turn));
    }

    pub(super) fn show(&mut self, scene: Arc<Scene>, cameras: Option<Vec<CameraSpec>>) -> Result<()> {
        if let Some(specs) = cameras {
            self.up = likely_up(&specs);
            self.specs = specs;
            self.current = 0;
        } else if self.has_scene() {
            for spec in &mut self.specs {
                forget_aim(spec, self.up);
            }
        }
        self.defaults.up = self.up;
        let is_cloud = survey::is_cloud(&scene);
        if self.defaults.sizes_points {
            // The fewer the points, the larger: together they should cover some of the picture.
            let spacing = (self.window.pixels() as f32 / scene.count(Topology::Points) as f32).sqrt();
            self.options.point_size = if is_cloud { (0.4 * spacing).round().clamp(2.0, 7.0) } else { 2.0 };
            self.defaults.options.point_size = self.options.point_size;
        }
        // A reconstruction opens with its cameras in view.
        self.panels.shows_observer |= is_cloud && self.specs.len() > 1;
        self.take_scene(scene);
        self.followed = None;
        self.reset_camera()
    }

    pub(super) fn reload(&mut self, scene: Arc<Scene>) {
        self.take_scene(scene);
        if let Some(Followed { point, picked_through: Some(camera) }) = self.followed {
            let pixel = camera.projector(Construction::Opengl).ok().and_then(|project| project(point).pixel);
            let ndc = pixel.map(|pixel| camera.view.size.ndc_from_pixel(pixel));
            // An `auto` plane gives way to a surface that has come closer.
            let nearest = self.controls.planes.near.map_or(0.0, |_| camera.view.frustum.near());
            let found = ndc.and_then(|ndc| survey::pick(&self.scene, &camera, ndc, nearest..=f64::INFINITY));
            self.followed = found.map(|point| Followed { point, picked_through: Some(camera) });
        }
        if self.refresh().is_ok() {
            self.follow_something();
        }
    }

    pub(super) fn reset(&mut self) -> Result<()> {
        self.options = self.defaults.options;
        self.set_up(self.defaults.up);
        self.panels.reset_observer();
        self.notice = None;
        self.fight_count = None;
        self.followed = None;
        self.reset_camera()
    }

    pub(super) fn reset_camera(&mut self) -> Result<()> {
        self.controls = self.fresh_controls()?;
        self.paste = None;
        self.panels.shows_explanation = false;
        let eye = self.controls.pose.eye();
        if self.controls.bounds.contains(eye) {
            self.controls.is_enclosed = survey::encloses(&self.scene, eye);
            self.refresh()?;
            let nearest = self.surveyed().visible_span(0.0).map_or(f64::INFINITY, |(nearest, _)| nearest);
            self.controls.clearance = self.controls.clearance.min(0.25 * nearest);
        }
        self.refresh()?;
        self.frame_observer();
        self.follow_something();
        Ok(())
    }

    /// Fits the observer's view to the frustum as it is now.
    pub(super) fn frame_observer(&mut self) {
        let frustum = self.camera.view.frustum;
        let back = self.controls.core_span().1.max(self.controls.distance);
        let depth = if frustum.far() < 2.0 * back { frustum.far() } else { 1.2 * back };
        self.framed = Framed { image_plane: frustum.image_plane(), depth };
    }

    /// The Matrix workspace has little to show without a point.
    pub(super) fn follow_something(&mut self) {
        if self.followed.is_some() || self.lesson.is_some() || self.panels.workspace != Workspace::Matrix {
            return;
        }
        let side = if self.panels.vantage.viewpoint == Viewpoint::Top { DVec2::X } else { DVec2::Y };
        let view = self.camera.view;
        let point =
            Survey::new(&self.scene, view, view.frustum.near()..=view.frustum.far()).well_placed_point(side);
        self.followed = point.map(|point| Followed { point, picked_through: Some(self.camera) });
    }
}
