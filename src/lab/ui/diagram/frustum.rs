//! Draws the frustum's planes, edges and angle, and the cube's rays and corners once the frustum is bent.

use egui::{Align2, Pos2, Shape, Stroke, TextureId, Ui};
use glam::{DVec2, DVec3, DVec4};

use super::pen::Pen;
use crate::camera::{Kind, NDC_CORNERS};
use crate::lab::lesson::Stage;
use crate::lab::symbol::Symbol;
use crate::lab::ui::labels::Labels;
use crate::lab::ui::link::Link;
use crate::lab::ui::numbers::short;
use crate::lab::ui::theme;
use crate::lab::vantage::Viewpoint;

/// Each side that this view shows, with the NDC of its middle.
pub fn sides(viewpoint: Viewpoint) -> &'static [(Symbol, DVec2)] {
    const SIDES: [(Symbol, DVec2); 4] = [
        (Symbol::Left, DVec2::NEG_X),
        (Symbol::Right, DVec2::X),
        (Symbol::Bottom, DVec2::NEG_Y),
        (Symbol::Top, DVec2::Y),
    ];
    match viewpoint {
        Viewpoint::Top => &SIDES[..2],
        Viewpoint::Side => &SIDES[2..],
        Viewpoint::Free => &SIDES,
    }
}

/// The NDC of the corners of a slice, as this view sees it: two, or four.
pub fn slice(viewpoint: Viewpoint) -> Vec<DVec2> {
    if viewpoint == Viewpoint::Free {
        NDC_CORNERS.into()
    } else {
        sides(viewpoint).iter().map(|&(_, ndc)| ndc).collect()
    }
}

pub fn draw(ui: &Ui, lab: &mut Link, pen: &Pen, labels: &mut Labels, picture: TextureId) {
    let (frustum, panels) = (lab.state.camera.view.frustum, &lab.state.panels);
    let (viewpoint, bend) = (panels.vantage.viewpoint, panels.bend as f32);
    let at = |ndc: DVec2, depth: f64| frustum.image_plane().point_at(ndc, depth);
    // Each corner has depths of its own where the planes are oblique.
    let slice_at = |depth: fn((f64, f64)) -> f64| -> Vec<DVec3> {
        let corner = |ndc| at(ndc, depth(frustum.planes_towards(at(ndc, 1.0))).min(pen.observer.shown_far));
        slice(viewpoint).into_iter().map(corner).collect()
    };
    let (at_eye, near, far) = (slice_at(|_| 0.0), slice_at(|(near, _)| near), slice_at(|(_, far)| far));

    for corner in 0..near.len() {
        pen.line(at_eye[corner], near[corner], Stroke::new(1.0, theme::FAINT.gamma_multiply(1.0 - bend)));
        pen.line(near[corner], far[corner], Stroke::new(1.2, theme::DIM));
    }
    if let Some(ends) =
        pen.segment(DVec3::ZERO, DVec3::NEG_Z * 1.06 * pen.observer.shown_far).filter(|_| bend == 0.0)
    {
        pen.painter.extend(Shape::dashed_line(&ends, Stroke::new(1.0, theme::FAINT), 4.0, 4.0));
    }
    if bend > 0.0 || panels.bend_goal.is_some() {
        let stroke = Stroke::new(1.0, theme::DIM.gamma_multiply(0.7 * (4.0 * bend).min(1.0)));
        for ndc in rays(viewpoint) {
            pen.line(at(ndc, frustum.near()), at(ndc, pen.observer.shown_far), stroke);
        }
    }
    if let Some(depth_row) = frustum.depth_row() {
        // A ray may never meet an oblique plane, so its outline is found on the edges of the whole pyramid.
        let base =
            slice(viewpoint).into_iter().map(|ndc| at(ndc, pen.observer.shown_far)).collect::<Vec<_>>();
        let outline = section(&base, depth_row + DVec4::NEG_Z);
        for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            pen.line(from, to, Stroke::new(2.0, theme::of(Symbol::Near)));
        }
        return;
    }
    if viewpoint == Viewpoint::Free {
        // In the cube the near plane is a whole wall, and its image would hide what is inside.
        pen.image(frustum.image_plane(), frustum.near(), picture, 0.6 * (1.0 - bend));
    }
    for (plane, corners) in [(Symbol::Far, &far), (Symbol::Near, &near)] {
        for edge in 0..if corners.len() == 2 { 1 } else { 4 } {
            if let Some(ends) = pen.segment(corners[edge], corners[(edge + 1) % corners.len()]) {
                labels.bar(ui, lab, plane, ends, 2.0);
                if pen.observer.is_flat() {
                    labels.keep_off(ends);
                }
            }
        }
    }
    if bend > 0.0 || !lab.is_annotated() {
        return;
    }
    let shows_half_angle = lab.shows_half_angle() || lab.is_lit(Symbol::Fovy);
    if shows_half_angle && viewpoint == Viewpoint::Side && frustum.kind() == Kind::Perspective {
        let corners = [DVec3::ZERO, DVec3::NEG_Z * frustum.near(), at(DVec2::Y, frustum.near())];
        pen.fill(&corners, theme::of(Symbol::Top).gamma_multiply(0.22));
    }
    for &(side, ndc) in sides(viewpoint) {
        if !lab.shows(side) {
            continue;
        }
        let end = at(ndc, frustum.near());
        if let Some(ends) = pen
            .segment(DVec3::NEG_Z * frustum.near(), end)
            .filter(|_| lab.is_lit(side) || (shows_half_angle && side == Symbol::Top))
        {
            labels.bar(ui, lab, side, ends, 2.5);
        }
        pen.dot(end, if lab.is_lit(side) { 5.5 } else { 4.0 }, theme::of(side));
    }
    if frustum.kind() == Kind::Perspective {
        let (angle, arc) = arc(lab);
        let is_shown = lab.shows(angle);
        for pair in arc.windows(2).filter(|_| is_shown) {
            if let Some(ends) = pen.segment(pair[0], pair[1]) {
                labels.bar(ui, lab, angle, ends, 1.5);
            }
        }
        pen.dot(DVec3::ZERO, 4.0, theme::DIM);
    }
}

