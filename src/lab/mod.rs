//! Implements the lab: the state and the user interface that the window and the web page show. An [`Action`] changes
//! the [`State`], and may ask the host for an [`Effect`]. The panels only read the state. This module uses no thread,
//! clock or file, and never waits for the GPU.

mod action;
// Only the web page has an address, but it is tested on the desktop.
#[cfg_attr(not(target_family = "wasm"), allow(dead_code))]
pub mod address;
mod cameras;
mod chain;
mod clip_planes;
mod controls;
mod front;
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
#[cfg(test)]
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
pub use cameras::teapot_camera;
pub use cameras::usual_camera;
pub use front::Lab;
pub use observer::Observer;
pub use state::{Start, State};
