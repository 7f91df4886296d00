//! Implements dragging in the diagram: of the point, the sides, the planes and the frustum's edges.

use egui::{CursorIcon, PointerButton, Pos2, Response, Ui};
use glam::{DVec2, DVec3};

use super::frustum::{sides, slice};
use super::pen::Pen;
use crate::camera::Kind;
use crate::lab::action::{Action, CameraAction, DisplayAction, Gesture, Pane};
use crate::lab::symbol::Symbol;
use crate::lab::ui::link::Link;
use crate::lab::ui::pointer;

const REACH: f32 = 7.0;

/// Each but the point has the NDC of the ray that it was taken by.
#[derive(Clone, Copy, Debug)]
enum Handle {
    Point,
    Side(Symbol, DVec2),
    Plane(Symbol, DVec2),
    /// At this depth.
    Edge(DVec2, f64),
}

/// Returns whether a handle has the pointer.
pub fn drag(ui: &Ui, lab: &mut Link, pen: &Pen, response: &Response) -> bool {
    if lab.state.panels.bend > 0.0 {
        return false;
    }
    if response.drag_started_by(PointerButton::Primary) {
        let taken =
            ui.input(|input| input.pointer.press_origin()).and_then(|place| handle_at(lab, pen, place));
        ui.data_mut(|data| data.insert_temp(response.id, taken));
    }
    let is_dragged = response.dragged_by(PointerButton::Primary);
    let handle = match response.hover_pos() {
        _ if is_dragged => ui.data(|data| data.get_temp::<Option<Handle>>(response.id)).flatten(),
        hovered => hovered.and_then(|place| handle_at(lab, pen, place)),
    };
    let Some(handle) = handle else { return false };
    ui.ctx().set_cursor_icon(if is_dragged { CursorIcon::Grabbing } else { CursorIcon::Grab });
    match handle {
        Handle::Side(symbol, _) => lab.pointed = Some(symbol),
        Handle::Plane(symbol, _) if is_dragged || lab.pointed.is_none() => lab.pointed = Some(symbol),
        Handle::Edge(ndc, _) if lab.pointed.is_none() => lab.pointed = Some(angle_across(ndc)),
        _ => {}
    }
    let has_moved = is_dragged && (response.drag_delta() != egui::Vec2::ZERO || response.drag_started());
    if let Some(place) = response.interact_pointer_pos().filter(|_| has_moved)
        && let Some(action) = moved(lab, pen, handle, pointer::ndc_of(pen.pane, place))
    {
        lab.ask(action);
    }
    is_dragged
}

fn angle_across(ndc: DVec2) -> Symbol {
    if ndc.y == 0.0 { Symbol::Fovx } else { Symbol::Fovy }
}

fn handle_at(lab: &Link, pen: &Pen, place: Pos2) -> Option<Handle> {
    let (frustum, viewpoint) = (lab.state.camera.view.frustum, lab.state.panels.vantage.viewpoint);
    let at = |ndc: DVec2, depth: f64| frustum.image_plane().point_at(ndc, depth);
    let is_on = |point: DVec3| pen.place(point).is_some_and(|own| own.distance(place) <= REACH);
    // The point of the segment that the pointer is on.
    let on_segment = |from: DVec3, to: DVec3| {
        pen.segment(from, to).filter(|&ends| pointer::distance_to_segment(place, ends) <= REACH)?;
        pen.observer.point_along(pointer::ndc_of(pen.pane, place), from, to - from)
    };
    if lab.chain.point().is_some_and(is_on) {
        return Some(Handle::Point);
    }
    if let Some(&(side, ndc)) = sides(viewpoint)
        .iter()
        .find(|&&(_, ndc)| lab.state.lesson.is_none() && is_on(at(ndc, frustum.near())))
    {
        return Some(Handle::Side(side, ndc));
    }
    let corners = slice(viewpoint);
    for (plane, depth) in [(Symbol::Near, frustum.near()), (Symbol::Far, pen.observer.shown_far)] {
        for (index, &from) in corners.iter().enumerate() {
            let to = corners[(index + 1) % corners.len()];
            if let Some(point) = on_segment(at(from, depth), at(to, depth)) {
                let along = point.distance(at(from, depth)) / at(to, depth).distance(at(from, depth));
                return Some(Handle::Plane(plane, from.lerp(to, along)));
            }
        }
    }
    corners.into_iter().find_map(|ndc| {
        let point = on_segment(at(ndc, 0.0), at(ndc, pen.observer.shown_far))?;
        (point.z < 0.0).then_some(Handle::Edge(ndc, -point.z))
    })
}

/// What puts the handle under the pointer.
fn moved(lab: &Link, pen: &Pen, handle: Handle, pointer: DVec2) -> Option<Action> {
    let (view, observer) = (lab.state.camera.view, pen.observer);
    let image_plane = view.frustum.image_plane();
    let across = |ndc: DVec2| if ndc.y == 0.0 { DVec3::X } else { DVec3::Y };
    Some(match handle {
        Handle::Point => {
            let point = observer.point_under(pointer, lab.chain.point()?);
            // The tour's triangles need a point in front of the eye.
            if lab.state.lesson.is_some() && point.z > -0.1 * view.frustum.near() {
                return None;
            }
            DisplayAction::Follow(Some(view.pose.world_from_eye().transform_point3(point))).into()
        }
        Handle::Side(side, ndc) => {
            let point =
                observer.point_along(pointer, image_plane.point_at(ndc, view.frustum.near()), across(ndc))?;
            CameraAction::Set(side, point.dot(across(ndc))).into()
        }
        Handle::Plane(plane, ndc) => {
            let start = image_plane.point_at(ndc, lab.value(plane)?.min(observer.shown_far));
            let ray = image_plane.point_at(ndc, 1.0) - image_plane.point_at(ndc, 0.0);
            let point = if observer.is_flat() {
                observer.point_under(pointer, start)
            } else {
                observer.point_along(pointer, start, ray)?
            };
            CameraAction::Set(
                plane,
                (-point.z).max(if plane == Symbol::Near && image_plane.kind() == Kind::Perspective {
                    1e-3 * lab.state.framed.depth
                } else {
                    f64::MIN
                }),
            )
            .into()
        }
        Handle::Edge(ndc, depth) => {
            let start = image_plane.point_at(ndc, depth);
            let point = if observer.is_flat() {
                observer.point_under(pointer, start)
            } else {
                observer.point_along(pointer, start, across(ndc))?
            };
            // All the sides scale about the axis, by what brings this one to the pointer.
            let factor = point.dot(across(ndc)) / image_plane.point_at(ndc, -point.z).dot(across(ndc));
            if !(factor.is_finite() && factor > 0.0 && point.z < 0.0) {
                return None;
            }
            if image_plane.kind() == Kind::Orthographic {
                return Some(Action::Move(Pane::Camera, Gesture::Approach(factor.recip())));
            }
            let sides = image_plane.sides().scaled(factor);
            CameraAction::Set(Symbol::Fovy, (sides.top.atan() - sides.bottom.atan()).abs().to_degrees())
                .into()
        }
    })
}
