//! Draws the camera's picture. In the Matrix workspace it also stands for the near plane, and is labelled as that.

use egui::{Align2, Color32, Pos2, Rect, Stroke, Ui, pos2, vec2};
use glam::DVec2;

use super::given::Textures;
use super::labels::Labels;
use super::link::Link;
use super::{axes, pointer, theme};
use crate::lab::action::{CameraAction, DisplayAction, Pane, Workspace};
use crate::lab::lesson::Stage;
use crate::lab::stages::POSTERS;
use crate::lab::symbol::Symbol;
use crate::lab::vantage::Viewpoint;
use crate::words::rounded;

const WHOLE: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));

pub fn show(ui: &mut Ui, lab: &mut Link, textures: &Textures) {
    let (state, pane) = (lab.state, ui.max_rect());
    ui.set_clip_rect(pane);
    // The model fades in over the photograph, and then the photograph fades out.
    let faded = |amount: f64| Color32::WHITE.gamma_multiply((2.0 * amount).min(1.0) as f32);
    if let Some(photo) = textures.photo {
        ui.painter().image(photo, pane, WHOLE, faded(1.0 - state.panels.fade));
    }
    if !textures.is_blitted {
        let tint = textures.photo.map_or(Color32::WHITE, |_| faded(state.panels.fade));
        ui.painter().image(textures.camera, pane, WHOLE, tint);
    }
    if let Some(marks) = textures.marks {
        ui.painter().image(marks, pane, WHOLE, faded(0.42));
    }

    let response = pointer::sense(ui, Pane::Camera);
    if response.drag_started() {
        lab.ask(CameraAction::Grab);
    }
    pointer::move_view(ui, lab, &response, Pane::Camera);
    if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        let ndc = pointer::ndc_of(pane, at);
        lab.ask(DisplayAction::Pick(ndc));
        if response.double_clicked() {
            lab.ask(CameraAction::Pivot(ndc));
        }
    }
    if state.panels.workspace == Workspace::Picture && state.has_scene() && pane.width() > 380.0 {
        axes::show(ui, lab);
    }
    if state.lesson.is_some_and(|progress| progress.lesson.stage == Stage::Posters) {
        return posters(ui, lab);
    }

    let pixel = lab.chain.stages.as_ref().and_then(|stages| stages.pixel);
    let point = pixel.map(|pixel| pointer::place_of(pane, state.camera.view.size.ndc_from_pixel(pixel)));
    if state.panels.workspace == Workspace::Matrix && state.has_scene() {
        near_plane(ui, lab, point.filter(|&point| pane.expand(2000.0).contains(point)));
    }
    if let Some(point) = point.filter(|_| state.panels.workspace != Workspace::Depth) {
        let (fill, outline) = theme::point(lab.is_point_clipped());
        ui.painter().circle(point, 4.5, fill, outline);
    }
}

fn posters(ui: &Ui, lab: &mut Link) {
    let (view, mut labels) = (lab.state.camera.view, Labels::new(ui.max_rect()));
    for (distance, direction, _) in POSTERS {
        let top = view
            .pose
            .eye_from_world()
            .transform_point3((direction + DVec2::Y * 0.155).extend(-1.0) * distance);
        let place =
            pointer::place_of(ui.max_rect(), view.frustum.opengl_matrix().project_point3(top).truncate());
        if top.z < 0.0 {
            labels.text(
                &format!("{} away", rounded(-top.z, 2)),
                theme::TEXT,
                place - vec2(0.0, 6.0),
                Align2::CENTER_TOP,
            );
        }
    }
    labels.paint(ui, lab);
}

fn near_plane(ui: &Ui, lab: &mut Link, point: Option<Pos2>) {
    let pane = ui.max_rect();
    let axis = pointer::place_of(pane, lab.state.camera.view.frustum.image_plane().ndc_of(DVec2::ZERO));
    let faint = Stroke::new(1.0, theme::DIM.gamma_multiply(0.3));
    if lab.shows(Symbol::XOnNear) || lab.shows(Symbol::YOnNear) {
        ui.painter().hline(pane.x_range(), axis.y, faint);
        ui.painter().vline(axis.x, pane.y_range(), faint);
    }

    let mut labels = Labels::new(pane);
    if let Some(point) = point.filter(|_| lab.state.camera.distortion.is_none()) {
        let viewpoint = lab.state.panels.vantage.viewpoint;
        let foot = pos2(point.x, axis.y);
        labels.keep_clear(Rect::from_center_size(point, vec2(12.0, 12.0)));
        if lab.introduces(Symbol::XOnNear) || (viewpoint != Viewpoint::Side && lab.shows(Symbol::XOnNear)) {
            labels.bar(ui, lab, Symbol::XOnNear, [axis, foot], 2.5);
            labels.keep_off([axis, foot]);
            labels.symbol(lab, Symbol::XOnNear, axis.lerp(foot, 0.5), Align2::CENTER_TOP);
        }
        if viewpoint != Viewpoint::Top && lab.shows(Symbol::YOnNear) {
            labels.bar(ui, lab, Symbol::YOnNear, [foot, point], 2.5);
            labels.keep_off([foot, point]);
            labels.symbol(lab, Symbol::YOnNear, foot.lerp(point, 0.5), Align2::LEFT_CENTER);
        }
    }
    let inside = pane.shrink(1.0);
    let on_axis = axis.max(inside.shrink(40.0).min).min(inside.shrink(40.0).max);
    for (side, ends, at, anchor) in [
        (
            Symbol::Left,
            [inside.left_top(), inside.left_bottom()],
            pos2(pane.left(), on_axis.y),
            Align2::LEFT_CENTER,
        ),
        (
            Symbol::Right,
            [inside.right_top(), inside.right_bottom()],
            pos2(pane.right(), on_axis.y),
            Align2::RIGHT_CENTER,
        ),
        (
            Symbol::Bottom,
            [inside.left_bottom(), inside.right_bottom()],
            pos2(on_axis.x, pane.bottom()),
            Align2::CENTER_BOTTOM,
        ),
        (
            Symbol::Top,
            [inside.left_top(), inside.right_top()],
            pos2(on_axis.x, pane.top()),
            Align2::CENTER_TOP,
        ),
    ] {
        if lab.is_lit(side) {
            ui.painter().line_segment(ends, Stroke::new(4.0, theme::of(side)));
        }
        labels.symbol(lab, side, at, anchor);
    }
    if pane.width() > 400.0 || lab.state.lesson.is_some() {
        let is_lamp = lab.state.lesson.is_some_and(|progress| progress.lesson.stage == Stage::FromLamp);
        labels.text(
            if is_lamp { "What the lamp sees" } else { "What the camera sees" },
            theme::DIM,
            pane.left_top(),
            Align2::LEFT_TOP,
        );
    }
    labels.paint(ui, lab);
}
