//! The two pictures, and the pointer over them.

use egui::{
    Align2, Area, Color32, FontId, Id, PointerButton, Pos2, Rect, Response, Sense, Slider, Stroke, Ui, pos2,
    vec2,
};
use glam::DVec2;

use super::layout::{Layout, MARGIN};
use super::widgets::choice;
use super::{Textures, diagram, theme};
use crate::camera::DepthRange;
use crate::lab::action::{Action, Pane};
use crate::lab::observer::Observer;
use crate::lab::state::State;

const WHOLE: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));

pub fn camera(ui: &Ui, state: &State, layout: &Layout, textures: &Textures, actions: &mut Vec<Action>) {
    let (pane, painter) = (layout.camera, ui.painter_at(layout.camera));
    // The model fades in over the photograph, and then the photograph fades out.
    let faded = |amount: f64| Color32::WHITE.gamma_multiply((2.0 * amount).min(1.0) as f32);
    if let Some(photo) = textures.photo {
        painter.image(photo, pane, WHOLE, faded(1.0 - state.panels.fade));
    }
    if !textures.is_blitted {
        painter.image(
            textures.camera,
            pane,
            WHOLE,
            textures.photo.map_or(Color32::WHITE, |_| faded(state.panels.fade)),
        );
    }
    if let Some(marks) = textures.marks {
        painter.image(marks, pane, WHOLE, faded(0.42));
    }
    let followed = state
        .panels
        .followed
        .zip(state.camera.projector(state.options.construction).ok())
        .and_then(|(point, project)| project(point).pixel);
    if let Some(pixel) = followed {
        let across = (pixel + 0.5) / state.camera.view.size.as_vec();
        painter.circle(
            pane.lerp_inside(vec2(across.x as f32, across.y as f32)),
            4.5,
            theme::POINT,
            Stroke::new(1.5, theme::MATTE),
        );
    }
    if layout.observer.is_some() {
        ui.painter().text(
            pane.left_bottom() + vec2(MARGIN, 8.0),
            Align2::LEFT_TOP,
            "What the camera sees",
            FontId::proportional(14.0),
            theme::DIM,
        );
    }
    let response = pointer(ui, pane, Pane::Camera, actions);
    if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        let across = (at - pane.min) / pane.size();
        actions
            .push(Action::Pick(DVec2::new(f64::from(2.0 * across.x - 1.0), f64::from(1.0 - 2.0 * across.y))));
    }
}

pub fn observer(
    ui: &Ui,
    state: &State,
    pane: Rect,
    textures: &Textures,
    observer: &Observer,
    actions: &mut Vec<Action>,
) {
    let painter = ui.painter_at(pane);
    diagram::draw(&painter, pane, state, observer, textures.camera);
    pointer(ui, pane, Pane::Observer, actions);
    if pane.width() < 440.0 {
        return;
    }
    let bar = |ui: &mut Ui| {
        let mut bend = state.panels.bend;
        let label = ui.label("Frustum");
        ui.spacing_mut().slider_width = 110.0;
        let slider = ui
            .add(Slider::new(&mut bend, 0.0..=1.0).show_value(false).smart_aim(false))
            .labelled_by(label.id);
        actions.extend(slider.changed().then_some(Action::SetBend(bend)));
        ui.label("cube");
        let boxes = [(DepthRange::MinusOneToOne, "OpenGL −1..1"), (DepthRange::ZeroToOne, "wgpu 0..1")];
        actions.extend(choice(ui, state.panels.cube, &boxes).map(Action::SetCube));
    };
    let area = Area::new(Id::unique("bend"))
        .pivot(Align2::CENTER_TOP)
        .fixed_pos(pane.center_top() + vec2(0.0, MARGIN));
    area.show(ui.ctx(), |ui| theme::card().inner_margin(8).show(ui, |ui| ui.horizontal(bar)));
}

fn pointer(ui: &Ui, rect: Rect, pane: Pane, actions: &mut Vec<Action>) -> Response {
    let response = ui.interact(rect, Id::unique(("pane", pane as u8)), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, format!("{pane:?} pane")));
    let drag = response.drag_delta() / rect.height();
    if drag != egui::Vec2::ZERO {
        let orbits = response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift);
        actions.push(if orbits { Action::Orbit } else { Action::Pan }(
            pane,
            DVec2::new(drag.x.into(), drag.y.into()),
        ));
    }
    let closer = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y * 0.003).exp());
    if response.contains_pointer() && closer != 1.0 {
        actions.push(Action::Approach(pane, closer.into()));
    }
    response
}
