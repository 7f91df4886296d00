//! The Matrix section: OpenGL's matrix, the conversion and their product, live.

use egui::{Align2, FontId, Grid, Id, Rect, RichText, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use glam::DMat4;

use super::widgets::{choice, note, short};
use super::{formulas, theme};
use crate::camera::{Api, Convention, DepthRange, Frustum};
use crate::explain::{Notation, Printout};
use crate::lab::action::Action;
use crate::lab::state::State;

const GLOW_SECONDS: f64 = 0.8;
const ROW_HEIGHT: f32 = 16.0;

pub fn show(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let (frustum, api, row_vectors) = (state.camera.view.frustum, state.panels.api, state.panels.row_vectors);
    six_numbers(ui, &frustum);
    let apis = Api::ALL.map(|api| (api, if api == Api::D3d { "D3D" } else { api.name() }));
    actions.extend(ui.horizontal(|ui| choice(ui, api, &apis)).inner.map(Action::SetApi));
    let vectors = [(false, "Column vectors"), (true, "Row vectors")];
    actions.extend(ui.horizontal(|ui| choice(ui, row_vectors, &vectors)).inner.map(Action::SetRowVectors));

    let mut convention = api.convention();
    convention.reversed =
        state.options.buffer.is_reversed() && convention.depth_range == DepthRange::ZeroToOne;
    let names = [
        (convention.y_down, "FLIP_Y"),
        (convention.reversed, "REVERSE_Z"),
        (api != Api::Opengl, "OPENGL_TO_WGPU"),
    ];
    let names: Vec<_> = names.into_iter().filter_map(|(applies, name)| applies.then_some(name)).collect();
    let conversion = if names.is_empty() { "none".into() } else { names.join(" · ") };
    let product = if api == Api::Wgpu {
        "Their product, as uploaded to the GPU".into()
    } else {
        format!("Their product, for {}", api.name())
    };
    let printout = |matrix: DMat4, convention| Printout { matrix, convention, row_vectors };
    let converted = printout(convention.convert(frustum.opengl_matrix()), convention);

    let in_opengl = printout(frustum.opengl_matrix(), Api::Opengl.convention());
    let pointed_in_opengl =
        grid(ui, "OpenGL", "OpenGL's projection", &in_opengl).map(|entry| (entry, in_opengl.convention));
    grid(
        ui,
        "conversion",
        &format!("The conversion: {conversion}"),
        &printout(convention.clip_from_opengl(), convention),
    );
    let pointed_in_product = grid(ui, "product", &product, &converted).map(|entry| (entry, convention));
    ui.horizontal(|ui| {
        note(ui, "Copy as");
        let notations = [
            (Some(Notation::Glam), "glam"),
            (Some(Notation::Glm), "GLM"),
            (Some(Notation::Numpy), "NumPy"),
            (Some(Notation::Array), "array"),
        ];
        if let Some(notation) = choice(ui, None, &notations).flatten() {
            ui.ctx().copy_text(converted.write(notation));
        }
    });
    formula(ui, &frustum, pointed_in_opengl.or(pointed_in_product));
}

fn six_numbers(ui: &mut Ui, frustum: &Frustum) {
    let [l, r, b, t] = frustum.near_sides().to_array();
    let rows = [
        [("l", l, theme::TEXT), ("b", b, theme::TEXT), ("n", frustum.near(), theme::NEAR)],
        [("r", r, theme::TEXT), ("t", t, theme::TEXT), ("f", frustum.far(), theme::FAR)],
    ];
    Grid::new("six numbers").min_col_width(98.0).min_row_height(12.0).spacing([6.0, 1.0]).show(ui, |ui| {
        for row in rows {
            for (letter, value, color) in row {
                ui.label(RichText::new(format!("{letter} {:>8}", short(value))).monospace().color(color));
            }
            ui.end_row();
        }
    });
}

/// Returns the entry under the pointer: its row and column for column vectors.
fn grid(ui: &mut Ui, name: &str, title: &str, printout: &Printout) -> Option<(usize, usize)> {
    note(ui, title);
    let (frame, _) = ui.allocate_exact_size(vec2(ui.available_width(), 4.0 * ROW_HEIGHT), Sense::hover());
    for (x, inward) in [(frame.left() + 1.0, 4.0), (frame.right() - 1.0, -4.0)] {
        let bracket =
            [(inward, frame.top()), (0.0, frame.top()), (0.0, frame.bottom()), (inward, frame.bottom())];
        ui.painter()
            .line(bracket.map(|(reach, y)| egui::pos2(x + reach, y)).into(), Stroke::new(1.0, theme::FAINT));
    }
    let cell_size = vec2((frame.width() - 12.0) / 4.0, ROW_HEIGHT);
    let mut pointed = None;
    for (place, &value) in printout.rows().as_flattened().iter().enumerate() {
        let (row, column) = (place / 4, place % 4);
        let cell = Rect::from_min_size(
            frame.min + vec2(6.0, 0.0) + cell_size * vec2(column as f32, row as f32),
            cell_size,
        );
        let id = Id::unique((name, place));
        let response = ui.interact(cell, id, Sense::hover());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Label, true, format!("{name} {row},{column}: {}", short(value)))
        });
        if response.hovered() {
            pointed = Some(if printout.row_vectors { (column, row) } else { (row, column) });
        }
        let fill = if response.hovered() {
            theme::KEY_CAP
        } else {
            theme::ACCENT.gamma_multiply(0.4 * glow(ui, id, value))
        };
        ui.painter().rect_filled(cell.shrink(0.5), 3, fill);
        let color = if value == 0.0 { theme::FAINT } else { theme::TEXT };
        ui.painter().text(
            cell.right_center() - vec2(4.0, 0.0),
            Align2::RIGHT_CENTER,
            short(value),
            FontId::monospace(12.5),
            color,
        );
    }
    pointed
}

/// From 1, as an entry changes, down to 0.
fn glow(ui: &Ui, id: Id, value: f64) -> f32 {
    let now = ui.input(|input| input.time);
    let changed_at = ui.data_mut(|data| {
        let (seen, changed_at) = data.get_temp_mut_or(id, (value, f64::NEG_INFINITY));
        if (std::mem::replace(seen, value) - value).abs() > 1e-9 * value.abs() {
            *changed_at = now;
        }
        *changed_at
    });
    let glow = 1.0 - (now - changed_at) / GLOW_SECONDS;
    if glow > 0.0 {
        ui.ctx().request_repaint();
    }
    glow.max(0.0) as f32
}

fn formula(ui: &mut Ui, frustum: &Frustum, pointed: Option<((usize, usize), Convention)>) {
    match pointed.map(|(entry, convention)| formulas::of_entry(frustum, convention, entry)) {
        None => note(ui, "Point at an entry to see its formula."),
        Some(None) => note(ui, "0 for any frustum: this input has no part in this output."),
        Some(Some((formula, meaning))) => {
            let numbers = formulas::with_numbers(formula, frustum);
            let worked = if numbers == formula { numbers } else { format!("{formula}\n= {numbers}") };
            ui.label(RichText::new(worked).monospace().color(theme::ACCENT));
            note(ui, meaning);
        }
    }
}
