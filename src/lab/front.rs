//! Defines `Lab`, the interface that a host uses. It exposes one state, which is the tour's while the tour is on.

use super::action::{Action, DisplayAction, Effect, PanelAction, SceneAction, TourAction};
use super::lessons;
use super::state::{Start, State};
use super::tour::Tour;
use crate::error::Result;

/// Lends the state only for reading, so that every change is an action.
pub struct Lab {
    pub(super) own: State,
    /// It has a state of its own, so the user's scene and camera are as they were when it ends.
    pub(super) tour: Option<Tour>,
    /// The tour opens at this step and line, which is where it was left.
    bookmark: (usize, usize),
}

impl Lab {
    pub fn new(start: Start) -> Result<Self> {
        Ok(Self { own: State::new(start)?, tour: None, bookmark: (0, 0) })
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
                    self.tour = Tour::at(self.bookmark, teapot, self.own.window);
                    None
                }
                other => self.own.apply(other),
            };
        };
        let progress = tour.state.lesson?;
        let is_finished = progress.is_at_end() && progress.number + 1 == lessons::LESSONS.len();
        self.bookmark = if is_finished { (0, 0) } else { (progress.number, progress.shown) };
        match action {
            Action::Tour(TourAction::Toggle) => self.tour = None,
            Action::Tour(TourAction::Next) => self.tour = self.tour.take()?.forward(None),
            Action::Tour(TourAction::Guess(choice)) => self.tour = self.tour.take()?.forward(Some(choice)),
            Action::Tour(TourAction::Back) => self.tour = tour.back(),
            Action::Tour(TourAction::GoTo(number, shown)) => self.tour = tour.moved_to((number, shown)),
            Action::Scene(SceneAction::StepCamera(by)) => {
                let number = progress.number.saturating_add_signed(by);
                self.tour = tour.moved_to((number.min(lessons::LESSONS.len() - 1), 0));
            }
            Action::Display(DisplayAction::Dismiss)
                if !tour.state.panels.help && tour.state.notice.is_none() =>
            {
                self.tour = None
            }
            Action::Scene(SceneAction::Reset) => self.tour = tour.moved_to((progress.number, progress.shown)),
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
