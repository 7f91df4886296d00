//! Draws the diagram of the frustum over the observer's picture.

mod frustum;
mod handles;
mod pen;
mod tour;
mod triangles;

use egui::{Align, Align2, Layout, Stroke, TextureId, Ui, UiBuilder};
use glam::DVec3;

use super::labels::Labels;
use super::link::Link;
use super::widgets::{button, choice, slider};
use super::{pointer, theme};
use crate::camera::{DepthRange, NDC_CORNERS};
use crate::lab::action::{DisplayAction, Pane, PanelAction};
use crate::lab::observer::Observer;
use crate::lab::state::State;
use crate::lab::vantage::Viewpoint;
use pen::Pen;

const MOST_CAMERAS_SHOWN: usize = 400;

/// `picture` is the camera's.
pub fn show(ui: &mut Ui, lab: &mut Link, observer: &Observer, picture: TextureId) {
    let pane = ui.max_rect();
    ui.set_clip_rect(pane);
    let response = pointer::sense(ui, Pane::Observer);
    let painter = ui.painter().clone();
    let pen = Pen { painter: &painter, pane, observer };
    let mut labels = Labels::new(pane);

    other_cameras(&pen, lab.state);
    pasted_frusta(&pen, lab.state, &mut labels);
    frustum::draw(ui, lab, &pen, &mut labels, picture);
    triangles::draw(ui, lab, &pen, &mut labels);
    tour::draw(ui, lab, &pen, &mut labels);
    frustum::label(lab, &pen, &mut labels);
    if !handles::drag(ui, lab, &pen, &response) {
        pointer::move_view(ui, lab, &response, Pane::Observer);
    }
    if lab.state.lesson.is_some() {
        return labels.paint(ui, lab);
    }
    let corner =
        &mut ui.new_child(UiBuilder::new().max_rect(pane.shrink(6.0)).layout(Layout::bottom_up(Align::Min)));
    for rect in switches(corner, lab) {
        labels.keep_clear(rect);
    }
    labels.paint(ui, lab);
}

/// In the corner that a frustum leaves empty. Returns the room that they take.
fn switches(ui: &mut Ui, lab: &mut Link) -> Vec<egui::Rect> {
    let panels = &lab.state.panels;
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    ui.spacing_mut().item_spacing = egui::vec2(3.0, 3.0);
    ui.spacing_mut().button_padding = egui::vec2(6.0, 2.0);
    let viewpoints = [(Viewpoint::Side, "Side"), (Viewpoint::Top, "Top"), (Viewpoint::Free, "3D")];
    let mut rows = vec![ui.horizontal(|ui| {
        choice(ui, lab, panels.vantage.viewpoint, &viewpoints, DisplayAction::SetViewpoint);
        button(ui, lab, "Cube", panels.bend_goal.unwrap_or(panels.bend) > 0.0, PanelAction::PlayBend);
        if panels.bend > 0.0
            && let Some(bend) = slider(ui, "Bend", panels.bend, 0.001..=1.0, 60.0)
        {
            lab.ask(PanelAction::SetBend(bend));
        }
    })];
    if panels.bend > 0.0 {
        let ranges = [(DepthRange::MinusOneToOne, "OpenGL"), (DepthRange::ZeroToOne, "wgpu")];
        rows.push(ui.horizontal(|ui| choice(ui, lab, panels.cube, &ranges, PanelAction::SetCube)));
    }
    rows.iter().map(|row| row.response.rect).collect()
}

fn pasted_frusta(pen: &Pen, state: &State, labels: &mut Labels) {
    let Some(paste) = state.paste.as_ref().filter(|_| state.panels.bend == 0.0) else { return };
    let (eye_from_world, stroke) =
        (state.camera.view.pose.eye_from_world(), Stroke::new(1.2, theme::OTHER_FRUSTUM));
    for (name, planes) in paste.other_frusta(state.controls.core.centre()) {
        let [near, far] = planes.map(|corners| corners.map(|corner| eye_from_world.transform_point3(corner)));
        pen.outline(&near, stroke);
        pen.outline(&far, stroke);
        near.into_iter().zip(far).for_each(|(from, to)| pen.line(from, to, stroke));
        if let Some(top) =
            near.into_iter().filter_map(|corner| pen.place(corner)).min_by(|a, b| a.y.total_cmp(&b.y))
        {
            labels.text(name, theme::OTHER_FRUSTUM, top, Align2::CENTER_BOTTOM);
        }
    }
}

fn other_cameras(pen: &Pen, state: &State) {
    if state.specs.len() == 1 || pen.observer.is_flat() {
        return;
    }
    let (controls, eye_from_world) = (&state.controls, state.camera.view.pose.eye_from_world());
    let stroke =
        Stroke::new(1.0, theme::DIM.gamma_multiply(0.8 * (1.0 - 4.0 * state.panels.bend as f32).max(0.0)));
    let size = controls.core.radius() * (0.3 / (state.specs.len() as f64).cbrt()).clamp(0.04, 0.16);
    for spec in state.specs.iter().step_by(state.specs.len() / MOST_CAMERAS_SHOWN + 1) {
        let Ok(pose) = spec.pose(Some(controls.bounds)) else { continue };
        let in_eye_space = |point| (eye_from_world * pose.world_from_eye()).transform_point3(point);
        let corners = NDC_CORNERS
            .map(|corner| in_eye_space(spec.lens.image_plane.point_at(corner, 1.0).normalize() * size));
        pen.outline(&corners, stroke);
        for corner in corners {
            pen.line(in_eye_space(DVec3::ZERO), corner, stroke);
        }
    }
}
