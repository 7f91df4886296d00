//! What each action does to the state. The longer ones have files of their own.

use glam::DVec3;

use super::action::{Action, Effect, Notice, Nudge, Pane, Workspace};
use super::state::{Followed, State};
use super::survey;
use super::symbol::Symbol;
use super::vantage::{Vantage, Viewpoint};
use crate::camera::{Construction, DepthBuffer, DepthRange, ImagePlane, Kind};
use crate::error::Result;
use crate::framing::Planes;
use crate::gpu::Style;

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
        let had_scene = self.has_scene();
        let controls = &mut self.controls;
        let stride = WALK_STEP * controls.core.radius();
        match action {
            Action::Nudge(Nudge::Angle, presses) => controls.widen(presses),
            Action::Nudge(Nudge::Near, presses) => self.nudge_near(presses)?,
            Action::Nudge(Nudge::Far, presses) => self.nudge_far(presses)?,
            Action::Nudge(Nudge::Forward, presses) => controls.slide(DVec3::NEG_Z * stride * presses),
            Action::Nudge(Nudge::Sideways, presses) => controls.slide(DVec3::X * stride * presses),
            Action::Nudge(Nudge::LensShift, presses) => controls.shift_lens(presses),
            Action::Grab => controls.is_enclosed = survey::encloses(&self.scene, controls.pose.eye()),
            Action::Orbit(Pane::Camera, drag) => controls.orbit(drag, self.up),
            Action::Pan(Pane::Camera, drag) => controls.pan(drag),
            Action::Approach(Pane::Camera, factor) => controls.approach(factor),
            Action::Set(symbol, value) => self.set(symbol, value),
            Action::Type(field, text) => self.take_typed(field, &text)?,
            Action::DollyZoom(angle) => controls.dolly_zoom(angle),
            Action::Recentre => controls.recentre(),
            Action::SetKind(kind) => {
                controls.set_kind(kind);
                if kind == Kind::Orthographic && self.camera.view.frustum.far().is_infinite() {
                    self.say(
                        "An orthographic camera needs a finite far plane, so that now fits the scene.".into(),
                    );
                }
            }
            Action::FitPlanes => controls.planes = Planes::default(),
            Action::Resize(window) if window != self.window => {
                controls.resize(window);
                self.window = window;
            }
            Action::ShowScene { scene, is_reload: true, .. } if had_scene => self.reload(scene),
            Action::ShowScene { scene, cameras, .. } => self.show(scene, cameras)?,
            Action::Reset => self.reset()?,
            Action::SwitchUp => {
                let (up, name) = if self.up == DVec3::Y { (DVec3::Z, "Z") } else { (DVec3::Y, "Y") };
                self.set_up(up);
                self.say(format!("{name} is up."));
                self.reset_camera()?;
            }
            Action::StepCamera(by) if self.specs.len() > 1 => {
                self.current = (self.current as isize + by).rem_euclid(self.specs.len() as isize) as usize;
                self.reset_camera()?;
            }
            Action::NextBuffer => {
                self.set_buffer(self.options.buffer.next());
                self.say(format!("Depth buffer: {}", self.options.buffer.name()));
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
            Action::Enter(workspace) => self.enter(workspace),
            Action::NextViewpoint => self.observe_from(match self.panels.vantage.viewpoint {
                Viewpoint::Side => Viewpoint::Top,
                Viewpoint::Top => Viewpoint::Free,
                Viewpoint::Free => Viewpoint::Side,
            }),
            Action::SetViewpoint(viewpoint) => self.observe_from(viewpoint),
            Action::SwitchCube => {
                let (cube, text) = match self.panels.cube {
                    DepthRange::MinusOneToOne => (DepthRange::ZeroToOne, "wgpu's, from 0 to 1"),
                    DepthRange::ZeroToOne => (DepthRange::MinusOneToOne, "OpenGL's, from −1 to 1"),
                };
                self.panels.cube = cube;
                self.say(format!("The cube's depth is {text}."));
            }
            Action::Pick(ndc) => {
                let frustum = self.camera.view.frustum;
                if let Some(point) =
                    survey::pick(&self.scene, &self.camera, ndc, frustum.near()..=frustum.far())
                {
                    self.followed = Some(Followed { point, picked_through: Some(self.camera) });
                }
            }
            Action::Follow(point) => {
                self.followed = point.map(|point| Followed { point, picked_through: None })
            }
            Action::NextStyle => {
                let (style, name) = match self.options.style {
                    Style::Shaded => (Style::Unlit, "unlit"),
                    Style::Unlit => (Style::Wireframe, "wireframe"),
                    Style::Wireframe => (Style::Points, "points"),
                    Style::Points => (Style::Shaded, "shaded"),
                };
                self.options.style = style;
                self.say(format!("Style: {name}"));
            }
            Action::SetStyle(style) => self.options.style = style,
            Action::SetPointSize(size) => self.options.point_size = size,
            Action::SetConstruction(construction) => self.options.construction = construction,
            Action::SwitchConstruction => {
                let (construction, name) = match self.options.construction {
                    Construction::Opengl => (Construction::Simple, "the simple matrix"),
                    Construction::Simple => (Construction::Opengl, "OpenGL's matrix"),
                };
                self.options.construction = construction;
                self.say(format!("Drawn through {name}."));
            }
            Action::Dismiss if self.panels.help => self.panels.help = false,
            Action::Dismiss if self.notice.is_some() => self.notice = None,
            Action::Dismiss if self.explanation.is_some() => self.explanation = None,
            Action::Dismiss if self.panels.shows_lens => self.panels.shows_lens = false,
            Action::Dismiss => self.enter(Workspace::Picture),
            other => self.panels.apply(other),
        }
    }

    /// Brings the camera up to the controls.
    pub(super) fn refresh(&mut self) -> Result<()> {
        let fitted = self.controls.camera(self.options.buffer)?;
        // Searching the scene may be slow, so it is done only when something has changed.
        let searched = Some((fitted, self.controls.planes));
        let camera = if searched == self.searched {
            self.camera
        } else {
            self.controls.planes.clear_of(&self.scene, fitted)?
        };
        self.searched = searched;
        if camera.view.clip_from_eye(self.options.construction, self.options.buffer).is_err() {
            self.options.construction = Construction::Opengl;
            self.say("The simple matrix needs a centred perspective lens, so this is OpenGL's.".into());
        }
        if camera != self.camera {
            self.camera = camera;
            self.fight_count = None;
        }
        // Only a scene that would leave the observer's view, or be a speck in it, moves that view.
        let subject = self.controls.distance;
        let back = self.controls.core_span().1.max(subject);
        self.framed.depth = self.framed.depth.clamp(1.15 * subject, 3.0 * back);
        Ok(())
    }

    pub(super) fn say(&mut self, text: String) {
        self.notice = Some(Notice::Passing(text));
    }

    pub(super) fn set(&mut self, symbol: Symbol, value: f64) {
        let frustum = self.camera.view.frustum;
        let to_near_plane = if frustum.kind() == Kind::Perspective { frustum.near() } else { 1.0 };
        match symbol {
            Symbol::Fovy => self.controls.set_angle(ImagePlane::fovy, value.to_radians()),
            Symbol::Fovx => self.controls.set_angle(ImagePlane::fovx, value.to_radians()),
            Symbol::Near => self.controls.set_near(value, frustum.far()),
            Symbol::Far => self.controls.set_far(frustum.near(), value),
            Symbol::Left => self.controls.set_side(0, value / to_near_plane),
            Symbol::Right => self.controls.set_side(1, value / to_near_plane),
            Symbol::Bottom => self.controls.set_side(2, value / to_near_plane),
            Symbol::Top => self.controls.set_side(3, value / to_near_plane),
            _ => {}
        }
    }

    pub(super) fn enter(&mut self, workspace: Workspace) {
        self.panels.enter(workspace);
        self.explanation = None;
        // The camera's pane has another size.
        self.fight_count = None;
        self.frame_observer();
        self.follow_something();
    }

    fn observe_from(&mut self, viewpoint: Viewpoint) {
        self.panels.shows_observer = true;
        self.panels.vantage = Vantage::new(viewpoint);
        self.frame_observer();
    }

    pub(super) fn set_buffer(&mut self, buffer: DepthBuffer) {
        self.options.buffer = buffer;
        self.fight_count = None;
    }
}
