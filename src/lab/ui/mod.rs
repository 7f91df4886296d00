//! Panels and overlays. They read the state, and return what the user asked for.

mod card;
mod depth;
mod diagram;
mod formulas;
mod given;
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

pub use given::{Status, Textures};
pub use layout::Layout;

use super::action::Action;
use super::observer::Observer;
use super::state::State;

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
