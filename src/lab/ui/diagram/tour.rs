//! Draws what only the tour adds to the diagram: the world's axes, a point's depth, and the depths that a buffer can
//! store.

use egui::{Align2, Stroke, Ui, vec2};
use glam::DVec3;

use super::pen::Pen;
use crate::camera::DepthCurve;
use crate::lab::lesson::Stage;
use crate::lab::symbol::Symbol;
use crate::lab::ui::labels::Labels;
use crate::lab::ui::link::Link;
use crate::lab::ui::theme;
use crate::lab::values::FEW_STEPS;
use crate::lab::vantage::Viewpoint;

pub fn draw(ui: &Ui, lab: &mut Link, pen: &Pen, labels: &mut Labels) {
    if lab.state.lesson.is_none() {
        return;
    }
    let is_from_above = lab.state.panels.vantage.viewpoint == Viewpoint::Top;
    labels.text(
        if is_from_above { "From above" } else { "From the side" },
        theme::DIM,
        pen.pane.left_top(),
        Align2::LEFT_TOP,
    );
    if lab.shows(Symbol::EyeZ) {
        world(ui, lab, pen, labels);
    }
    if lab.state.lesson.is_some_and(|own| own.lesson.stage == Stage::FromLamp) {
        // The floor is seen edge on.
        let pose = lab.state.camera.view.pose;
        let ahead = pose.direction(DVec3::NEG_Z).with_y(0.0).normalize_or_zero();
        let [from, to] = [-5.0, 7.0].map(|along| pose.eye_from_world().transform_point3(ahead * along));
        pen.line(from, to, Stroke::new(3.0, theme::FAINT));
    }
    if lab.shows(Symbol::Step) {
        let curve = DepthCurve::new(&lab.state.camera.view.frustum, lab.state.options.buffer);
        let ticks = (0..=FEW_STEPS).filter_map(|step| {
            pen.place(DVec3::NEG_Z * curve.distance(f64::from(step) / f64::from(FEW_STEPS)))
        });
        for at in ticks {
            pen.painter.vline(at.x, at.y - 11.0..=at.y + 11.0, Stroke::new(1.0, theme::of(Symbol::Step)));
        }
    }
    if let Some(place) = lab.chain.point().and_then(|point| pen.place(point)) {
        labels.symbol(lab, Symbol::NdcZ, place, Align2::CENTER_BOTTOM);
    }
}

/// Draws the world's Y and Z axes, and measures the eye and the point from them.
fn world(ui: &Ui, lab: &mut Link, pen: &Pen, labels: &mut Labels) {
    let (pose, color) = (lab.state.camera.view.pose, theme::of(Symbol::WorldY));
    let place = |y: f64, z: f64| pen.place(pose.eye_from_world().transform_point3(DVec3::new(0.0, y, z)));
    let (eye, Some(origin)) = (pose.eye(), place(0.0, 0.0)) else { return };
    pen.painter.hline(pen.pane.x_range(), origin.y, Stroke::new(1.0, color.gamma_multiply(0.5)));
    pen.painter.vline(origin.x, pen.pane.y_range(), Stroke::new(1.0, color.gamma_multiply(0.5)));
    pen.painter.circle_filled(origin, 4.0, color);
    labels.text("world's origin", color, origin, Align2::LEFT_TOP);
    let point = lab.state.followed.map(|own| (own.point, [Symbol::WorldY, Symbol::WorldZ], 10.0));
    for (own, [height, length], shift) in
        [Some((eye, [Symbol::EyeY, Symbol::EyeZ], 0.0)), point].into_iter().flatten()
    {
        let (Some(top), Some(foot)) = (place(own.y, own.z), place(0.0, own.z)) else { continue };
        let (aside, below) = (vec2(shift, 0.0), vec2(0.0, 36.0 - 2.8 * shift));
        labels.bar(ui, lab, height, [foot + aside, top + aside], 2.5);
        labels.keep_off([foot + aside, top + aside]);
        labels.symbol(lab, height, foot.lerp(top, 0.25) + aside, Align2::LEFT_CENTER);
        labels.bar(ui, lab, length, [foot + below, origin + below], 2.5);
        labels.keep_off([foot + below, origin + below]);
        labels.symbol(lab, length, foot.lerp(origin, 0.5) + below, Align2::CENTER_TOP);
    }
}
