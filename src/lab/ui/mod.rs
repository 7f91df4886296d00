//! Draws the panels. They read the state, and return the actions that the user asked for.

mod axes;
mod caption;
mod chain;
mod depth;
mod diagram;
mod dials;
mod explanation;
mod figures;
mod formulas;
mod given;
mod help;
mod labels;
mod layout;
mod link;
mod numbers;
mod options;
mod picture;
mod plots;
mod pointer;
mod status;
mod table;
#[cfg(test)]
pub mod tests;
pub mod theme;
mod top_bar;
mod tour;
mod tour_matrix;
mod track;
mod typeset;
mod viewing;
mod widgets;
mod worked;

pub use given::{Status, Textures};
pub use layout::{Layout, pixels_per_point};

use egui::{Rect, Ui, UiBuilder};

use super::action::Action;
use super::observer::Observer;
use super::state::State;
use layout::Panel;
use link::Link;

pub fn show(
    root: &mut Ui,
    state: &State,
    layout: &Layout,
    textures: &Textures,
    observer: Option<&Observer>,
    status: Status,
) -> Vec<Action> {
    let lab = &mut Link::new(state, layout.is_narrow());
    if let Some(pane) = layout.camera {
        picture::show(&mut docked(root, "camera", pane), lab, textures);
    }
    if let Some((observer, pane)) = observer.zip(layout.observer) {
        diagram::show(&mut docked(root, "observer", pane), lab, observer, textures.camera);
    }
    for &(panel, rect) in &layout.panels {
        let ui = &mut docked(root, &format!("{panel:?}"), rect);
        match panel {
            Panel::TopBar => top_bar::show(ui, lab),
            Panel::Status => status::show(ui, lab, status),
            Panel::Help => help::show(ui, lab),
            _ if !state.has_scene() => {}
            Panel::Dials => dials::show(ui, lab),
            Panel::Lens => dials::lens(ui, lab),
            Panel::Viewing => viewing::show(ui, lab, textures.photo.is_some()),
            Panel::Options => options::show(ui, lab),
            Panel::Chain => chain::show(ui, lab),
            Panel::Caption => caption::show(ui, lab),
            Panel::Explanation => explanation::show(ui, lab),
            Panel::Plots => plots::show(ui, lab),
            Panel::Depth => depth::show(ui, lab),
            Panel::Figure => figures::show(ui, lab),
            Panel::Tour => tour::show(ui, lab),
        }
    }
    lab.finish()
}

fn docked(root: &mut Ui, name: &str, rect: Rect) -> Ui {
    let mut ui = root.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
    // Room for a knob's outline, or a button's, at the panel's edge.
    ui.set_clip_rect(rect.expand(3.0));
    ui
}
