//! Draws the caption under the matrices: one formula and a sentence or two about whatever is pointed at.

use egui::{Rect, Ui, pos2, vec2};

use super::link::{Cell, Link};
use super::numbers::short;
use super::typeset::{Formula, Run};
use super::widgets::announce;
use super::worked::filled_in;
use super::{formulas, theme};
use crate::camera::{Handedness, Kind};
use crate::lab::chain::Form;
use crate::lab::symbol::Symbol;
use crate::lab::vantage::Viewpoint;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let (formula, text) = match (lab.pointed_cell, lab.pointed) {
        (Some(cell), _) => about_cell(lab, cell),
        (None, Some(symbol)) => (format!("${} = #", symbol.name()), symbol.meaning().into()),
        (None, None) => about_point(lab),
    };
    let room = ui.max_rect();
    ui.painter().hline(room.x_range(), room.top() + 2.5, (1.0, theme::BUTTON));
    paint(ui, lab, room.with_min_y(room.top() + 4.0), &formula, &text);
}

/// The formula on the left and the text beside it, each in the largest type that fits.
fn paint(ui: &Ui, lab: &mut Link, room: Rect, formula: &str, text: &str) {
    const GAP: f32 = 24.0;
    let markup = filled_in(formula, &|symbol| lab.value(symbol));
    let fitting = |size| {
        Some(Formula::new(ui, &markup, size, theme::TEXT)).filter(|set| set.size.x <= 0.46 * room.width())
    };
    let formula = [16.0, 15.0, 14.0, 13.0, 12.0].into_iter().find_map(fitting);
    let formula = formula.unwrap_or_else(|| Formula::new(ui, &markup, 11.0, theme::TEXT));
    // In steps, so that the text holds still as the numbers change.
    let left =
        room.left() + if markup.is_empty() { 0.0 } else { ((formula.size.x + GAP) / 60.0).ceil() * 60.0 };
    let set = |size| Run::new(ui, text, size, theme::TEXT, room.right() - left);
    let sentences = [14.5, 13.5, 12.5].into_iter().map(set).find(|run| run.size().y <= room.height());
    let sentences = sentences.unwrap_or_else(|| set(11.5));

    let centre = room.left_center() + vec2(formula.size.x / 2.0, 0.0);
    formula.paint(ui, lab, centre);
    if !markup.is_empty() {
        announce(ui, Rect::from_center_size(centre, formula.size), &formula.text);
    }
    let corner = pos2(left, room.center().y - sentences.size().y / 2.0);
    sentences.paint(ui, lab, corner);
    announce(ui, Rect::from_min_size(corner, sentences.size()), sentences.text());
}

