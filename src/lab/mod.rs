//! What the window shows. An [`Action`] changes the [`State`], and may ask the host for an [`Effect`];
//! the panels only read the state. There is no thread, clock, file or wait on the device here.

mod action;
mod chain;
mod clip_planes;
mod controls;
pub mod keys;
mod lessons;
mod observer;
mod panels;
mod paste;
mod pasted;
mod reset;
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
mod vantage;

pub use action::{
    Action, CameraAction, DisplayAction, Effect, FightCount, Notice, PanelAction, PasteAction, SceneAction,
    TourAction, Workspace,
};
#[cfg(feature = "cli")]
pub use lessons::teapot_camera;
pub use lessons::{Subject, usual_camera};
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

    /// What the tour shows, while there is one.
    pub fn tour_subject(&self) -> Option<Subject> {
        self.tour.as_ref().map(Tour::subject)
    }

    pub fn apply(&mut self, action: impl Into<Action>) -> Option<Effect> {
        let action = action.into();
        let Some(tour) = &mut self.tour else {
            return match action {
                Action::Tour(TourAction::Toggle) => Some(Effect::LoadTeapot),
                Action::Tour(TourAction::Begin(teapot)) => {
                    self.tour = Tour::new(teapot, self.own.window);
                    None
                }
                other => self.own.apply(other),
            };
        };
        match action {
            Action::Tour(TourAction::Toggle) => self.tour = None,
            Action::Tour(TourAction::Step(by)) => self.tour = tour.stepped(by),
            Action::Display(DisplayAction::Dismiss)
                if !tour.state.panels.help && tour.state.notice.is_none() =>
            {
                self.tour = None
            }
            Action::Scene(SceneAction::Reset) => self.tour = tour.stepped(0),
            Action::Scene(SceneAction::Show { is_reload: true, .. } | SceneAction::Update(_)) => {
                return self.own.apply(action);
            }
            Action::Scene(SceneAction::Show { .. }) | Action::Paste(_) => {
                self.tour = None;
                return self.own.apply(action);
            }
            Action::Scene(SceneAction::Resize(_)) => {
                self.own.apply(action.clone());
                return tour.apply(action);
            }
            other => return tour.apply(other),
        }
        None
    }
}