/// Returns the corners of the polygon in which `plane` cuts the pyramid from the eye to `base`.
fn section(base: &[DVec3], plane: DVec4) -> Vec<DVec3> {
    let crossing = |from: DVec3, to: DVec3| {
        let [start, end] = [from, to].map(|point| plane.dot(point.extend(1.0)));
        (start * end < 0.0).then(|| from.lerp(to, start / (start - end)))
    };
    let edges = base.iter().zip(base.iter().cycle().skip(1));
    edges
        .flat_map(|(&corner, &next)| [crossing(DVec3::ZERO, corner), crossing(corner, next)])
        .flatten()
        .collect()
}

/// The angle that this view shows, and points on its arc.
fn arc(lab: &Link) -> (Symbol, Vec<DVec3>) {
    const PIECES: u32 = 12;
    let sides = lab.state.camera.view.frustum.image_plane().sides();
    let (angle, across, from, to) = match lab.state.panels.vantage.viewpoint {
        Viewpoint::Top => (Symbol::Fovx, DVec3::X, sides.left.atan(), sides.right.atan()),
        _ => (Symbol::Fovy, DVec3::Y, sides.bottom.atan(), sides.top.atan()),
    };
    let radius = 0.09 * lab.state.framed.depth / lab.state.panels.vantage.zoom;
    let point = |piece: u32| {
        let (sine, cosine) = (from + (to - from) * f64::from(piece) / f64::from(PIECES)).sin_cos();
        radius * (sine * across - cosine * DVec3::Z)
    };
    (angle, (0..=PIECES).map(point).collect())
}

fn rays(viewpoint: Viewpoint) -> Vec<DVec2> {
    let across = [-0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75];
    match viewpoint {
        Viewpoint::Side => across.map(|y| DVec2::Y * y).into(),
        Viewpoint::Top => across.map(|x| DVec2::X * x).into(),
        Viewpoint::Free => NDC_CORNERS.map(|corner| 0.5 * corner).into(),
    }
}

