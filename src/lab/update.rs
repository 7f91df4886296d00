//! What each action does to the state. Nothing else changes it.

use std::sync::Arc;

use glam::DVec3;

use super::action::{Action, Effect, Notice, Nudge, Pane, Section};
use super::controls::Controls;
use super::state::State;
use super::vantage::Vantage;
use crate::camera::{Construction, DepthBuffer, ImagePlane};
use crate::error::Result;
use crate::explain::{self, Hints, Reading};
use crate::framing::{self, Aim, LensSource, MatrixLens, Placement, Planes, Projection, Settings};
use crate::gpu::Style;
use crate::scene::Scene;
use crate::warnings::Warnings;

/// Of the scene's radius, for each press.
const WALK_STEP: f64 = 0.05;

impl State {
    /// A change that fails leaves the camera as it was.
    pub(super) fn apply(&mut self, action: Action) -> Option<Effect> {
        let is_first_scene = matches!(action, Action::ShowScene { .. }) && !self.has_scene();
        let before = self.controls;
        let outcome = match action {
            Action::PrintCommand => return Some(Effect::PrintCommand),
            Action::SavePicture => return Some(Effect::SavePicture),
            Action::ChooseModels => return Some(Effect::ChooseModels),
            Action::AskForPaste => return Some(Effect::ReadClipboard),
            Action::Quit => return Some(Effect::Quit),
            other => self.change_camera(other).and_then(|()| self.refresh()),
        };
        let error = outcome.err()?;
        if is_first_scene {
            return Some(Effect::Fail(error));
        }
        self.controls = before;
        self.notice = Some(Notice::Error(error.to_string()));
        None
    }

    /// Passes on what does not move the camera.
    fn change_camera(&mut self, action: Action) -> Result<()> {
        let controls = &mut self.controls;
        let near = self.camera.view.frustum.near();
        let far = self.camera.view.frustum.far();
        let stride = WALK_STEP * controls.bounds.radius();
        match action {
            Action::Nudge(Nudge::Angle, presses) => controls.widen(presses),
            Action::Nudge(Nudge::Near, presses) => controls.nudge_near(near, far, presses),
            Action::Nudge(Nudge::Far, presses) => controls.nudge_far(near, far, presses),
            Action::Nudge(Nudge::Forward, presses) => controls.slide(DVec3::NEG_Z * stride * presses),
            Action::Nudge(Nudge::Sideways, presses) => controls.slide(DVec3::X * stride * presses),
            Action::Orbit(Pane::Camera, drag) => controls.orbit(drag, self.up),
            Action::Pan(Pane::Camera, drag) => controls.pan(drag),
            Action::Approach(Pane::Camera, factor) => controls.approach(factor),
            Action::SetFovy(angle) => controls.set_angle(ImagePlane::fovy, angle),
            Action::SetFovx(angle) => controls.set_angle(ImagePlane::fovx, angle),
            Action::DollyZoom(angle) => controls.dolly_zoom(angle),
            Action::SetSides(sides) => controls.set_sides(sides),
            Action::Recentre => controls.recentre(),
            Action::SetKind(kind) => controls.set_kind(kind),
            Action::SetNear(near) => controls.set_near(near, far),
            Action::SetFar(far) => controls.set_far(near, far),
            Action::FitPlanes => controls.planes = Planes::default(),
            Action::Resize(window) if window != self.window => {
                controls.resize(window);
                self.window = window;
            }
            Action::ShowScene { scene, is_reload } => self.show(scene, is_reload)?,
            Action::Reset => {
                self.panels.observer = self.panels.observer.map(|_| Vantage::default());
                self.panels.bend = 0.0;
                self.explanation = None;
                self.reset()?;
            }
            Action::SwitchUp => {
                let (up, name) = if self.up == DVec3::Y { (DVec3::Z, "Z") } else { (DVec3::Y, "Y") };
                self.up = up;
                self.notice = Some(Notice::Passing(format!("{name} is up.")));
                self.forget_aim();
                self.reset()?;
            }
            Action::StepCamera(by) if self.specs.len() > 1 => {
                self.current = (self.current as isize + by).rem_euclid(self.specs.len() as isize) as usize;
                self.reset()?;
            }
            Action::NextBuffer => {
                self.set_buffer(self.options.buffer.next());
                self.notice = Some(Notice::Passing(format!("Depth buffer: {}", self.options.buffer.name())));
            }
            Action::SetBuffer(buffer) => self.set_buffer(buffer),
            Action::TakeAdvice => {
                if let Some(advice) = self.fight_count.and_then(|count| count.advice) {
                    controls.planes = Planes::fixed(Some((advice.near, advice.far)));
                    self.set_buffer(advice.buffer);
                }
            }
            Action::Paste(text) => self.paste(&text)?,
            other => self.change_display(other),
        }
        Ok(())
    }

