//! Turns pointer and touch input over a pane into gestures.

use egui::{PointerButton, Pos2, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use glam::DVec2;

use super::link::Link;
use crate::lab::action::{Action, Gesture, Pane};

pub fn sense(ui: &Ui, pane: Pane) -> Response {
    let response = ui.interact(ui.max_rect(), ui.scope_id().with("pane"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{pane:?} pane")));
    response
}

/// Orbits, pans and approaches.
pub fn move_view(ui: &Ui, lab: &mut Link, response: &Response, pane: Pane) {
    let touches = ui.input(|input| input.multi_touch()).filter(|_| response.dragged());
    let drag = touches.map_or(response.drag_delta(), |own| own.translation_delta) / response.rect.height();
    if drag != Vec2::ZERO {
        let drag = DVec2::new(drag.x.into(), drag.y.into());
        let pans = ui.input(|input| input.modifiers.shift || input.multi_touch().is_some());
        let orbits = response.dragged_by(PointerButton::Primary) && !pans;
        lab.ask(if orbits {
            Action::Move(pane, Gesture::Orbit(drag))
        } else {
            Action::Move(pane, Gesture::Pan(drag))
        });
    }
    let closer = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y * 0.003).exp());
    if let Some(at) = touches
        .map(|own| own.center_pos)
        .or(ui.ctx().pointer_latest_pos())
        .filter(|_| response.contains_pointer() && closer != 1.0)
    {
        lab.ask(Action::Move(pane, Gesture::ApproachAt(ndc_of(response.rect, at), closer.into())));
    }
}

pub fn ndc_of(pane: Rect, place: Pos2) -> DVec2 {
    let from_centre = 2.0 * (place - pane.center()) / pane.size();
    DVec2::new(from_centre.x.into(), (-from_centre.y).into())
}

pub fn place_of(pane: Rect, ndc: DVec2) -> Pos2 {
    pane.center() + vec2(ndc.x as f32, -ndc.y as f32) * pane.size() / 2.0
}

pub fn distance_to_segment(place: Pos2, [from, to]: [Pos2; 2]) -> f32 {
    let along = (place - from).dot(to - from) / (to - from).length_sq().max(1e-6);
    place.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}
