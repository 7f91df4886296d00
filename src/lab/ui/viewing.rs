//! Draws the Picture workspace's side panel: the cameras, the style, and the clicked point.

use egui::{Label, ScrollArea, Ui};

use super::link::Link;
use super::numbers::{number, world_coordinates};
use super::widgets::{button, choice, note, slider};
use crate::gpu::Style;
use crate::lab::action::{DisplayAction, PanelAction, SceneAction, Workspace};
use crate::scene::Topology;
use crate::words::{grouped, printable};

const COLUMN_WIDTH: f32 = 145.0;

pub fn show(ui: &mut Ui, lab: &mut Link, has_photo: bool) {
    let mut groups: Vec<fn(&mut Ui, &mut Link, bool)> = vec![style, view, point];
    if lab.state.specs.len() > 1 || has_photo {
        groups.insert(0, cameras);
    }
    let count = ((ui.available_width() / COLUMN_WIDTH) as usize).clamp(1, groups.len());
    ScrollArea::vertical().show(ui, |ui| {
        ui.columns(count, |columns| {
            for (index, group) in groups.iter().enumerate() {
                let ui = &mut columns[index * count / groups.len()];
                ui.add_space(8.0);
                ui.vertical(|ui| group(ui, lab, has_photo));
                ui.add_space(4.0);
            }
        });
    });
}

fn cameras(ui: &mut Ui, lab: &mut Link, has_photo: bool) {
    let state = lab.state;
    if state.specs.len() > 1 {
        note(ui, format!("Camera {} of {}", grouped(state.current + 1), grouped(state.specs.len())));
        ui.add(Label::new(printable(&state.specs[state.current].name)).truncate());
        ui.horizontal(|ui| choice(ui, lab, 0, &[(-1, "Previous"), (1, "Next")], SceneAction::StepCamera));
        if !state.is_as_specified() {
            note(ui, "Moved; R returns to it.");
        }
    }
    if has_photo {
        note(ui, "Photograph to model");
        if let Some(fade) = slider(ui, "Photograph to model", state.panels.fade, 0.0..=1.0, 130.0) {
            lab.ask(PanelAction::SetFade(fade));
        }
    }
}

fn style(ui: &mut Ui, lab: &mut Link, _: bool) {
    let state = lab.state;
    if state.scene.count(Topology::Triangles) + state.scene.count(Topology::Lines) > 0 {
        note(ui, "Style");
        for pair in [
            [(Style::Shaded, "Shaded"), (Style::Unlit, "Unlit")],
            [(Style::Wireframe, "Wireframe"), (Style::Points, "Points")],
        ] {
            ui.horizontal(|ui| choice(ui, lab, state.options.style, &pair, DisplayAction::SetStyle));
        }
    }
    if state.options.style == Style::Points || state.scene.count(Topology::Points) > 0 {
        note(ui, format!("Point size: {}", state.options.point_size));
        if let Some(size) = slider(ui, "Point size", state.options.point_size.into(), 1.0..=12.0, 130.0) {
            lab.ask(DisplayAction::SetPointSize(size.round() as f32));
        }
    }
}

fn view(ui: &mut Ui, lab: &mut Link, _: bool) {
    note(ui, "View");
    button(ui, lab, "From outside too", lab.state.panels.shows_observer, PanelAction::ToggleObserver);
    let state = lab.state;
    ui.horizontal_wrapped(|ui| {
        button(ui, lab, "Z up", state.up != glam::DVec3::Y, SceneAction::SwitchUp);
        if state.options.style == Style::Shaded && state.scene.count(Topology::Triangles) > 0 {
            button(ui, lab, "Shadows", state.panels.shows_shadows, PanelAction::ToggleShadows);
        }
        if state.scene.environment.is_some() {
            button(ui, lab, "Sky", state.panels.shows_sky, PanelAction::ToggleSky);
        }
    });
    note(
        ui,
        if lab.state.controls.is_indoors() {
            "Drag to look round, and press W to walk."
        } else {
            "Drag to orbit, and scroll to come closer."
        },
    );
}

fn point(ui: &mut Ui, lab: &mut Link, _: bool) {
    let Some(stages) = &lab.chain.stages else {
        return note(ui, "Click to measure a point, or twice to orbit it.");
    };
    note(ui, "The point, in the world");
    let [x, y, z] = world_coordinates(stages.world);
    ui.small(format!("X {x}\nY {y}\nZ {z}"));
    note(ui, format!("Distance {}", number(-stages.eye.z)));
    if let Some(pixel) = stages.pixel {
        let size = lab.state.camera.view.size;
        note(ui, format!("Pixel {}, {} of {size}", number(pixel.x), number(pixel.y)));
    }
    ui.horizontal(|ui| {
        button(ui, lab, "Follow it", false, DisplayAction::Enter(Workspace::Matrix));
        button(ui, lab, "Let go", false, DisplayAction::Follow(None));
    });
}
