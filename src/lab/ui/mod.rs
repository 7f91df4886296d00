//! Panels and overlays. They read the state, and return what the user asked for.

mod card;
mod depth;
mod diagram;
mod formulas;
mod layout;
mod lens;
mod matrix;
mod messages;
mod panes;
mod point;
#[cfg(test)]
mod tests;
pub mod theme;
mod widgets;

use std::time::Duration;

use egui::TextureId;

pub use layout::Layout;

use super::action::Action;
use super::observer::Observer;
use super::state::State;

#[derive(Clone, Copy)]
pub struct Textures {
    pub camera: TextureId,
    /// The camera's picture is in its pane already, as the observer's always is.
    pub is_blitted: bool,
    pub photo: Option<TextureId>,
    /// Over the pixels that z-fight.
    pub marks: Option<TextureId>,
}

impl Textures {
    /// The panes stay empty.
    pub const NONE: Self = Self { camera: TextureId::Managed(0), is_blitted: true, photo: None, marks: None };
}

#[derive(Clone, Copy, Default)]
pub struct Status {
    /// How far a load has got, from 0 to 1.
    pub loading: Option<f32>,
    pub frame_time: Duration,
}

pub fn show(
    root: &mut egui::Ui,
    state: &State,
    layout: &Layout,
    textures: &Textures,
    observer: Option<&Observer>,
    status: Status,
) -> Vec<Action> {
    let mut actions = Vec::new();
    panes::camera(root, state, layout, textures, &mut actions);
    if let Some((observer, pane)) = observer.zip(layout.observer) {
        panes::observer(root, state, pane, textures, observer, &mut actions);
    }
    if layout.has_room_for_panels() {
        let context = root.ctx();
        if state.has_scene() {
            card::show(context, state, layout, textures.photo.is_some(), &mut actions);
        }
        messages::show(context, state, layout, status, &mut actions);
    }
    actions
}
