//! Draws the top bar: the scene's name, the workspaces, and the main buttons.

use egui::{Align, Label, RichText, Ui};

use super::link::Link;
use super::widgets::{button, line, note};
use crate::lab::action::{DisplayAction, Effect, PanelAction, SceneAction, TourAction, Workspace};
use crate::scene::Topology;
use crate::words::{counted, printable};

const WORKSPACES: [(Workspace, &str); 3] =
    [(Workspace::Picture, "Picture"), (Workspace::Matrix, "Matrix"), (Workspace::Depth, "Depth")];

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let (state, bar) = (lab.state, ui.max_rect());
    let (left, right) = bar.split_left_right_at_x((bar.center().x - 96.0).min(bar.right() - 520.0));

    let heading = &mut line(ui, left.with_max_x(left.right() - 12.0), Align::Min);
    heading.scope(|ui| {
        ui.set_max_width(ui.available_width() - 130.0);
        ui.add(Label::new(RichText::new(printable(state.scene.name())).heading()).truncate());
    });
    let counts = [(Topology::Triangles, "triangle"), (Topology::Points, "point"), (Topology::Lines, "line")];
    // A folder with no points has one unseen at each eye.
    if state.specs.len() > 1 && state.scene.count(Topology::Points) == state.specs.len() {
        note(heading, counted(state.specs.len(), "camera"));
    } else if let Some((topology, noun)) =
        counts.into_iter().find(|&(topology, _)| state.scene.count(topology) > 0 && state.lesson.is_none())
    {
        note(heading, counted(state.scene.count(topology), noun));
    }

    let workspaces = &mut line(ui, right, Align::Min);
    for (workspace, name) in WORKSPACES {
        let is_on = state.panels.workspace == workspace && state.lesson.is_none();
        button(workspaces, lab, name, is_on, DisplayAction::Enter(workspace));
    }

    let ui = &mut line(ui, right, Align::Max);
    button(ui, lab, "Keys", state.panels.help, PanelAction::ToggleHelp);
    button(ui, lab, "Reset", false, SceneAction::Reset);
    button(ui, lab, "Save", false, Effect::SavePicture);
    button(ui, lab, "Paste", false, Effect::ReadClipboard);
    button(ui, lab, "Open", false, Effect::ChooseModels);
    button(ui, lab, "Tour", state.lesson.is_some(), TourAction::Toggle);
}
