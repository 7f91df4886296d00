//! Holds the display state that does not affect the camera: which panels are open, what is highlighted, and the bend.

use super::action::{PanelAction, Workspace};
use super::symbol::Symbol;
use super::vantage::{Vantage, Viewpoint};
use crate::camera::{Api, DepthRange};

const BEND_SECONDS: f64 = 2.0;

pub struct Panels {
    pub workspace: Workspace,
    pub shows_observer: bool,
    pub shows_shadows: bool,
    /// The environment is shown behind the scene, in place of the ground.
    pub shows_sky: bool,
    /// A plane is being moved, so the ground shows where the two cut it.
    pub shows_planes: bool,
    pub vantage: Vantage,
    /// From 0, the frustum, to 1, the cube.
    pub bend: f64,
    /// Where the bend is playing to.
    pub bend_goal: Option<f64>,
    pub cube: DepthRange,
    pub api: Api,
    pub row_vectors: bool,
    /// In place of the matrix and its conversion.
    pub shows_product: bool,
    /// The chain begins with the matrix that was pasted, in its own convention.
    pub shows_pasted: bool,
    pub shows_explanation: bool,
    pub lit: Option<Symbol>,
    pub shows_lens: bool,
    pub horizontal_angle: bool,
    pub shows_depth: bool,
    pub marks_fights: bool,
    /// From 0, the photograph, to 1, the model.
    pub fade: f64,
    pub help: bool,
    pub frame_time: bool,
}

impl Panels {
    pub fn new(workspace: Workspace) -> Self {
        Self {
            workspace,
            shows_observer: workspace == Workspace::Matrix,
            shows_shadows: true,
            shows_sky: false,
            shows_planes: false,
            vantage: usual_vantage(workspace),
            bend: 0.0,
            bend_goal: None,
            cube: DepthRange::MinusOneToOne,
            api: Api::Wgpu,
            row_vectors: false,
            shows_product: false,
            shows_pasted: false,
            shows_explanation: false,
            lit: None,
            shows_lens: false,
            horizontal_angle: false,
            shows_depth: false,
            marks_fights: false,
            fade: 0.35,
            help: false,
            frame_time: false,
        }
    }

    pub(super) fn enter(&mut self, workspace: Workspace) {
        self.help = false;
        self.shows_explanation = false;
        if workspace != self.workspace {
            self.workspace = workspace;
            self.shows_observer = workspace == Workspace::Matrix;
            self.reset_observer();
        }
    }

    pub(super) fn reset_observer(&mut self) {
        self.vantage = usual_vantage(self.workspace);
        self.set_bend(0.0);
    }

    pub(super) fn apply(&mut self, action: PanelAction) {
        match action {
            PanelAction::ToggleShadows => self.shows_shadows ^= true,
            PanelAction::ToggleSky => self.shows_sky ^= true,
            PanelAction::HidePlanes => self.shows_planes = false,
            PanelAction::ToggleObserver => {
                self.shows_observer = !self.shows_observer;
                self.set_bend(0.0);
            }
            PanelAction::PlayBend => {
                self.shows_observer = true;
                self.bend_goal = Some(1.0 - self.bend_goal.unwrap_or(self.bend.round()));
            }
            PanelAction::Tick(seconds) => self.play_bend(seconds),
            PanelAction::SetBend(bend) => self.set_bend(bend),
            PanelAction::SetCube(range) => self.cube = range,
            PanelAction::SetApi(api) => (self.api, self.shows_pasted) = (api, false),
            PanelAction::SwitchVectors => self.row_vectors = !self.row_vectors,
            PanelAction::SetRowVectors(is_on) => self.row_vectors = is_on,
            PanelAction::ShowProduct(is_on) => self.shows_product = is_on,
            PanelAction::ShowPasted(is_on) => self.shows_pasted = is_on,
            PanelAction::Light(symbol) => self.lit = symbol,
            PanelAction::SetHorizontalAngle(is_on) => self.horizontal_angle = is_on,
            PanelAction::ShowDepth(is_on) => self.shows_depth = is_on,
            PanelAction::MarkFights(is_on) => self.marks_fights = is_on,
            PanelAction::SetFade(fade) => self.fade = fade,
            PanelAction::ToggleLens => self.shows_lens = !self.shows_lens,
            PanelAction::ToggleHelp => self.help = !self.help,
            PanelAction::ToggleFrameTime => self.frame_time = !self.frame_time,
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

fn usual_vantage(workspace: Workspace) -> Vantage {
    Vantage::new(if workspace == Workspace::Matrix { Viewpoint::Side } else { Viewpoint::Free })
}
