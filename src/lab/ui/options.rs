//! Draws the row above the matrices: the point's world position, and the menus for the matrices' convention.

use egui::{Align, Button, Ui};

use super::link::Link;
use super::numbers::world_coordinates;
use super::widgets::{button, choice, line, note};
use crate::camera::{Api, Construction};
use crate::explain::{Notation, Printout};
use crate::lab::action::{DisplayAction, PanelAction, SceneAction};
use crate::lab::chain::Form;
use crate::words::{as_flags, comma_separated};

const NOTATIONS: [(Notation, &str); 4] = [
    (Notation::Glam, "glam"),
    (Notation::Glm, "GLM"),
    (Notation::Numpy, "NumPy"),
    (Notation::Array, "array"),
];

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let (strip, panels) = (ui.max_rect(), &lab.state.panels);
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    let right = &mut line(ui, strip, Align::Max);
    right.menu_button("Copy ▾", |ui| copy(ui, lab));
    right.menu_button(if panels.row_vectors { "Row vectors ▾" } else { "Column vectors ▾" }, |ui| {
        let vectors = [(false, "Column vectors: M × v"), (true, "Row vectors: v × M")];
        choice(ui, lab, panels.row_vectors, &vectors, PanelAction::SetRowVectors);
    });
    let api = if lab.chain.form == Form::Pasted { "your API" } else { panels.api.name() };
    right.menu_button(format!("For {api} ▾"), |ui| {
        choice(ui, lab, panels.api, &Api::ALL.map(|api| (api, api.name())), PanelAction::SetApi);
    });
    let forms = [
        (Form::Opengl, "OpenGL's matrix"),
        (Form::Product, "The product"),
        (Form::Simple, "The simple matrix"),
        (Form::Pasted, "Your matrix"),
    ];
    let name = forms.iter().find(|(form, _)| *form == lab.chain.form).map_or("", |(_, name)| name);
    right.menu_button(format!("{name} ▾"), |ui| {
        let has_paste = lab.state.paste.as_ref().is_some_and(|paste| paste.camera().is_some());
        for (form, name) in forms.into_iter().filter(|&(form, _)| has_paste || form != Form::Pasted) {
            if ui.add(Button::new(name).selected(form == lab.chain.form)).clicked() {
                lab.ask(PanelAction::ShowPasted(form == Form::Pasted));
                lab.ask(PanelAction::ShowProduct(form == Form::Product));
                lab.ask(DisplayAction::SetConstruction(if form == Form::Simple {
                    Construction::Simple
                } else {
                    Construction::Opengl
                }));
            }
        }
    });

    let left = &mut line(ui, strip.with_max_x(right.min_rect().left()), Align::Min);
    if let Some(stages) = &lab.chain.stages {
        let lead = match (lab.state.paste.is_some(), lab.is_narrow) {
            (false, true) => "World",
            (false, false) => "The point, in the world",
            (true, true) => "Model",
            (true, false) => "The point, in the model",
        };
        note(left, format!("{lead}: {}", world_coordinates(stages.world).join(", ")));
    }
    if lab.state.specs.len() > 1 && left.available_width() > 200.0 {
        button(left, lab, "Previous camera", false, SceneAction::StepCamera(-1));
        button(left, lab, "Next", false, SceneAction::StepCamera(1));
    }
}

fn copy(ui: &mut Ui, lab: &Link) {
    let (state, convention) = (lab.state, lab.chain.convention);
    let matrix = match lab.chain.form {
        Form::Pasted => lab.chain.matrix,
        _ => convention.convert(state.camera.view.frustum.opengl_matrix()),
    };
    let printout = Printout { row_vectors: state.panels.row_vectors, ..Printout::new(matrix, convention) };
    for (notation, name) in NOTATIONS {
        let api = if lab.chain.form == Form::Pasted { "your API" } else { state.panels.api.name() };
        if ui.button(format!("The matrix for {api}, as {name}")).clicked() {
            ui.ctx().copy_text(printout.write(notation));
        }
    }
    if let Some(followed) = state.followed
        && ui.button("The point, for nearfar project").clicked()
    {
        ui.ctx().copy_text(as_flags(&format!("‹point› {}", comma_separated(&followed.point.to_array()))));
    }
}
