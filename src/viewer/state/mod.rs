//! All that the window shows, and the one place where it changes. Pure.

mod action;
mod controls;
mod lab;
#[cfg(test)]
pub mod tests;

use std::sync::Arc;

use glam::DVec3;

pub use action::{Action, Effect, Nudge, Pane, Section};
pub use controls::{Controls, NARROWEST, WIDEST};

use lab::Lab;

use super::observer::Vantage;
use super::{Start, command_line};
use crate::camera::{Camera, Construction, ImagePlane, Kind, Size};
use crate::error::Result;
use crate::explain::{self, Explanation, Hints};
use crate::formats::model::{BuiltIn, Models};
use crate::framing::{Aim, CameraSpec, Placement, Planes};
use crate::gpu::DrawOptions;
use crate::render::Advice;
use crate::scene::{Bounds, Scene};
use crate::words::{printable, significant};

/// Of the scene's radius, for each press.
const WALK_STEP: f64 = 0.05;

pub struct State {
    pub models: Models,
    /// Empty until the first load ends.
    pub scene: Arc<Scene>,
    pub specs: Vec<CameraSpec>,
    /// Which of them the camera started from.
    pub current: usize,
    pub controls: Controls,
    /// What the controls come to; always valid.
    pub camera: Camera,
    pub up: DVec3,
    pub options: DrawOptions,
    pub samples: u32,
    window: Size,
    pub lab: Lab,
    pub notice: Option<Notice>,
    /// Of the matrix that was pasted last.
    pub explanation: Option<Explanation>,
    /// Set by whoever measures it, once the camera is at rest.
    pub survey: Option<Survey>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// Goes by itself.
    Passing(String),
    Warning(String),
    Error(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Survey {
    pub fighting: usize,
    pub coincident: usize,
    pub covered: usize,
    /// `None` where nothing fights.
    pub advice: Option<Advice>,
}

/// Reconstructions have any way up. Unless told, the ground lies under the first camera's feet.
fn likely_up(start: &Start) -> DVec3 {
    match start.specs[0].placement {
        Placement::Fixed(pose) if start.up == DVec3::Y => {
            let own = pose.direction(DVec3::Y);
            let axis = DVec3::AXES[own.abs().max_position()];
            axis * own.dot(axis).signum() + 0.0
        }
        _ => start.up,
    }
}

impl State {
    pub fn new(start: &Start) -> Result<Self> {
        let stand_in_bounds = Bounds::of([DVec3::NEG_ONE, DVec3::ONE]);
        let controls = Controls::new(&start.specs[0], stand_in_bounds, start.window).or_else(|_| {
            Controls::new(
                &CameraSpec { placement: Placement::Aimed(Aim::default()), ..start.specs[0].clone() },
                stand_in_bounds,
                start.window,
            )
        })?;
        Ok(Self {
            models: start.models.clone(),
            scene: Arc::default(),
            specs: start.specs.clone(),
            current: 0,
            camera: controls.camera(start.options.buffer)?,
            controls,
            up: likely_up(start),
            options: start.options,
            samples: start.samples,
            window: start.window,
            lab: Lab::new((start.models.built_in == BuiltIn::ZFighting).then_some(Section::Depth)),
            notice: None,
            explanation: None,
            survey: None,
        })
    }

    pub fn has_scene(&self) -> bool {
        !self.scene.objects.is_empty()
    }

    /// The same models, saved again, keep the camera. Others are framed afresh.
    pub fn show(&mut self, models: Models, scene: Arc<Scene>, bounds: Bounds) -> Result<()> {
        let (is_first, is_reload) = (!self.has_scene(), self.has_scene() && models == self.models);
        (self.models, self.scene, self.controls.bounds, self.survey) = (models, scene, bounds, None);
        if !is_first && !is_reload {
            self.lab.followed = None;
            self.forget_aim();
        }
        if is_reload { self.refresh() } else { self.reset() }
    }

    pub fn resize(&mut self, window: Size) {
        if std::mem::replace(&mut self.window, window) != window {
            self.controls.resize(window);
            self.keeping_errors(Self::refresh);
        }
    }

    /// Whether the camera is still the one that its file gives, so that its photograph applies.
    pub fn is_as_specified(&self) -> bool {
        let spec = &self.specs[self.current];
        Controls::new(spec, self.controls.bounds, self.window)
            .and_then(|fresh| fresh.camera(self.options.buffer))
            .is_ok_and(|fresh| {
                let [own, fresh_sides] = [self.camera, fresh]
                    .map(|camera| glam::DVec4::from(camera.lens().image_plane.sides().to_array()));
                fresh.view.pose == self.camera.view.pose && own.abs_diff_eq(fresh_sides, 1e-9)
            })
    }

    pub fn title(&self) -> String {
        if !self.has_scene() {
            return "loading · nearfar".into();
        }
        let frustum = self.camera.view.frustum;
        let lens = match frustum.kind() {
            Kind::Perspective => format!("fovy {:.1}°", frustum.image_plane().fovy().to_degrees()),
            Kind::Orthographic => {
                format!("ortho {}", significant(2.0 * frustum.image_plane().sides().half().y.abs(), 4))
            }
        };
        let (near, far) = (significant(frustum.near(), 4), significant(frustum.far(), 4));
        format!("{} · {lens} · near {near} · far {far} · nearfar", printable(&self.scene.name))
    }

    pub fn apply(&mut self, action: Action) -> Option<Effect> {
        match action {
            Action::PrintCommand => {
                self.notice = Some(Notice::Passing("The render command is printed in the terminal.".into()));
                return Some(Effect::Print(command_line::reproducing(self)));
            }
            Action::SavePicture => return Some(Effect::SavePicture),
            Action::ChooseModels => return Some(Effect::ChooseModels),
            Action::AskForPaste => return Some(Effect::ReadClipboard),
            Action::Quit => return Some(Effect::Quit),
            action => self.keeping_errors(|state| state.change_camera(action).and_then(|()| state.refresh())),
        }
        None
    }

    /// A change that fails leaves the camera as it was.
    fn keeping_errors(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) {
        let before = self.controls;
        if let Err(error) = change(self) {
            (self.controls, self.notice) = (before, Some(Notice::Error(error.to_string())));
        }
    }

    fn refresh(&mut self) -> Result<()> {
        let camera = self.controls.camera(self.options.buffer)?;
        if camera.view.clip_from_eye(self.options.construction, self.options.buffer).is_err() {
            self.options.construction = Construction::Opengl;
        }
        if std::mem::replace(&mut self.camera, camera) != camera {
            self.survey = None;
        }
        Ok(())
    }

    fn reset(&mut self) -> Result<()> {
        self.controls = Controls::new(&self.specs[self.current], self.controls.bounds, self.window)?;
        self.refresh()
    }

    /// An eye and planes that were given for one scene, or one way up, do not suit another.
    fn forget_aim(&mut self) {
        for spec in &mut self.specs {
            if let Placement::Aimed(aim) | Placement::Orbit(aim, _) = &mut spec.placement {
                (*aim, spec.planes) = (Aim { up: self.up, ..Aim::default() }, Planes::default());
            }
        }
    }

    fn change_camera(&mut self, action: Action) -> Result<()> {
        let (controls, frustum) = (&mut self.controls, self.camera.view.frustum);
        let (near, far, stride) = (frustum.near(), frustum.far(), WALK_STEP * controls.bounds.radius());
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
            Action::Reset => {
                (self.lab.observer, self.lab.bend, self.explanation) =
                    (self.lab.observer.map(|_| Vantage::default()), 0.0, None);
                self.reset()?;
            }
            Action::SwitchUp => {
                self.up = if self.up == DVec3::Y { DVec3::Z } else { DVec3::Y };
                self.notice =
                    Some(Notice::Passing(format!("{} is up.", if self.up == DVec3::Y { "Y" } else { "Z" })));
                self.forget_aim();
                self.reset()?;
            }
            Action::StepCamera(by) if self.specs.len() > 1 => {
                self.current = (self.current as isize + by).rem_euclid(self.specs.len() as isize) as usize;
                self.reset()?;
            }
            Action::NextBuffer => {
                self.notice =
                    Some(Notice::Passing(format!("Depth buffer: {}", self.options.buffer.next().name())));
                self.change_camera(Action::SetBuffer(self.options.buffer.next()))?;
            }
            Action::SetBuffer(buffer) => (self.options.buffer, self.survey) = (buffer, None),
            Action::TakeAdvice => {
                if let Some(advice) = self.survey.take().and_then(|survey| survey.advice) {
                    (controls.planes, self.options.buffer) =
                        (Planes::fixed(Some((advice.near, advice.far))), advice.buffer);
                }
            }
            Action::Paste(text) => self.paste(&text)?,
            other => self.change_lab(other),
        }
        Ok(())
    }

    fn paste(&mut self, text: &str) -> Result<()> {
        let explanation =
            explain::explain(text, Hints::default()).map_err(|error| error.at("the clipboard"))?;
        if let Some(reading) = explanation.readings.first() {
            self.controls.set_lens(reading.shape.image_plane);
            self.controls.planes = Planes::fixed(Some((reading.near.value, reading.far.value)));
            self.controls.pose = reading.shape.pose.unwrap_or(self.controls.pose);
            if reading.convention.reversed {
                self.options.buffer = crate::camera::DepthBuffer::Float32Reversed;
            }
            self.lab.observer.get_or_insert_default();
        }
        (self.explanation, self.lab.section, self.notice) = (Some(explanation), None, None);
        Ok(())
    }
}
