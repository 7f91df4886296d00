//! The Lens section: the kind of projection, its four sides, and the dolly zoom.

use egui::Ui;

use super::widgets::{Dial, choice, note};
use crate::camera::{Kind, Sides};
use crate::lab::action::Action;
use crate::lab::state::State;

pub fn show(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let image_plane = state.camera.view.frustum.image_plane();
    let is_perspective = image_plane.kind() == Kind::Perspective;
    let kinds = [(Kind::Perspective, "Perspective"), (Kind::Orthographic, "Orthographic")];
    actions.extend(ui.horizontal(|ui| choice(ui, image_plane.kind(), &kinds)).inner.map(Action::SetKind));
    if is_perspective {
        let angles = [(false, "Vertical angle"), (true, "Horizontal angle")];
        actions.extend(
            ui.horizontal(|ui| choice(ui, state.panels.horizontal_angle, &angles))
                .inner
                .map(Action::SetHorizontalAngle),
        );
    }
    ui.separator();
    note(ui, "Where the sides cut the near plane. Move one, and the frustum shears.");
    sides(ui, state, actions);
    if ui.button("Centre and fill the window").clicked() {
        actions.push(Action::Recentre);
    }
    if is_perspective {
        ui.separator();
        note(
            ui,
            "Dolly zoom: the eye moves as the angle changes, so the subject keeps its size and only the perspective changes.",
        );
        let dial = Dial { suffix: "°", ..Dial::new("dolly", 5.0..=120.0) };
        actions.extend(
            dial.show(ui, image_plane.fovy().to_degrees()).map(|angle| Action::DollyZoom(angle.to_radians())),
        );
    }
}

fn sides(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let frustum = state.camera.view.frustum;
    let (to_near_plane, reach) = match frustum.kind() {
        Kind::Perspective => (frustum.near(), 2.0 * frustum.near()),
        Kind::Orthographic => (1.0, 3.0 * state.controls.bounds.radius()),
    };
    let shown = frustum.near_sides().to_array();
    for (place, label) in ["l", "r", "b", "t"].into_iter().enumerate() {
        if let Some(value) = Dial::new(label, -reach..=reach).show(ui, shown[place]) {
            // A side stops short of the one opposite.
            let (mut sides, gap) = (shown, 0.02 * reach);
            sides[place] = if place % 2 == 0 {
                value.min(shown[place + 1] - gap)
            } else {
                value.max(shown[place - 1] + gap)
            };
            actions.push(Action::SetSides(Sides::from(sides).scaled(to_near_plane.recip())));
        }
    }
}