    fn change_display(&mut self, action: Action) {
        match action {
            Action::Notify(notice) => self.notice = notice,
            Action::ExpireNotice if matches!(self.notice, Some(Notice::Passing(_))) => self.notice = None,
            Action::Counted(count) => self.fight_count = Some(count),
            Action::ToggleSection(section) if self.panels.section == Some(section) => self.unfold(None),
            Action::ToggleSection(section) => self.unfold(Some(section)),
            Action::Pick(ndc) => {
                if let Some(point) = self.pick(ndc) {
                    self.panels.followed = Some(point);
                    self.unfold(Some(Section::Point));
                }
            }
            Action::NextStyle => {
                self.options.style = match self.options.style {
                    Style::Shaded => Style::Unlit,
                    Style::Unlit => Style::Wireframe,
                    Style::Wireframe => Style::Points,
                    Style::Points => Style::Shaded,
                };
            }
            Action::Dismiss if self.panels.help => self.panels.help = false,
            Action::Dismiss if self.notice.is_some() => self.notice = None,
            Action::Dismiss => self.unfold(None),
            other => self.panels.apply(other),
        }
    }

    /// Brings the camera up to the controls.
    fn refresh(&mut self) -> Result<()> {
        let camera = self.controls.camera(self.options.buffer)?;
        if camera.view.clip_from_eye(self.options.construction, self.options.buffer).is_err() {
            self.options.construction = Construction::Opengl;
        }
        if camera != self.camera {
            self.camera = camera;
            self.fight_count = None;
        }
        Ok(())
    }

    fn show(&mut self, scene: Arc<Scene>, is_reload: bool) -> Result<()> {
        let had_scene = self.has_scene();
        self.controls.bounds = scene.bounds().unwrap_or(self.controls.bounds);
        self.scene = scene;
        self.fight_count = None;
        if had_scene && is_reload {
            return Ok(());
        }
        if had_scene {
            self.panels.followed = None;
            self.forget_aim();
        }
        self.reset()
    }

    fn reset(&mut self) -> Result<()> {
        self.controls = Controls::new(&self.specs[self.current], self.controls.bounds, self.window)?;
        Ok(())
    }

    /// An eye and planes that were given for one scene, or one way up, do not suit another.
    fn forget_aim(&mut self) {
        for spec in &mut self.specs {
            if let Placement::Aimed(aim) | Placement::Orbit(aim, _) = &mut spec.placement {
                *aim = Aim { up: self.up, ..Aim::default() };
                spec.planes = Planes::default();
            }
        }
    }

    fn set_buffer(&mut self, buffer: DepthBuffer) {
        self.options.buffer = buffer;
        self.fight_count = None;
    }

    fn unfold(&mut self, section: Option<Section>) {
        self.panels.section = section;
        self.explanation = None;
    }

    fn paste(&mut self, text: &str) -> Result<()> {
        let explanation =
            explain::explain(text, Hints::default()).map_err(|error| error.at("the clipboard"))?;
        if let Some(reading) = explanation.readings.first() {
            self.look_through(reading)?;
            self.panels.observer.get_or_insert_default();
        }
        self.unfold(None);
        self.explanation = Some(explanation);
        self.notice = None;
        Ok(())
    }

    fn look_through(&mut self, reading: &Reading) -> Result<()> {
        let projection = Projection {
            image_plane: reading.shape.image_plane,
            near: reading.near.value,
            far: reading.far.value,
            is_reversed: reading.convention.reversed,
            is_ambiguous: false,
        };
        let pose = reading.shape.pose.unwrap_or(self.controls.pose);
        let lens = LensSource::Matrix {
            lens: MatrixLens::Projection(projection),
            pose: Some(pose),
            has_graphics_axes: false,
        };
        // The explanation says more than any warning would.
        let rig = framing::resolve(&Settings { lens, ..Settings::default() }, &mut Warnings::default())?;
        self.controls.set_lens(rig.specs[0].lens.image_plane);
        self.controls.planes = rig.specs[0].planes;
        self.controls.pose = pose;
        self.set_buffer(rig.depth_buffer(self.options.buffer));
        Ok(())
    }
}
