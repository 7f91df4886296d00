//! The actions that leave the camera alone: what is unfolded, followed and bent.

use glam::{DVec2, DVec3};

use super::{Action, Section, State};
use crate::camera::{Api, DepthRange, Kind};
use crate::gpu::Style;
use crate::viewer::observer::Vantage;

const BEND_SECONDS: f64 = 2.0;
const PICK_PIXELS: f64 = 5.0;

/// What is unfolded, and how it is shown.
pub struct Lab {
    pub section: Option<Section>,
    pub observer: Option<Vantage>,
    /// From 0, the frustum, to 1, the cube.
    pub bend: f64,
    /// Where the bend is playing to.
    pub bend_goal: Option<f64>,
    pub cube: DepthRange,
    pub api: Api,
    pub row_vectors: bool,
    pub horizontal_angle: bool,
    pub shows_depth: bool,
    pub marks_fights: bool,
    pub followed: Option<DVec3>,
    /// From 0, the photograph, to 1, the model.
    pub fade: f64,
    pub help: bool,
    pub frame_time: bool,
}

impl Lab {
    pub fn new(section: Option<Section>) -> Self {
        Self {
            section,
            observer: None,
            bend: 0.0,
            bend_goal: None,
            cube: DepthRange::MinusOneToOne,
            api: Api::Wgpu,
            row_vectors: false,
            horizontal_angle: false,
            shows_depth: false,
            marks_fights: false,
            followed: None,
            fade: 0.35,
            help: false,
            frame_time: false,
        }
    }
}

impl State {
    pub(super) fn change_lab(&mut self, action: Action) {
        let lab = &mut self.lab;
        match action {
            Action::Orbit(_, drag) => lab.observer.iter_mut().for_each(|vantage| vantage.orbit(drag)),
            Action::Pan(_, drag) => lab.observer.iter_mut().for_each(|vantage| vantage.pan(drag)),
            Action::Approach(_, factor) => {
                lab.observer.iter_mut().for_each(|vantage| vantage.approach(factor))
            }
            Action::ToggleObserver => {
                (lab.observer, lab.bend, lab.bend_goal) =
                    (lab.observer.xor(Some(Vantage::default())), 0.0, None)
            }
            Action::PlayBend => {
                lab.observer.get_or_insert_default();
                lab.bend_goal = Some(1.0 - lab.bend_goal.unwrap_or(lab.bend.round()));
            }
            Action::Tick(seconds) => {
                if let Some(goal) = lab.bend_goal {
                    lab.bend = (lab.bend + (seconds / BEND_SECONDS).copysign(goal - 0.5)).clamp(0.0, 1.0);
                    lab.bend_goal.take_if(|_| lab.bend == goal);
                }
            }
            Action::SetBend(bend) => (lab.bend, lab.bend_goal) = (bend, None),
            Action::SetCube(range) => lab.cube = range,
            Action::SetApi(api) => lab.api = api,
            Action::SetRowVectors(is_on) => lab.row_vectors = is_on,
            Action::SetHorizontalAngle(is_on) => lab.horizontal_angle = is_on,
            Action::ShowDepth(is_on) => lab.shows_depth = is_on,
            Action::MarkFights(is_on) => lab.marks_fights = is_on,
            Action::SetFade(fade) => lab.fade = fade,
            Action::ToggleSection(section) => {
                (lab.section, self.explanation) =
                    (Some(section).filter(|_| lab.section != Some(section)), None)
            }
            Action::ToggleHelp => lab.help ^= true,
            Action::ToggleFrameTime => lab.frame_time ^= true,
            Action::Follow(point) => lab.followed = point,
            Action::Pick(ndc) => {
                if let Some(point) = self.pick(ndc) {
                    (self.lab.followed, self.lab.section, self.explanation) =
                        (Some(point), Some(Section::Point), None);
                }
            }
            Action::NextStyle => {
                self.options.style = [Style::Unlit, Style::Wireframe, Style::Points, Style::Shaded]
                    [self.options.style as usize];
            }
            Action::Dismiss if lab.help => lab.help = false,
            Action::Dismiss if self.notice.is_some() => self.notice = None,
            Action::Dismiss => (lab.section, self.explanation) = (None, None),
            _ => {}
        }
    }

    fn pick(&self, ndc: DVec2) -> Option<DVec3> {
        let (view, image_plane) = (self.camera.view, self.camera.view.frustum.image_plane());
        let (start, direction) = match image_plane.kind() {
            Kind::Perspective => (DVec3::ZERO, self.camera.lens().ray(ndc)?),
            Kind::Orthographic => (image_plane.point_at(ndc, 0.0), DVec3::NEG_Z),
        };
        // Scaled so that distance along the ray is the depth that the planes are measured in.
        let direction = direction
            / if self.camera.lens().is_wide() { direction.abs().max_element() } else { -direction.z };
        let reach =
            |depth| PICK_PIXELS * 2.0 * image_plane.sides_at(depth).half().y.abs() / view.size.as_vec().y;
        let (start, direction) =
            (view.pose.eye() + view.pose.direction(start), view.pose.direction(direction));
        self.scene.pick(start, direction, view.frustum.near()..=view.frustum.far(), reach)
    }
}
