//! What the window shows. An [`Action`] changes the [`State`], and may ask the host for an [`Effect`];
//! the panels only read the state. There is no thread, clock, file or wait on the device here.

mod action;
mod cameras;
mod chain;
mod clip_planes;
mod controls;
pub mod keys;
mod lesson;
mod lessons;
mod navigation;
mod observer;
mod panels;
mod paste;
mod pasted;
mod reset;
mod stages;
mod stand_in;
mod state;
mod survey;
mod symbol;
#[cfg(all(test, feature = "cli"))]
pub mod tests;
mod tour;
mod typed;
pub mod ui;
mod update;
mod values;
mod vantage;

pub use action::{
    Action, CameraAction, DisplayAction, Effect, FightCount, Notice, PanelAction, PasteAction, SceneAction,
    TourAction, Workspace,
};
#[cfg(feature = "cli")]
pub use cameras::teapot_camera;
pub use cameras::usual_camera;
pub use observer::Observer;
pub use state::{Start, State};

use crate::error::Result;
use tour::Tour;

/// Lends the state only for reading, so that every change is an action.
pub struct Lab {
    own: State,
    /// It has a state of its own, so the user's scene and camera are as they were when it ends.
    tour: Option<Tour>,
}

impl Lab {
    pub fn new(start: Start) -> Result<Self> {
        Ok(Self { own: State::new(start)?, tour: None })
    }

    pub fn state(&self) -> &State {
        self.tour.as_ref().map_or(&self.own, |tour| &tour.state)
    }

    pub fn apply(&mut self, action: impl Into<Action>) -> Option<Effect> {
        let action = action.into();
        let Some(tour) = &mut self.tour else {
            return match action {
                Action::Tour(TourAction::Toggle) => Some(Effect::LoadTeapot),
                Action::Tour(TourAction::Begin(teapot)) => {
                    self.tour = Tour::at((0, 0), teapot, self.own.window);
                    None
                }
                other => self.own.apply(other),
            };
        };
        match action {
            Action::Tour(TourAction::Toggle) => self.tour = None,
            Action::Tour(TourAction::Next) => self.tour = self.tour.take()?.forward(None),
            Action::Tour(TourAction::Guess(choice)) => self.tour = self.tour.take()?.forward(Some(choice)),
            Action::Tour(TourAction::Back) => self.tour = tour.back(),
            Action::Tour(TourAction::GoTo(number, shown)) => self.tour = tour.moved_to((number, shown)),
            Action::Scene(SceneAction::StepCamera(by)) => {
                let number = tour.state.lesson?.number.saturating_add_signed(by);
                self.tour = tour.moved_to((number.min(lessons::LESSONS.len() - 1), 0));
            }
            Action::Display(DisplayAction::Dismiss)
                if !tour.state.panels.help && tour.state.notice.is_none() =>
            {
                self.tour = None
            }
            Action::Scene(SceneAction::Reset) => {
                self.tour = tour.moved_to(tour.state.lesson.map(|own| (own.number, own.shown))?)
            }
            Action::Scene(SceneAction::Show { is_reload: true, .. } | SceneAction::Update(_)) => {
                return self.own.apply(action);
            }
            Action::Scene(SceneAction::Show { .. })
            | Action::Paste(_)
            | Action::Display(DisplayAction::Enter(_)) => {
                self.tour = None;
                return self.own.apply(action);
            }
            Action::Scene(SceneAction::Resize(_)) | Action::Panel(PanelAction::HidePlanes) => {
                self.own.apply(action.clone());
                return tour.apply(action);
            }
            other => return tour.apply(other),
        }
        None
    }
}