pub fn label(lab: &Link, pen: &Pen, labels: &mut Labels) {
    let (frustum, panels) = (lab.state.camera.view.frustum, &lab.state.panels);
    let viewpoint = panels.vantage.viewpoint;
    let at = |ndc: DVec2, depth: f64| frustum.image_plane().point_at(ndc, depth);
    if panels.bend == 1.0 {
        return cube(lab, pen, labels);
    }
    if panels.bend > 0.0 {
        return;
    }
    if frustum.is_oblique() {
        return pen
            .place(DVec3::ZERO)
            .into_iter()
            .for_each(|eye| labels.text("eye", theme::DIM, eye, Align2::RIGHT_CENTER));
    }
    let is_annotated = lab.is_annotated();
    if !(is_annotated && pen.observer.is_flat())
        && let Some(place) = pen.place(at(slice(viewpoint)[1], frustum.near()))
    {
        labels.symbol(lab, Symbol::Near, place, Align2::RIGHT_TOP);
    }
    for &(side, ndc) in sides(viewpoint).iter().filter(|_| is_annotated && !lab.is_near_at_the_eye()) {
        let anchor = match side {
            Symbol::Right => Align2::LEFT_TOP,
            Symbol::Top => Align2::RIGHT_BOTTOM,
            _ => Align2::RIGHT_TOP,
        };
        match pen.place(at(ndc, frustum.near())) {
            Some(place) if pen.observer.is_flat() => labels.symbol(lab, side, place, anchor),
            // The picture has their values.
            Some(place) => labels.text(&format!("${}", side.name()), theme::of(side), place, anchor),
            None => {}
        }
    }
    // A far plane that is out of sight is named where the axis leaves.
    let far_corner = at(
        if viewpoint == Viewpoint::Free { DVec2::X } else { 0.45 * slice(viewpoint)[1] },
        pen.observer.shown_far,
    );
    let in_sight = |point| pen.place(point).filter(|&place| pen.pane.contains(place));
    let axis_end =
        pen.segment(DVec3::ZERO, DVec3::NEG_Z * pen.observer.shown_far).map(|[_, end]| pen.pane.clamp(end));
    if let Some(place) = in_sight(far_corner).or(axis_end) {
        labels.symbol(
            lab,
            Symbol::Far,
            place,
            if viewpoint == Viewpoint::Top { Align2::CENTER_BOTTOM } else { Align2::LEFT_CENTER },
        );
    }
    if frustum.kind() == Kind::Perspective
        && let Some(eye) = pen.place(DVec3::ZERO)
    {
        let (angle, arc) = arc(lab);
        let is_from_above = viewpoint == Viewpoint::Top;
        if let Some(place) =
            pen.place(arc[if is_from_above { 0 } else { arc.len() - 1 }]).filter(|_| is_annotated)
        {
            labels.symbol(
                lab,
                angle,
                place,
                if is_from_above { Align2::RIGHT_TOP } else { Align2::RIGHT_BOTTOM },
            );
        }
        labels.text(
            if lab.state.lesson.is_some_and(|own| own.lesson.stage == Stage::FromLamp) {
                "lamp"
            } else {
                "eye"
            },
            theme::DIM,
            eye,
            if is_from_above { Align2::CENTER_TOP } else { Align2::RIGHT_CENTER },
        );
    }
}

/// The cube's NDC: in 3D at its corners, and in a flat view on its four sides.
fn cube(lab: &Link, pen: &Pen, labels: &mut Labels) {
    let (frustum, panels) = (lab.state.camera.view.frustum, &lab.state.panels);
    let viewpoint = panels.vantage.viewpoint;
    let place_of = |ndc: DVec2, distance: f64| pen.place(frustum.image_plane().point_at(ndc, distance));
    let mut label = |text: String, color, place: Option<Pos2>| {
        let Some(place) = place else { return };
        let outward = place - pen.pane.center();
        let anchor = match pen.observer.is_flat() && outward.y.abs() > outward.x.abs() {
            true if outward.y < 0.0 => Align2::CENTER_BOTTOM,
            true => Align2::CENTER_TOP,
            false if outward.x <= 1.0 => Align2::RIGHT_CENTER,
            false => Align2::LEFT_CENTER,
        };
        labels.text(&text, color, place, anchor);
    };
    let (near, far) = (frustum.near(), pen.observer.shown_far);
    for (plane, distance, depth) in [(Symbol::Near, near, panels.cube.low()), (Symbol::Far, far, 1.0)] {
        if viewpoint != Viewpoint::Free {
            label(format!("depth {}", short(depth)), theme::of(plane), place_of(DVec2::ZERO, distance));
            continue;
        }
        for ndc in NDC_CORNERS {
            let text = format!("({}, {}, {})", short(ndc.x), short(ndc.y), short(depth));
            label(text, theme::of(plane), place_of(ndc, distance));
        }
    }
    for &(side, ndc) in sides(viewpoint).iter().filter(|_| viewpoint != Viewpoint::Free) {
        let middle = place_of(ndc, near).zip(place_of(ndc, far)).map(|(from, to)| from.lerp(to, 0.5));
        label(format!("${} → {}", side.name(), short(ndc.element_sum())), theme::of(side), middle);
    }
}
