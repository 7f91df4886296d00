//! Draws the controls for the field of view and the two planes, and those for the rest of the lens.

use egui::{Align, Ui};

use super::link::Link;
use super::widgets::{FIELD_WIDTH, button, choice, field, line, marked, note, slider};
use super::{theme, track};
use crate::camera::Kind;
use crate::lab::action::{Action, CameraAction, Field, Gesture, Pane, PanelAction};
use crate::lab::controls::{NARROWEST, WIDEST};
use crate::lab::symbol::Symbol;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let strip = ui.max_rect();
    let right = &mut line(ui, strip, Align::Max);
    button(right, lab, "Lens", lab.state.panels.shows_lens, PanelAction::ToggleLens);
    button(right, lab, "Fit", false, CameraAction::FitPlanes);
    field(right, lab, Field::Symbol(Symbol::Far), "", FIELD_WIDTH);
    marked(right, lab, "Far $f", 14.0, theme::of(Symbol::Far));

    let left = &mut line(ui, strip, Align::Min);
    field_of_view(left, lab);
    left.add_space(14.0);
    marked(left, lab, "Near $n", 14.0, theme::of(Symbol::Near));
    field(left, lab, Field::Symbol(Symbol::Near), "", FIELD_WIDTH);

    track::show(
        ui,
        lab,
        strip.with_min_x(left.min_rect().right() + 16.0).with_max_x(right.min_rect().left() - 16.0),
    );
}

fn field_of_view(ui: &mut Ui, lab: &mut Link) {
    let frustum = lab.state.camera.view.frustum;
    let width = if lab.is_narrow { 70.0 } else { 150.0 };
    if frustum.kind() == Kind::Orthographic {
        let (height, radius) = (Field::Height.value(&frustum), lab.state.controls.core.radius());
        ui.label("Height");
        if let Some(power) = slider(ui, "Height", (height / radius).log10(), -1.3..=1.3, width) {
            lab.ask(Action::Move(Pane::Camera, Gesture::Approach(height / (radius * 10_f64.powf(power)))));
        }
        return field(ui, lab, Field::Height, "", FIELD_WIDTH);
    }
    let angle = if lab.state.panels.horizontal_angle { Symbol::Fovx } else { Symbol::Fovy };
    let label = format!("{}${}", if lab.is_narrow { "" } else { "Field of view " }, angle.name());
    marked(ui, lab, &label, 14.0, theme::of(angle));
    let range = NARROWEST.to_degrees()..=WIDEST.to_degrees();
    if let Some(degrees) = slider(ui, "Field of view", Field::Symbol(angle).value(&frustum), range, width) {
        lab.ask(CameraAction::Set(angle, degrees));
    }
    field(ui, lab, Field::Symbol(angle), "°", 56.0);
}

pub fn lens(ui: &mut Ui, lab: &mut Link) {
    let ui = &mut line(ui, ui.max_rect(), Align::Min);
    let (state, gap) = (lab.state, if lab.is_narrow { 2.0 } else { 16.0 });
    let image_plane = state.camera.view.frustum.image_plane();
    if lab.is_narrow {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 5.0;
    }
    let kinds = [(Kind::Perspective, "Perspective"), (Kind::Orthographic, "Orthographic")];
    choice(ui, lab, image_plane.kind(), &kinds, CameraAction::SetKind);
    ui.add_space(gap);
    for side in [Symbol::Left, Symbol::Right, Symbol::Bottom, Symbol::Top] {
        marked(ui, lab, &format!("${}", side.name()), 14.0, theme::TEXT);
        field(ui, lab, Field::Symbol(side), "", FIELD_WIDTH);
    }
    button(ui, lab, "Centre", false, CameraAction::Recentre);
    if image_plane.kind() == Kind::Orthographic {
        return;
    }
    ui.add_space(gap);
    let is_horizontal = state.panels.horizontal_angle;
    button(
        ui,
        lab,
        if lab.is_narrow { "fovx" } else { "Horizontal angle" },
        is_horizontal,
        PanelAction::SetHorizontalAngle(!is_horizontal),
    );
    ui.add_space(gap);
    ui.label(if lab.is_narrow { "Dolly" } else { "Dolly zoom" });
    let width = ui.available_width().min(130.0);
    if let Some(degrees) = slider(ui, "Dolly zoom", image_plane.fovy().to_degrees(), 5.0..=120.0, width) {
        lab.ask(CameraAction::DollyZoom(degrees.to_radians()));
    }
    if ui.available_width() > 200.0 {
        note(ui, "The subject keeps its size.");
    }
}
