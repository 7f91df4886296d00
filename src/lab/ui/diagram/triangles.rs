//! Draws the followed point, its ray, and the two similar triangles with their sides labelled.

use egui::{Align2, Pos2, Rect, Stroke, Ui, Vec2};
use glam::DVec3;

use super::pen::Pen;
use crate::camera::Kind;
use crate::lab::symbol::Symbol;
use crate::lab::ui::labels::Labels;
use crate::lab::ui::link::Link;
use crate::lab::ui::theme;
use crate::lab::vantage::Viewpoint;

pub fn draw(ui: &Ui, lab: &mut Link, pen: &Pen, labels: &mut Labels) {
    let frustum = lab.state.camera.view.frustum;
    let is_bent = lab.state.panels.bend > 0.0;
    let is_annotated = !is_bent && lab.is_annotated();
    let point = lab.chain.point();
    let in_front = point.filter(|point| point.z < 0.0);
    let has_ray = is_bent || lab.shows(Symbol::XOnNear) || lab.shows(Symbol::YOnNear);
    if let Some(place) = point.and_then(|point| pen.place(point)) {
        labels.keep_clear(Rect::from_center_size(place, Vec2::splat(12.0)));
    }
    if let Some(point) = in_front {
        let start = if frustum.kind() == Kind::Perspective { DVec3::ZERO } else { point.with_z(0.0) };
        let on_near = start.lerp(point, (frustum.planes_towards(point).0 / -point.z).min(1e3));
        if is_annotated {
            sides(ui, lab, pen, labels, [on_near, point]);
        }
        if has_ray {
            pen.line(if is_bent { on_near } else { start }, point, Stroke::new(1.5, theme::POINT));
            pen.dot(on_near, 3.5, theme::POINT);
        }
    }
    if is_annotated && pen.observer.is_flat() {
        distances(ui, lab, pen, labels, in_front);
    }
    if let Some(place) = point.and_then(|point| pen.place(point)) {
        let (fill, outline) = theme::point(lab.is_point_clipped());
        pen.painter.circle(place, 5.0, fill, outline);
    }
}

fn sides(ui: &Ui, lab: &mut Link, pen: &Pen, labels: &mut Labels, corners: [DVec3; 2]) {
    let is_from_above = lab.state.panels.vantage.viewpoint == Viewpoint::Top;
    let is_perspective = lab.state.camera.view.frustum.kind() == Kind::Perspective;
    let symbols = if is_from_above { [Symbol::XOnNear, Symbol::X] } else { [Symbol::YOnNear, Symbol::Y] };
    let foot_of = |corner: DVec3| if is_from_above { corner.with_x(0.0) } else { corner.with_y(0.0) };
    for (corner, symbol) in corners.into_iter().zip(symbols).skip(usize::from(!is_perspective)) {
        if !lab.shows(symbol) {
            continue;
        }
        let foot = foot_of(corner);
        if is_perspective && lab.shows(symbols[0]) {
            pen.fill(&[DVec3::ZERO, foot, corner], theme::of(symbol).gamma_multiply(0.2));
            pen.line(DVec3::ZERO, foot, Stroke::new(1.0, theme::DIM));
        }
        if let Some(ends) = pen.segment(foot, corner) {
            labels.bar(ui, lab, symbol, ends, 3.5);
            labels.keep_off(ends);
        }
    }
    let anchor = if is_from_above { Align2::LEFT_BOTTOM } else { Align2::LEFT_CENTER };
    let middles = corners.map(|corner| pen.place(foot_of(corner).midpoint(corner)));
    if let Some(middle) = middles[1] {
        labels.symbol(lab, symbols[1], middle, anchor);
    }
    // This one has its value in the picture too.
    if let Some(middle) = middles[0].filter(|_| is_perspective && !lab.is_near_at_the_eye()) {
        labels.symbol_at_least(lab, symbols[0], middle, anchor);
    }
}

/// n and -z, as dimension lines on the side of the axis that the triangles leave free.
fn distances(ui: &Ui, lab: &mut Link, pen: &Pen, labels: &mut Labels, point: Option<DVec3>) {
    let is_from_above = lab.state.panels.vantage.viewpoint == Viewpoint::Top;
    let is_positive = point.is_none_or(|point| if is_from_above { point.x >= 0.0 } else { point.y >= 0.0 });
    let away = if is_from_above { Vec2::LEFT } else { Vec2::DOWN } * if is_positive { 1.0 } else { -1.0 };
    let near = Some((Symbol::Near, lab.state.camera.view.frustum.near(), 14.0));
    for (symbol, depth, offset) in
        [near, point.map(|point| (Symbol::Z, -point.z, 33.0))].into_iter().flatten()
    {
        if !lab.shows(symbol) {
            continue;
        }
        let offset = if lab.introduces(Symbol::EyeZ) {
            14.0
        } else if lab.state.lesson.is_some() {
            1.35 * offset + 4.0
        } else {
            offset
        };
        let Some(ends) =
            pen.segment(DVec3::ZERO, DVec3::NEG_Z * depth).or(pen.place(DVec3::ZERO).map(|eye| [eye; 2]))
        else {
            continue;
        };
        let shifted: [Pos2; 2] = ends.map(|end| end + offset * away);
        labels.bar(ui, lab, symbol, shifted, 1.5);
        for end in shifted {
            pen.painter
                .line_segment([end - 4.0 * away, end + 4.0 * away], Stroke::new(1.5, theme::of(symbol)));
        }
        let is_short = shifted[0].distance(shifted[1]) < 64.0;
        match (is_short, is_from_above) {
            // On the line, the minus sign of −z would look like a part of it.
            (false, false) if symbol == Symbol::Z => {
                let anchor = if is_positive { Align2::CENTER_TOP } else { Align2::CENTER_BOTTOM };
                labels.symbol(lab, symbol, shifted[0].lerp(shifted[1], 0.7) - 3.0 * away, anchor);
            }
            (false, false) => {
                labels.symbol(lab, symbol, shifted[0].lerp(shifted[1], 0.62), Align2::CENTER_CENTER)
            }
            (true, false) => labels.symbol(lab, symbol, shifted[0], Align2::RIGHT_CENTER),
            (_, true) => {
                let anchor = if is_positive { Align2::RIGHT_CENTER } else { Align2::LEFT_CENTER };
                let along = if symbol == Symbol::Near { 0.6 } else { 0.85 };
                labels.symbol(lab, symbol, shifted[0].lerp(shifted[1], along), anchor);
            }
        }
    }
}
