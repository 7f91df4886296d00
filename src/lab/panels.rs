//! What is unfolded, followed and bent: all the state that leaves the camera alone.

use glam::DVec3;

use super::action::{Action, Section};
use super::vantage::Vantage;
use crate::camera::{Api, DepthRange};

const BEND_SECONDS: f64 = 2.0;

pub struct Panels {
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

impl Panels {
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

    /// Any other action is not the panels'.
    pub(super) fn apply(&mut self, action: Action) {
        match (action, &mut self.observer) {
            (Action::Orbit(_, drag), Some(vantage)) => vantage.orbit(drag),
            (Action::Pan(_, drag), Some(vantage)) => vantage.pan(drag),
            (Action::Approach(_, factor), Some(vantage)) => vantage.approach(factor),
            (Action::ToggleObserver, observer) => {
                *observer = observer.xor(Some(Vantage::default()));
                self.set_bend(0.0);
            }
            (Action::PlayBend, observer) => {
                observer.get_or_insert_default();
                self.bend_goal = Some(1.0 - self.bend_goal.unwrap_or(self.bend.round()));
            }
            (Action::Tick(seconds), _) => self.play_bend(seconds),
            (Action::SetBend(bend), _) => self.set_bend(bend),
            (Action::SetCube(range), _) => self.cube = range,
            (Action::SetApi(api), _) => self.api = api,
            (Action::SetRowVectors(is_on), _) => self.row_vectors = is_on,
            (Action::SetHorizontalAngle(is_on), _) => self.horizontal_angle = is_on,
            (Action::ShowDepth(is_on), _) => self.shows_depth = is_on,
            (Action::MarkFights(is_on), _) => self.marks_fights = is_on,
            (Action::SetFade(fade), _) => self.fade = fade,
            (Action::ToggleHelp, _) => self.help = !self.help,
            (Action::ToggleFrameTime, _) => self.frame_time = !self.frame_time,
            (Action::Follow(point), _) => self.followed = point,
            _ => {}
        }
    }

    fn set_bend(&mut self, bend: f64) {
        self.bend = bend;
        self.bend_goal = None;
    }

    fn play_bend(&mut self, seconds: f64) {
        let Some(goal) = self.bend_goal else { return };
        self.bend = (self.bend + (seconds / BEND_SECONDS).copysign(goal - 0.5)).clamp(0.0, 1.0);
        if self.bend == goal {
            self.bend_goal = None;
        }
    }
}
