//! The Point section: one point on its way from the world to a pixel.

use egui::{RichText, Ui};

use super::theme;
use super::widgets::{note, short};
use crate::camera::{Api, Kind};
use crate::lab::action::Action;
use crate::lab::state::State;
use crate::words::{as_flags, comma_separated, significant};

pub fn show(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let Some((world, project)) =
        state.panels.followed.zip(state.camera.projector(state.options.construction).ok())
    else {
        return note(ui, "Click the model to follow a point from the world to its pixel.");
    };
    let projected = project(world);
    let pixel = projected.pixel.map_or(Vec::new(), |pixel| pixel.to_array().into());
    let stages: [(&str, &str, Vec<f64>); 6] = [
        ("World", "", world.to_array().into()),
        ("Eye", "× the view matrix", projected.eye.to_array().into()),
        ("Clip", "× OpenGL's projection", projected.clip.to_array().into()),
        ("OpenGL NDC", "÷ w", projected.ndc(Api::Opengl.convention()).to_array().into()),
        ("wgpu NDC", "depth to 0..1", projected.ndc(Api::Wgpu.convention()).to_array().into()),
        ("Pixel", "from the top left", pixel),
    ];
    for (space, step, numbers) in stages {
        egui::Sides::new().show(
            ui,
            |ui| ui.label(RichText::new(space).color(theme::POINT)),
            |ui| note(ui, step),
        );
        // Map coordinates need their decimals more than they need to be short.
        let cell = |&number: &f64| {
            format!(
                "{:>9}",
                if number.abs() >= 1e4 && space == "World" {
                    format!("{number:.3}")
                } else {
                    significant(number, 6)
                }
            )
        };
        ui.monospace(if numbers.is_empty() {
            "none".into()
        } else {
            numbers.iter().map(cell).collect::<Vec<_>>().join(" ")
        });
    }
    ui.separator();
    let (frustum, depth) = (state.camera.view.frustum, projected.depth());
    match projected.clipped_by {
        Some("behind") => note(ui, "It is behind the eye, where w is negative."),
        Some(plane) => note(ui, format!("It is clipped by the {plane} plane.")),
        None if frustum.kind() == Kind::Perspective => {
            let [near, y, depth, on_plane] =
                [frustum.near(), projected.eye.y, depth, frustum.near() * projected.eye.y / depth].map(short);
            note(
                ui,
                format!(
                    "By similar triangles, its height on the near plane is n · y / −z = {near} · {y} / {depth} = {on_plane}. O shows the triangles."
                ),
            );
        }
        None => note(ui, "Its ray is parallel to the view axis, so distance does not move it."),
    }
    ui.horizontal(|ui| {
        if ui.button("Copy for nearfar project").clicked() {
            ui.ctx().copy_text(as_flags(&format!("‹point› {}", comma_separated(&world.to_array()))));
        }
        actions.extend(ui.button("Let go").clicked().then_some(Action::Follow(None)));
    });
}
