//! The card at the top left: the three numbers, and the sections that unfold under them.

use egui::{Area, Context, Id, Label, RichText, ScrollArea, Ui};

use super::layout::{CARD_WIDTH, Layout, MARGIN};
use super::widgets::{Dial, choice, note};
use super::{depth, lens, matrix, point, theme};
use crate::camera::Kind;
use crate::explain::{Explanation, Severity};
use crate::lab::action::{Action, Pane, Section};
use crate::lab::controls::{NARROWEST, WIDEST};
use crate::lab::state::State;
use crate::scene::Topology;
use crate::words::{as_flags, counted, printable};

const SECTIONS: [(Option<Section>, &str); 4] = [
    (Some(Section::Matrix), "Matrix"),
    (Some(Section::Lens), "Lens"),
    (Some(Section::Point), "Point"),
    (Some(Section::Depth), "Depth"),
];

pub fn show(context: &Context, state: &State, layout: &Layout, has_photo: bool, actions: &mut Vec<Action>) {
    let contents = |ui: &mut Ui| {
        ui.set_width(CARD_WIDTH);
        heading(ui, state);
        three_numbers(ui, state, actions);
        cameras(ui, state, has_photo, actions);
        ui.add_space(2.0);
        actions.extend(
            ui.horizontal(|ui| choice(ui, state.panels.section, &SECTIONS))
                .inner
                .flatten()
                .map(Action::ToggleSection),
        );
        if state.panels.section.is_none() && state.explanation.is_none() {
            return;
        }
        ui.separator();
        let room = layout.window.bottom() - ui.cursor().top() - 2.5 * MARGIN;
        ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
            match (&state.explanation, state.panels.section) {
                (Some(explanation), _) => reading(ui, explanation),
                (_, Some(Section::Matrix)) => matrix::show(ui, state, actions),
                (_, Some(Section::Lens)) => lens::show(ui, state, actions),
                (_, Some(Section::Point)) => point::show(ui, state, actions),
                (_, Some(Section::Depth) | None) => depth::show(ui, state, actions),
            }
        });
    };
    Area::new(Id::unique("card"))
        .fixed_pos([MARGIN, MARGIN])
        .constrain(false)
        .show(context, |ui| theme::card().show(ui, contents));
}

fn heading(ui: &mut Ui, state: &State) {
    let counts = [(Topology::Triangles, "triangle"), (Topology::Points, "point"), (Topology::Lines, "line")];
    let size = counts
        .map(|(topology, noun)| (state.scene.count(topology), noun))
        .into_iter()
        .find(|&(count, _)| count > 0);
    egui::Sides::new().shrink_left().show(
        ui,
        |ui| ui.add(Label::new(RichText::new(printable(state.scene.name())).heading()).truncate()),
        |ui| note(ui, size.map_or(String::new(), |(count, noun)| counted(count, noun))),
    );
    ui.add_space(2.0);
}

fn three_numbers(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let frustum = state.camera.view.frustum;
    let (image_plane, radius) = (frustum.image_plane(), state.controls.bounds.radius());
    let angle =
        |label| Dial { suffix: "°", ..Dial::new(label, NARROWEST.to_degrees()..=WIDEST.to_degrees()) };
    actions.extend(match image_plane.kind() {
        Kind::Orthographic => {
            let height = 2.0 * image_plane.sides().half().y.abs();
            let dial = Dial { is_logarithmic: true, ..Dial::new("height", 0.05 * radius..=20.0 * radius) };
            dial.show(ui, height)
                .filter(|&new| new > 0.0)
                .map(|new| Action::Approach(Pane::Camera, height / new))
        }
        _ if state.panels.horizontal_angle => angle("fovx")
            .show(ui, image_plane.fovx().to_degrees())
            .map(|new| Action::SetFovx(new.to_radians())),
        _ => angle("fovy")
            .show(ui, image_plane.fovy().to_degrees())
            .map(|new| Action::SetFovy(new.to_radians())),
    });
    let deepest = state.controls.depth_span().1.max(radius);
    let plane = |label, color, range| Dial { color, is_logarithmic: true, ..Dial::new(label, range) };
    actions.extend(
        plane("near", theme::NEAR, 1e-5 * deepest..=deepest).show(ui, frustum.near()).map(Action::SetNear),
    );
    actions.extend(
        plane("far", theme::FAR, 0.1 * deepest..=100.0 * deepest).show(ui, frustum.far()).map(Action::SetFar),
    );
}

fn cameras(ui: &mut Ui, state: &State, has_photo: bool, actions: &mut Vec<Action>) {
    if state.specs.len() > 1 {
        ui.horizontal(|ui| {
            actions.extend(choice(ui, 0, &[(-1, "←"), (1, "→")]).map(Action::StepCamera));
            let (place, name) = (state.current + 1, printable(&state.specs[state.current].name));
            let moved = if state.is_as_specified() { "" } else { " (moved; R returns)" };
            ui.add(Label::new(format!("{place} of {}: {name}{moved}", state.specs.len())).truncate());
        });
    }
    if has_photo {
        ui.horizontal(|ui| {
            let mut fade = state.panels.fade;
            let label = ui.label("photo");
            ui.spacing_mut().slider_width = ui.available_width() - 50.0;
            let slider =
                ui.add(egui::Slider::new(&mut fade, 0.0..=1.0).show_value(false)).labelled_by(label.id);
            actions.extend(slider.changed().then_some(Action::SetFade(fade)));
            ui.label("model");
        });
    }
}

/// What a pasted matrix turned out to be.
fn reading(ui: &mut Ui, explanation: &Explanation) {
    ui.label(explanation.headline());
    for finding in &explanation.findings {
        let color = [theme::ERROR, theme::NEAR, theme::DIM][finding.severity as usize];
        ui.label(RichText::new(finding.code).color(color));
        ui.label(RichText::new(&finding.message).small().color(if finding.severity == Severity::Note {
            theme::DIM
        } else {
            theme::TEXT
        }));
    }
    for (label, text) in explanation.details() {
        note(ui, format!("{label}: {}", as_flags(text.trim_end_matches("; ‹from› settles it"))));
    }
    note(ui, "R returns to the camera that you started with.");
}
