//! Draws the clickable axis gizmo and the model's dimensions, in the corner of the picture.

use egui::{Align2, FontId, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use glam::DVec3;

use super::link::Link;
use super::numbers::short;
use super::theme;
use super::widgets::announce;
use crate::lab::action::CameraAction;

const ARM: f32 = 30.0;
const RADIUS: f32 = 9.0;
const NAMES: [&str; 3] = ["X", "Y", "Z"];

pub fn show(ui: &Ui, lab: &mut Link) {
    let (state, pane) = (lab.state, ui.max_rect());
    let centre = pane.left_bottom() + vec2(ARM + 18.0, -ARM - 18.0);
    let eye_from_world = state.camera.view.pose.eye_from_world();
    let flip = state.camera.view.frustum.image_plane().sides().half().signum();
    let end = |(axis, sign): (usize, f64)| {
        (axis, sign, eye_from_world.transform_vector3(DVec3::AXES[axis] * sign).normalize())
    };
    let mut ends: Vec<_> = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).map(end).collect();
    ends.sort_by(|a, b| a.2.z.total_cmp(&b.2.z));
    let place_of = |seen: DVec3| centre + ARM * vec2((seen.x * flip.x) as f32, (-seen.y * flip.y) as f32);
    ui.painter().circle_filled(centre, ARM + RADIUS + 3.0, theme::BACKGROUND.gamma_multiply(0.55));
    for (order, &(axis, sign, seen)) in ends.iter().enumerate() {
        let (at, color) = (place_of(seen), theme::AXES[axis]);
        let response = ui.interact(
            Rect::from_center_size(at, vec2(2.0, 2.0) * RADIUS),
            ui.scope_id().with(("axis", axis, sign > 0.0)),
            Sense::CLICK,
        );
        let name = format!("View from {}{}", if sign > 0.0 { "+" } else { "−" }, NAMES[axis]);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        let outline = Stroke::new(1.5, if response.hovered() { theme::POINT } else { color });
        if sign > 0.0 {
            ui.painter().line_segment([centre, at], Stroke::new(2.0, color));
            ui.painter().circle(at, RADIUS, color, outline);
            if !ends[order + 1..].iter().any(|nearer| place_of(nearer.2).distance(at) < 1.3 * RADIUS) {
                ui.painter().text(
                    at,
                    Align2::CENTER_CENTER,
                    NAMES[axis],
                    FontId::proportional(13.0),
                    theme::BACKGROUND,
                );
            }
        } else {
            ui.painter().circle(at, RADIUS - 2.0, theme::BACKGROUND.lerp_to_gamma(color, 0.25), outline);
        }
        if response.on_hover_text(name).clicked() {
            // The end that points at the viewer hides its opposite, so a click on it goes round to that.
            let is_current = seen.z > 0.9999;
            lab.ask(CameraAction::ViewFrom(DVec3::AXES[axis] * if is_current { -sign } else { sign }));
        }
    }

    let size = state.controls.bounds.max - state.controls.bounds.min;
    let text = |axis: usize| format!("{} {}", NAMES[axis], short(size[axis]));
    let galleys = [0, 1, 2]
        .map(|axis| ui.painter().layout_no_wrap(text(axis), FontId::proportional(13.0), theme::AXES[axis]));
    let width: f32 = galleys.iter().map(|galley| galley.size().x + 10.0).sum();
    let plate = Rect::from_min_size(centre + vec2(ARM + 20.0, ARM - 10.0), vec2(width + 38.0, 20.0));
    ui.painter().rect_filled(plate, 4, theme::BACKGROUND);
    let mut left = ui
        .painter()
        .text(
            plate.left_center() + vec2(6.0, 0.0),
            Align2::LEFT_CENTER,
            "Size",
            FontId::proportional(13.0),
            theme::DIM,
        )
        .right();
    for galley in galleys {
        let corner = egui::pos2(left + 10.0, plate.center().y - galley.size().y / 2.0);
        left = corner.x + galley.size().x;
        ui.painter().galley(corner, galley, theme::TEXT);
    }
    announce(ui, plate, &format!("Size {}", [0, 1, 2].map(text).join(", ")));
}
