//! Above the chain: where its point is in the world, and how the chain is written.

use egui::{Align, Button, Ui};

use super::link::Link;
use super::numbers::world_coordinates;
use super::widgets::{button, choice, line, note};
use crate::camera::{Api, Construction};
use crate::explain::{Notation, Printout};
use crate::lab::action::Action;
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
        choice(ui, lab, panels.row_vectors, &vectors, Action::SetRowVectors);
    });
    right.menu_button(format!("For {} ▾", panels.api.name()), |ui| {
        choice(ui, lab, panels.api, &Api::ALL.map(|api| (api, api.name())), Action::SetApi);
    });
    let forms = [
        (Form::Opengl, "OpenGL's matrix"),
        (Form::Product, "The product"),
        (Form::Simple, "The simple matrix"),
    ];
    let name = forms.iter().find(|(form, _)| *form == lab.chain.form).map_or("", |(_, name)| name);
    right.menu_button(format!("{name} ▾"), |ui| {
        for (form, name) in forms {
            if ui.add(Button::new(name).selected(form == lab.chain.form)).clicked() {
                lab.ask(Action::ShowProduct(form == Form::Product));
                lab.ask(Action::SetConstruction(if form == Form::Simple {
                    Construction::Simple
                } else {
                    Construction::Opengl
                }));
            }
        }
    });

    let left = &mut line(ui, strip.with_max_x(right.min_rect().left()), Align::Min);
    if let Some(stages) = &lab.chain.stages {
        let lead = if lab.is_narrow { "World" } else { "The point, in the world" };
        note(left, format!("{lead}: {}", world_coordinates(stages.world).join(", ")));
    }
    if lab.state.specs.len() > 1 && left.available_width() > 200.0 {
        button(left, lab, "Previous camera", false, Action::StepCamera(-1));
        button(left, lab, "Next", false, Action::StepCamera(1));
    }
}

fn copy(ui: &mut Ui, lab: &Link) {
    let (state, convention) = (lab.state, lab.chain.convention);
    let matrix = convention.convert(state.camera.view.frustum.opengl_matrix());
    let printout = Printout { row_vectors: state.panels.row_vectors, ..Printout::new(matrix, convention) };
    for (notation, name) in NOTATIONS {
        if ui.button(format!("The matrix for {}, as {name}", state.panels.api.name())).clicked() {
            ui.ctx().copy_text(printout.write(notation));
        }
    }
    if let Some(followed) = state.followed
        && ui.button("The point, for nearfar project").clicked()
    {
        ui.ctx().copy_text(as_flags(&format!("‹point› {}", comma_separated(&followed.point.to_array()))));
    }
}
