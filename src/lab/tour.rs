//! Steps through the lessons. Each starts from a fresh state, whatever was done in the one before.

use std::mem::discriminant;
use std::sync::Arc;

use super::action::{
    Action, CameraAction, DisplayAction, Effect, Gesture, Nudge, Pane, PanelAction, SceneAction, Workspace,
};
use super::keys::action_of;
use super::lesson::{Cue, Figure, Progress};
use super::lessons::LESSONS;
use super::stages;
use super::state::{Start, State};
use super::symbol::Symbol;
use super::vantage::Vantage;
use crate::camera::{DepthBuffer, Size};
use crate::gpu::DrawOptions;
use crate::scene::Scene;

pub struct Tour {
    pub state: State,
    teapot: Arc<Scene>,
}

impl Tour {
    /// Opens a lesson with so many of its lines shown, or with all that it has. Returns `None` past the last lesson.
    pub fn at((number, shown): (usize, usize), teapot: Arc<Scene>, window: Size) -> Option<Self> {
        let lesson = *LESSONS.get(number)?;
        let start = Start {
            takes_models_cameras: false,
            window,
            specs: vec![lesson.stage.camera().ok()?],
            up: None,
            options: DrawOptions { buffer: DepthBuffer::Float32, ..DrawOptions::default() },
            sizes_points: false,
            shows_sky: false,
            samples: 4,
            workspace: Workspace::Matrix,
        };
        let (mut state, scene) = (State::new(start).ok()?, Arc::new(lesson.stage.scene(&teapot).ok()?));
        state.lesson = Some(Progress { lesson, number, shown: 0, guess: None, is_done: false });
        if let Figure::Diagram(viewpoint, ..) = lesson.figure {
            state.panels.vantage = Vantage::new(viewpoint);
        }
        let point = lesson.stage.point(&scene);
        state.apply(SceneAction::Show { scene, is_stand_in: false, is_reload: false, cameras: None }.into());
        state.apply(DisplayAction::Follow(point).into());
        let mut tour = Self { state, teapot };
        lesson.setup.iter().for_each(|cue| tour.follow(cue));
        (0..shown.min(lesson.lines.len())).for_each(|_| tour.show_line(None));
        Some(tour)
    }

    pub fn moved_to(&self, place: (usize, usize)) -> Option<Self> {
        Self::at(place, self.teapot.clone(), self.state.window)
    }

    /// Shows the next line, or the next lesson. Returns `None` at the end of the tour.
    pub fn forward(mut self, guess: Option<usize>) -> Option<Self> {
        let progress = self.state.lesson?;
        if progress.is_at_end() {
            return self.moved_to((progress.number + 1, 0));
        }
        self.show_line(guess);
        Some(self)
    }

    pub fn back(&self) -> Option<Self> {
        self.moved_to(match self.state.lesson? {
            Progress { number: number @ 1.., shown: 0, .. } => (number - 1, usize::MAX),
            Progress { number, shown, .. } => (number, shown.saturating_sub(1)),
        })
    }

    fn show_line(&mut self, guess: Option<usize>) {
        let Some(progress) = &mut self.state.lesson else { return };
        let line = &progress.lesson.lines[progress.shown];
        progress.shown += 1;
        progress.guess = progress.guess.or(guess);
        line.cue.into_iter().for_each(|cue| self.follow(cue));
    }

    fn follow(&mut self, cue: &Cue) {
        match cue {
            Cue::Camera(action) => {
                self.state.apply(action.clone().into());
                self.state.panels.shows_planes = false;
            }
            Cue::Panel(action) => drop(self.state.apply((*action).into())),
            Cue::Bias(bias) => {
                Arc::make_mut(&mut self.state.scene).lights = stages::lamp(*bias).unwrap_or_default();
                self.state.options.has_shadows = true;
            }
        }
    }

    pub fn apply(&mut self, action: Action) -> Option<Effect> {
        let progress = self.state.lesson.as_mut()?;
        let task = progress.lesson.task.and_then(|(key, _)| action_of(key)).filter(|_| progress.is_at_end());
        let (is_like_task, is_task) = match (task, &action) {
            (
                Some(Action::Camera(CameraAction::Nudge(asked, towards))),
                Action::Camera(CameraAction::Nudge(done, by)),
            ) => (asked == *done, asked == *done && towards * by > 0.0),
            (Some(Action::Display(asked)), Action::Display(done))
                if discriminant(&asked) == discriminant(done) =>
            {
                (true, true)
            }
            (Some(Action::Panel(asked)), Action::Panel(done))
                if discriminant(&asked) == discriminant(done) =>
            {
                (true, true)
            }
            _ => (false, false),
        };
        progress.is_done |= is_task;
        if !is_like_task && would_contradict(&action, *progress) {
            self.state.say("This step would be untrue with that change, so it was not made.".into());
            return None;
        }
        if is_task {
            self.state.notice = None;
        }
        self.state.apply(action)
    }
}

/// Says whether an action would make the lesson's formulas untrue, or show something that it has not introduced.
fn would_contradict(action: &Action, progress: Progress) -> bool {
    match action {
        Action::Move(Pane::Camera, Gesture::Orbit(_)) | Action::Camera(CameraAction::Pivot(_)) => {
            progress.labels(Symbol::EyeZ)
        }
        Action::Camera(CameraAction::Set(symbol, _)) => {
            [Symbol::Left, Symbol::Right, Symbol::Bottom, Symbol::Top].contains(symbol)
        }
        Action::Camera(own) => {
            matches!(own, CameraAction::Nudge(Nudge::LensShift, _) | CameraAction::NextBuffer)
        }
        Action::Panel(own) => {
            matches!(own, PanelAction::SwitchVectors | PanelAction::PlayBend | PanelAction::ToggleObserver)
        }
        Action::Display(own) => matches!(
            own,
            DisplayAction::NextViewpoint
                | DisplayAction::SwitchCube
                | DisplayAction::SwitchConstruction
                | DisplayAction::NextStyle
        ),
        Action::Scene(own) => matches!(own, SceneAction::SwitchUp),
        Action::Move(..) | Action::Paste(_) | Action::Tour(_) | Action::Host(_) => false,
    }
}
