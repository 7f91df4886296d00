//! Draws one slider for both near and far. It runs from the eye to infinity, and shows the scene's extent.

use egui::{Align2, CursorIcon, FontId, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::link::Link;
use super::theme;
use crate::camera::Kind;
use crate::lab::action::CameraAction;
use crate::lab::symbol::Symbol;

/// The share of the track at each end that is not even.
const END: f64 = 0.12;
/// Of the last share, the part that is short of infinity.
const FINITE: f64 = 0.08;
/// Of the reach: where the even part begins, and where the track does.
const EVEN_FROM: f64 = 0.03;
const LEAST: f64 = 1e-6;

/// Logarithmic near the eye, even up to `reach`, and then on to infinity. It depends on the scene alone,
/// so that neither plane moves the other's knob.
struct Scale {
    reach: f64,
}

impl Scale {
    fn place_of(&self, distance: f64) -> f64 {
        match distance / self.reach {
            share if share < EVEN_FROM => END * (share.max(LEAST) / LEAST).log(EVEN_FROM / LEAST),
            share if share <= 1.0 => END + (1.0 - 2.0 * END) * (share - EVEN_FROM) / (1.0 - EVEN_FROM),
            f64::INFINITY => 1.0,
            share => 1.0 - END + FINITE * (1.0 - 1.0 / share),
        }
    }

    fn distance_at(&self, place: f64) -> f64 {
        self.reach
            * match place.clamp(0.0, 1.0) {
                place if place < END => LEAST * (EVEN_FROM / LEAST).powf(place / END),
                place if place <= 1.0 - END => {
                    EVEN_FROM + (1.0 - EVEN_FROM) * (place - END) / (1.0 - 2.0 * END)
                }
                place => (1.0 - (place - (1.0 - END)) / FINITE).max(0.0).recip(),
            }
    }
}

pub fn show(ui: &Ui, lab: &mut Link, room: Rect) {
    let (controls, frustum) = (&lab.state.controls, lab.state.camera.view.frustum);
    let (front, back) = controls.core_span();
    let scale = Scale { reach: 1.25 * back.max(controls.core.radius()) };
    let at = |distance: f64| {
        pos2(room.left() + room.width() * scale.place_of(distance) as f32, room.center().y + 4.0)
    };
    let painter = ui.painter();

    painter.line_segment([at(0.0), at(f64::INFINITY)], Stroke::new(4.0, theme::BUTTON));
    let scene = Rect::from_two_pos(at(front), at(back)).expand2(vec2(0.0, 5.0));
    painter.rect_filled(scene, 3, theme::SELECTED);
    painter.line_segment([at(frustum.near()), at(frustum.far())], Stroke::new(2.0, theme::DIM));
    let label = |x: f32, anchor, text| {
        painter.text(pos2(x, scene.top() - 2.0), anchor, text, FontId::proportional(11.5), theme::DIM)
    };
    label(room.left() - 6.0, Align2::LEFT_BOTTOM, "eye");
    label(room.right(), Align2::CENTER_BOTTOM, "∞");
    if back > 0.0 {
        label(scene.center().x.max(room.left() + 34.0), Align2::CENTER_BOTTOM, "scene");
    }

    // Each plane has its side of the track, so that knobs that meet can still be parted.
    let between = at(frustum.near()).x.midpoint(at(frustum.far()).x);
    let (near_side, far_side) = room.expand2(vec2(8.0, 0.0)).split_left_right_at_x(between);
    for (plane, distance, side) in
        [(Symbol::Near, frustum.near(), near_side), (Symbol::Far, frustum.far(), far_side)]
    {
        let response = ui.interact(side, ui.scope_id().with(plane.name()), Sense::CLICK | Sense::DRAG);
        let name = if plane == Symbol::Near { "Near plane" } else { "Far plane" };
        response.widget_info(|| WidgetInfo::slider(true, distance, name));
        let is_over_knob =
            response.hover_pos().is_some_and(|pointer| (pointer.x - at(distance).x).abs() < 9.0);
        if is_over_knob || response.dragged() {
            lab.pointed = Some(plane);
            ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        let has_moved = response.drag_delta().x != 0.0 || (response.clicked() && !is_over_knob);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| has_moved) {
            let place = f64::from((pointer.x - room.left()) / room.width());
            let can_be_infinite = plane == Symbol::Far && frustum.kind() == Kind::Perspective;
            lab.ask(CameraAction::Set(
                plane,
                scale.distance_at(if can_be_infinite { place } else { place.min(0.995 - END + FINITE) }),
            ));
        }
        let radius = if lab.is_lit(plane) { 8.0 } else { 6.5 };
        painter.circle(at(distance), radius, theme::of(plane), Stroke::new(1.5, theme::BACKGROUND));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_track_runs_in_order_from_the_eye_to_infinity_and_back() {
        let scale = Scale { reach: 10.0 };
        let distances = [1e-5, 0.01, 0.3, 5.15, 10.0, 120.0, f64::INFINITY];
        let places = distances.map(|distance| scale.place_of(distance));
        assert!(
            places.is_sorted() && places[0] < 1e-12 && (places[3] - 0.5).abs() < 1e-12 && places[6] == 1.0
        );
        for (place, distance) in places.into_iter().zip(distances) {
            assert!(
                (scale.distance_at(place).recip() * distance.min(1e99) - 1.0).abs() < 1e-9 || place == 1.0
            );
        }
        assert_eq!(scale.distance_at(1.2), f64::INFINITY);
    }
}
