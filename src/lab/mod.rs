//! What the window shows. An [`Action`] changes the [`State`], and may ask the host for an [`Effect`];
//! the panels only read the state. There is no thread, clock, file or wait on the device here.

mod action;
mod controls;
pub mod keys;
mod observer;
mod panels;
mod state;
#[cfg(test)]
mod tests;
pub mod ui;
mod update;
mod vantage;

pub use action::{Action, Effect, FightCount, Notice, Section};
pub use observer::Observer;
pub use state::{Start, State};

use crate::error::Result;

/// Lends the state only for reading, so that every change is an action.
pub struct Lab(State);

impl Lab {
    pub fn new(start: Start) -> Result<Self> {
        State::new(start).map(Self)
    }

    pub fn state(&self) -> &State {
        &self.0
    }

    pub fn apply(&mut self, action: Action) -> Option<Effect> {
        self.0.apply(action)
    }
}