fn about_point(lab: &Link) -> (String, String) {
    let frustum = lab.state.camera.view.frustum;
    let Some(stages) = &lab.chain.stages else {
        return (String::new(), "Click the model to follow a point from the eye to its pixel.".into());
    };
    if lab.state.panels.bend > 0.0 {
        let text = "The matrix and the divide bend the frustum into a cube. Rays that met at the eye are parallel there, so the picture is the cube seen from its front.";
        return ("NDC = {clip|$w}".into(), text.into());
    }
    if lab.chain.form == Form::Pasted {
        return (String::new(), about_pasted(lab, stages.clipped_by));
    }
    let is_from_above = lab.state.panels.vantage.viewpoint == Viewpoint::Top;
    let (along, low, high, across) = if is_from_above { ("x", "l", "r", 0) } else { ("y", "b", "t", 1) };
    let is_perspective = frustum.kind() == Kind::Perspective;
    let on_near = if is_perspective { format!("${along}′") } else { format!("${along}") };
    let sides = frustum.near_sides();
    let to_ndc = if sides.centre()[across].abs() < 1e-12 * sides.half()[across].abs() {
        format!("{{{on_near}|${high}}} = ?")
    } else {
        let result = short(stages.clip[across] / stages.clip.w);
        format!("{{2{on_near} − (${high} + ${low})|${high} − ${low}}} = {result}")
    };
    let formula =
        if is_perspective { format!("{on_near} = {{$n·${along}|−$z}} = ?     {to_ndc}") } else { to_ndc };
    let is_near_axis =
        stages.eye[across].abs() < 0.1 * frustum.image_plane().sides_at(-stages.eye.z).half()[across].abs();
    let text = match stages.clipped_by {
        Some("behind") => return (String::new(), "The point is behind the eye, where $w is negative, so it has no pixel.".into()),
        Some("near") => "The point is closer than the near plane, so it is not drawn.".into(),
        Some("far") => "The point is beyond the far plane, so it is not drawn.".into(),
        None if lab.is_near_at_the_eye() => {
            "The near plane is so close to the eye that the small triangle is too small to see. Press N to move it out, or scroll to zoom the diagram.".into()
        }
        Some(plane) => format!("The point is past the frustum's {plane} side, so its NDC leaves the cube and it is not drawn."),
        None if !is_perspective => "The rays are parallel, so distance does not move the point, and $w stays 1.".into(),
        None if is_near_axis => "From here the point is almost on the axis, so its triangles are thin. Drag it away from the axis, or click another.".into(),
        None => format!(
            "The two triangles have one shape, so {on_near} is ${along} over the distance −$z, times $n. Measured against ${high}, it is \
             OpenGL's NDC. A matrix cannot divide, so it leaves −$z in $w, and the GPU divides."
        ),
    };
    (formula, text)
}

fn about_pasted(lab: &Link, clipped_by: Option<&str>) -> String {
    let hand = if lab.chain.convention.handedness == Handedness::Left { "left" } else { "right" };
    let fate = match clipped_by {
        None => "The point is inside the frustum.".into(),
        Some("behind") => "The point is behind the eye, so it has no pixel.".into(),
        Some(plane) => format!("The {plane} plane clips the point."),
    };
    format!(
        "These are your own numbers: {hand}-handed, with {}. {fate}",
        lab.chain.convention.describe_clip_space()
    )
}

fn about_cell(lab: &Link, cell: Cell) -> (String, String) {
    let (formula, text) = match cell {
        Cell::Entry(row, column) => {
            return match formulas::of_entry(&lab.state.camera.view.frustum, &lab.chain, (row, column)) {
                Some((formula, meaning)) if formula.contains('$') => {
                    (format!("{formula} = ?"), meaning.into())
                }
                Some((formula, meaning)) => (formula.into(), meaning.into()),
                None => ("0".into(), "For any frustum: this input has no part in this output.".into()),
            };
        }
        Cell::Eye if lab.chain.form == Form::Pasted => {
            ("", "The point as your program hands it to this matrix.")
        }
        Cell::Eye => (
            "",
            "The point as the camera has it: $x to the right, $y up, and $z towards the viewer. The view matrix brought it here from the world.",
        ),
        Cell::Clip => (
            "",
            "What the vertex shader hands on. The GPU clips triangles here, before the divide, keeping what is within ±$w.",
        ),
        Cell::Conversion if lab.chain.form == Form::Simple => (
            "",
            "The simple matrix knows nothing of the picture's shape, so the first number is divided by the aspect.",
        ),
        Cell::Conversion => (
            "third ← {third + $w|2}",
            "OPENGL_TO_WGPU takes depth from −1..1 to 0..1. Where they apply, REVERSE_Z then swaps its ends, and FLIP_Y turns the picture over for Vulkan.",
        ),
        Cell::Ndc => (
            "NDC = {clip|$w}",
            "Normalised device coordinates: −1 and 1 are the picture's edges, whatever its size. The third number is depth.",
        ),
        Cell::Pixel => {
            ("", "NDC stretched over the picture, right and down from the centre of the top-left pixel.")
        }
        Cell::Depth => ("", "The same depth, as each API has it. The depth buffer stores wgpu's."),
    };
    let symbol = lab
        .pointed
        .filter(|_| cell != Cell::Conversion && lab.chain.form != Form::Pasted)
        .map(Symbol::meaning);
    (formula.into(), symbol.unwrap_or(text).into())
}
