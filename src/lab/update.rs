//! Applies each action to the state. The longer actions have modules of their own.

use glam::DVec3;

use super::action::{
    Action, CameraAction, DisplayAction, Effect, Gesture, Notice, Nudge, Pane, SceneAction, Workspace,
};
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
        let is_first_scene = matches!(action, Action::Scene(SceneAction::Show { .. })) && !self.has_scene();
        let before = self.controls;
        let mut outcome = Ok(());
        match action {
            Action::Scene(action) => outcome = self.change_scene(action),
            Action::Camera(action) => {
                outcome = self.change_camera(action);
                self.panels.shows_planes |= self.controls.planes != before.planes;
            }
            Action::Paste(action) => outcome = self.change_paste(action),
            Action::Move(pane, gesture) => self.move_view(pane, gesture),
            Action::Display(action) => self.change_display(action),
            Action::Panel(action) => self.panels.apply(action),
            Action::Host(effect) => return Some(effect),
            // The lab runs the tour, whose lessons each have a state of their own.
            Action::Tour(_) => {}
        }
        let outcome = outcome.and_then(|()| self.refresh());
        let error = outcome.err()?;
        if is_first_scene {
            return Some(Effect::Fail(error));
        }
        self.controls = before;
        self.notice = Some(Notice::Error(error.to_string()));
        None
    }

    fn change_scene(&mut self, action: SceneAction) -> Result<()> {
        match action {
            SceneAction::Show { scene, is_reload: true, .. } if self.has_scene() => self.reload(scene),
            SceneAction::Show { scene, is_stand_in, cameras, .. } => {
                self.has_stand_in = is_stand_in;
                self.show(scene, cameras)?;
            }
            SceneAction::Update(scene) if self.has_scene() => {
                let ground = self.ground;
                self.reload(scene);
                self.ground = self.ground.no_higher_than(ground);
            }
            SceneAction::Update(scene) => self.show(scene, None)?,
            SceneAction::Resize(window) if window == self.window => {}
            SceneAction::Resize(window) => {
                self.controls.resize(window);
                self.window = window;
            }
            SceneAction::Reset => self.reset()?,
            SceneAction::SwitchUp => {
                let (up, name) = if self.up == DVec3::Y { (DVec3::Z, "Z") } else { (DVec3::Y, "Y") };
                self.set_up(up);
                self.say(format!("{name} is up."));
                self.reset_camera()?;
            }
            SceneAction::StepCamera(by) => {
                let stepped =
                    |place: usize, count: usize| (place as isize + by).rem_euclid(count as isize) as usize;
                if let Some(paste) = self.paste.as_ref().filter(|paste| paste.explanation.cameras.len() > 1) {
                    self.look_through(stepped(paste.current, paste.explanation.cameras.len()))?;
                } else if self.specs.len() > 1 {
                    self.current = stepped(self.current, self.specs.len());
                    self.reset_camera()?;
                }
            }
        }
        Ok(())
    }

    fn move_view(&mut self, pane: Pane, gesture: Gesture) {
        match (pane, gesture) {
            (Pane::Camera, Gesture::Orbit(drag)) => self.controls.orbit(drag, self.up),
            (Pane::Camera, Gesture::Pan(drag)) => self.controls.pan(drag),
            (Pane::Camera, Gesture::Approach(factor)) => self.controls.approach(factor),
            (Pane::Camera, Gesture::ApproachAt(ndc, factor)) => self.approach_at(ndc, factor),
            (Pane::Observer, Gesture::Orbit(drag)) => self.panels.vantage.orbit(drag),
            (Pane::Observer, Gesture::Pan(drag)) => self.panels.vantage.pan(drag),
            (Pane::Observer, Gesture::Approach(factor) | Gesture::ApproachAt(_, factor)) => {
                self.panels.vantage.approach(factor)
            }
        }
    }

    fn change_camera(&mut self, action: CameraAction) -> Result<()> {
        let controls = &mut self.controls;
        let stride = WALK_STEP * controls.core.radius() * controls.pose.scale();
        match action {
            CameraAction::Nudge(Nudge::Angle, presses) => controls.widen(presses),
            CameraAction::Nudge(Nudge::Near, presses) => self.nudge_near(presses)?,
            CameraAction::Nudge(Nudge::Far, presses) => self.nudge_far(presses)?,
            CameraAction::Nudge(Nudge::Forward, presses) => {
                controls.has_pivot = false;
                controls.slide(DVec3::NEG_Z * stride * presses);
            }
            CameraAction::Nudge(Nudge::Sideways, presses) => controls.slide(DVec3::X * stride * presses),
            CameraAction::Nudge(Nudge::LensShift, presses) => controls.shift_lens(presses),
            CameraAction::Grab => {
                controls.is_enclosed =
                    !controls.has_pivot && survey::encloses(&self.scene, controls.pose.eye())
            }
            CameraAction::Set(symbol, value) => self.set(symbol, value),
            CameraAction::Type(field, text) => self.take_typed(field, &text)?,
            CameraAction::DollyZoom(angle) => controls.dolly_zoom(angle),
            CameraAction::Recentre => controls.recentre(),
            CameraAction::Pivot(ndc) => self.pivot_at(ndc),
            CameraAction::ViewFrom(direction) => self.view_from(direction)?,
            CameraAction::SetKind(kind) => {
                controls.set_kind(kind);
                if kind == Kind::Orthographic && self.camera.view.frustum.far().is_infinite() {
                    self.say(
                        "An orthographic camera needs a finite far plane, so that now fits the scene.".into(),
                    );
                }
            }
            CameraAction::FitPlanes => controls.planes = Planes::default(),
            CameraAction::NextBuffer => {
                self.set_buffer(self.options.buffer.next());
                self.say(format!("Depth buffer: {}", self.options.buffer.name()));
            }
            CameraAction::SetBuffer(buffer) => self.set_buffer(buffer),
            CameraAction::TakeAdvice => {
                if let Some(advice) = self.fight_count.and_then(|count| count.advice) {
                    controls.planes = Planes::fixed(Some((advice.near, advice.far)));
                    self.set_buffer(advice.buffer);
                }
            }
        }
        Ok(())
    }

    fn change_display(&mut self, action: DisplayAction) {
        match action {
            DisplayAction::Notify(notice) => self.notice = notice,
            DisplayAction::ExpireNotice => {
                drop(self.notice.take_if(|notice| matches!(notice, Notice::Passing(_))))
            }
            DisplayAction::Counted(count) => self.fight_count = Some(count),
            DisplayAction::Enter(workspace) => self.enter(workspace),
            DisplayAction::NextViewpoint => self.observe_from(match self.panels.vantage.viewpoint {
                Viewpoint::Side => Viewpoint::Top,
                Viewpoint::Top => Viewpoint::Free,
                Viewpoint::Free => Viewpoint::Side,
            }),
            DisplayAction::SetViewpoint(viewpoint) => self.observe_from(viewpoint),
            DisplayAction::SwitchCube => {
                let (cube, text) = match self.panels.cube {
                    DepthRange::MinusOneToOne => (DepthRange::ZeroToOne, "wgpu's, from 0 to 1"),
                    DepthRange::ZeroToOne => (DepthRange::MinusOneToOne, "OpenGL's, from −1 to 1"),
                };
                self.panels.cube = cube;
                self.say(format!("The cube's depth is {text}."));
            }
            DisplayAction::Pick(ndc) => {
                if let Some(point) = self.surface_at(ndc) {
                    self.followed = Some(Followed { point, picked_through: Some(self.camera) });
                }
            }
            DisplayAction::Follow(point) => {
                self.followed = point.map(|point| Followed { point, picked_through: None })
            }
            DisplayAction::NextStyle => {
                let (style, name) = match self.options.style {
                    Style::Shaded => (Style::Unlit, "unlit"),
                    Style::Unlit => (Style::Wireframe, "wireframe"),
                    Style::Wireframe => (Style::Points, "points"),
                    Style::Points => (Style::Shaded, "shaded"),
                };
                self.options.style = style;
                self.say(format!("Style: {name}"));
            }
            DisplayAction::SetStyle(style) => self.options.style = style,
            DisplayAction::SetPointSize(size) => self.options.point_size = size,
            DisplayAction::SetConstruction(construction) => self.options.construction = construction,
            DisplayAction::SwitchConstruction => {
                let (construction, name) = match self.options.construction {
                    Construction::Opengl => (Construction::Simple, "the simple matrix"),
                    Construction::Simple => (Construction::Opengl, "OpenGL's matrix"),
                };
                self.options.construction = construction;
                self.say(format!("Drawn through {name}."));
            }
            DisplayAction::Dismiss if self.panels.help => self.panels.help = false,
            DisplayAction::Dismiss if self.notice.is_some() => self.notice = None,
            DisplayAction::Dismiss if self.panels.shows_explanation => self.panels.shows_explanation = false,
            DisplayAction::Dismiss if self.panels.shows_lens => self.panels.shows_lens = false,
            DisplayAction::Dismiss => self.enter(Workspace::Picture),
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
