//! Draws the tour's other figures: a row of pixels, the steps of a depth buffer, and a slice through a shadow map.

use egui::{Align2, Color32, Pos2, Rect, Stroke, StrokeKind, Ui, lerp, pos2, vec2};

use super::link::Link;
use super::numbers::short;
use super::theme;
use super::typeset::Run;
use super::widgets::announce;
use crate::camera::DepthCurve;
use crate::lab::lesson::Figure;
use crate::lab::stages::{POSTER_GAP, POSTERS};
use crate::lab::symbol::Symbol;
use crate::words::rounded;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let room = ui.max_rect().shrink2(vec2(4.0, 8.0));
    match lab.state.lesson.map(|progress| progress.lesson.figure) {
        Some(Figure::Pixels) => pixels(ui, lab, room),
        Some(Figure::DepthSteps) => depth_steps(ui, lab, room),
        Some(Figure::ShadowTexels) => shadow_texels(ui, lab, room),
        Some(Figure::Diagram(..)) | None => {}
    }
}

/// The text stays within the figure.
fn write(ui: &Ui, lab: &mut Link, markup: &str, color: Color32, at: Pos2, anchor: Align2) {
    let run =
        Run::new(ui, markup, if ui.max_rect().width() < 500.0 { 12.5 } else { 15.0 }, color, f32::INFINITY);
    let corner =
        anchor.anchor_size(at, run.size()).min.min(ui.max_rect().max - run.size()).max(ui.max_rect().min);
    run.paint(ui, lab, corner);
    announce(ui, Rect::from_min_size(corner, run.size()), run.text());
}

/// Draws the first two pixels of a row, the three round the point, and the last two.
fn pixels(ui: &Ui, lab: &mut Link, room: Rect) {
    let (width, side) =
        (f64::from(lab.state.camera.view.size.width()), (room.width() / 9.0).min(0.3 * room.height()));
    let top = room.center().y - side / 2.0;
    let left_of = |slot: f32| room.center().x + (slot - 4.5) * side;
    let column = lab.value(Symbol::U).filter(|&own| (-0.5..width - 0.5).contains(&own));
    let middle = column.unwrap_or(width / 2.0).round().clamp(3.0, width - 4.0);
    let slots = [
        (0.0, 0.0),
        (1.0, 1.0),
        (3.0, middle - 1.0),
        (4.0, middle),
        (5.0, middle + 1.0),
        (7.0, width - 2.0),
        (8.0, width - 1.0),
    ];
    for (slot, index) in slots {
        let pixel = Rect::from_min_size(pos2(left_of(slot), top), vec2(side, side));
        let inside = column.map(|own| (own - index) as f32).filter(|own| (-0.5..0.5).contains(own));
        ui.painter().rect(
            pixel,
            0,
            if inside.is_some() { theme::SELECTED } else { theme::BUTTON },
            Stroke::new(1.0, theme::DIM),
            StrokeKind::Middle,
        );
        if lab.shows(Symbol::U) {
            ui.painter().circle_filled(pixel.center(), 2.5, theme::of(Symbol::U));
            write(
                ui,
                lab,
                &short(index),
                theme::of(Symbol::U),
                pixel.center_bottom() + vec2(0.0, 5.0),
                Align2::CENTER_TOP,
            );
        }
        let Some(offset) = inside else { continue };
        let at = pixel.center() + vec2(offset * side, 0.0);
        ui.painter().vline(at.x, top - 38.0..=at.y, Stroke::new(1.0, theme::POINT));
        ui.painter().circle_filled(at, 5.0, theme::POINT);
        let ndc = format!("$x_ndc = {}", lab.value(Symbol::NdcX).map_or_else(String::new, short));
        write(ui, lab, &ndc, theme::of(Symbol::NdcX), pos2(at.x, top - 40.0), Align2::CENTER_BOTTOM);
    }
    for slot in [2.5, 6.5] {
        write(ui, lab, "· · ·", theme::DIM, pos2(left_of(slot), room.center().y), Align2::CENTER_CENTER);
    }
    for (slot, ndc, anchor) in [(0.0, "−1", Align2::LEFT_BOTTOM), (9.0, "1", Align2::RIGHT_BOTTOM)] {
        ui.painter().vline(left_of(slot), top - 12.0..=top + side, Stroke::new(2.5, theme::of(Symbol::NdcX)));
        write(
            ui,
            lab,
            &format!("$x_ndc = {ndc}"),
            theme::of(Symbol::NdcX),
            pos2(left_of(slot), top - 14.0),
            anchor,
        );
    }
    if lab.shows(Symbol::U) {
        let text = "$u is a whole number at each pixel's centre";
        write(ui, lab, text, theme::DIM, pos2(room.center().x, top + side + 32.0), Align2::CENTER_TOP);
    }
}

/// Each poster gets a ruler of the distances round it, all at one scale.
fn depth_steps(ui: &Ui, lab: &mut Link, mut room: Rect) {
    const SPAN: f64 = 0.12;
    let (state, tick) = (lab.state, Stroke::new(1.0, theme::of(Symbol::Step)));
    let curve = DepthCurve::new(&state.camera.view.frustum, state.options.buffer);
    if lab.shows(Symbol::WgpuZ) {
        let (top, rest) = room.split_top_bottom_at_y(room.top() + 84.0);
        floats(ui, lab, top);
        room = rest;
    }
    let heading = format!(
        "Ticks by each poster and its white wall, at $n = {}",
        short(state.camera.view.frustum.near())
    );
    write(ui, lab, &heading, theme::DIM, room.left_top(), Align2::LEFT_TOP);
    let height = (room.height() - 22.0) / 4.0;
    for (row, (own_distance, direction, [red, green, blue, _])) in POSTERS.into_iter().enumerate() {
        let distance = -state
            .camera
            .view
            .pose
            .eye_from_world()
            .transform_point3(direction.extend(-1.0) * own_distance)
            .z;
        let (y, color) =
            (room.top() + 22.0 + height * (row as f32 + 0.5), Color32::from_rgb(red, green, blue));
        let ruler = Rect::from_x_y_ranges(
            room.left() + 76.0..=room.right() - 0.26 * room.width(),
            y - 0.2 * height..=y + 0.2 * height,
        );
        let x_of = |own: f64| ruler.center().x + ((own - distance) / SPAN) as f32 * ruler.width();
        write(
            ui,
            lab,
            &format!("{} away", rounded(distance, 2)),
            color,
            pos2(room.left(), y),
            Align2::LEFT_CENTER,
        );
        if !(state.camera.view.frustum.near()..state.camera.view.frustum.far()).contains(&distance) {
            write(ui, lab, "is cut away", theme::DIM, ruler.left_center(), Align2::LEFT_CENTER);
            continue;
        }
        let (stored, step) = (curve.stored(distance), curve.step(distance));
        ui.painter().hline(ruler.x_range(), y, Stroke::new(1.0, theme::FAINT));
        if step < SPAN / f64::from(ruler.width()) * 2.0 {
            ui.painter().rect_filled(ruler, 0, tick.color.gamma_multiply(0.45));
        } else {
            let (increment, reach) = (state.options.buffer.increment(stored), (SPAN / step) as i32 + 1);
            let places = (-reach..=reach).map(|count| {
                x_of(curve.distance(((stored / increment).round() + f64::from(count)) * increment))
            });
            for x in places.filter(|&x| ruler.x_range().contains(x)) {
                ui.painter().vline(x, ruler.y_range(), tick);
            }
        }
        for (own, color) in [(distance, color), (distance + POSTER_GAP, theme::TEXT)] {
            ui.painter().vline(x_of(own), y - 0.38 * height..=y + 0.38 * height, Stroke::new(4.0, color));
        }
        let color = if step > POSTER_GAP { theme::ERROR } else { theme::DIM };
        let text = format!("$step = {}", short(rounded(step, 2).parse().unwrap_or(step)));
        write(ui, lab, &text, color, pos2(ruler.right() + 12.0, y), Align2::LEFT_CENTER);
    }
}

/// Draws the floats from 0 to 1, as they would be with only three binary digits.
fn floats(ui: &Ui, lab: &mut Link, room: Rect) {
    let (state, y) = (lab.state, room.top() + 36.0);
    let x_of = |value: f32| lerp(room.left() + 6.0..=room.right() - 6.0, value);
    write(
        ui,
        lab,
        "How floats are spaced. The dot is all four posters.",
        theme::DIM,
        room.left_top(),
        Align2::LEFT_TOP,
    );
    for count in 0..80 {
        let value = 0.5_f32.powi(count / 8) * (1.0 - (count % 8) as f32 / 16.0);
        ui.painter().vline(x_of(value), y - 9.0..=y + 9.0, Stroke::new(1.0, theme::of(Symbol::Step)));
    }
    let stored = DepthCurve::new(&state.camera.view.frustum, state.options.buffer).stored(POSTERS[0].0);
    ui.painter().circle(
        pos2(x_of(stored.clamp(0.0, 1.0) as f32), y),
        6.0,
        theme::POINT,
        Stroke::new(1.5, theme::BACKGROUND),
    );
    let mut planes = [(Symbol::Near, "near"), (Symbol::Far, "far")];
    planes.rotate_left(state.options.buffer.is_reversed().into());
    for (end, (plane, name), anchor) in
        [(0.0, planes[0], Align2::LEFT_TOP), (1.0, planes[1], Align2::RIGHT_TOP)]
    {
        write(
            ui,
            lab,
            &format!("{end} is the {name} plane"),
            theme::of(plane),
            pos2(x_of(end), y + 12.0),
            anchor,
        );
    }
}

/// Draws a slice through the scene as the lamp has it, with the light going down. Lengths are in the shadow map's pixels.
fn shadow_texels(ui: &Ui, lab: &mut Link, room: Rect) {
    const TEXELS: u8 = 16;
    const FOOT: f32 = 9.0;
    const LIT: Color32 = Color32::from_rgb(255, 244, 214);
    let place = |x: f32, depth: f32| {
        pos2(
            lerp(room.x_range(), x / f32::from(TEXELS)),
            lerp(room.top() + 24.0..=room.bottom() - 4.0, depth / 11.0),
        )
    };
    let floor = |x: f32| 2.0 + 0.55 * x;
    let post = |x: f32| (FOOT..=FOOT + 4.0).contains(&x).then_some(floor(FOOT) - 1.2 * (x - FOOT));
    let stored = |x: f32| post(x.floor() + 0.5).unwrap_or(floor(x.floor() + 0.5));
    let bias = lab.value(Symbol::Bias).filter(|_| lab.shows(Symbol::Bias));
    // A figure with so few pixels needs a larger bias than the real map.
    let lift = bias.map(|own| 1.5 * own as f32);

    write(
        ui,
        lab,
        "The lamp shines down this figure, through 16 of the map's pixels",
        theme::DIM,
        room.left_top(),
        Align2::LEFT_TOP,
    );
    for texel in (0..TEXELS).map(f32::from) {
        let depth = stored(texel);
        ui.painter().rect_filled(
            Rect::from_two_pos(place(texel + 0.04, 0.0), place(texel + 0.96, depth)),
            0,
            LIT.gamma_multiply(0.07),
        );
        ui.painter()
            .line_segment([place(texel, depth), place(texel + 1.0, depth)], Stroke::new(2.0, theme::ACCENT));
    }
    for piece in 0..16 * u16::from(TEXELS) {
        let [from, middle, to] = [0.0, 0.5, 1.0].map(|share| (f32::from(piece) + share) / 16.0);
        let color = match lift {
            Some(lift) if floor(middle) - lift > stored(middle) => Color32::from_rgb(70, 80, 130),
            _ => LIT,
        };
        ui.painter()
            .line_segment([place(from, floor(from)), place(to + 0.01, floor(to))], Stroke::new(5.0, color));
    }
    let ends = [FOOT, FOOT + 4.0].map(|x| place(x, post(x).unwrap_or_default()));
    ui.painter().line_segment(ends, Stroke::new(5.0, Color32::from_rgb(232, 160, 40)));
    write(ui, lab, "post", Color32::from_rgb(232, 160, 40), ends[1] + vec2(0.0, -6.0), Align2::CENTER_BOTTOM);
    let mut legend =
        vec![("The depths in the map".to_owned(), theme::ACCENT), ("The floor, where it is lit".into(), LIT)];
    if let Some(bias) = bias {
        legend.push(("The floor, in shadow".into(), Color32::from_rgb(130, 142, 210)));
        legend.push((format!("$bias = {}", short(bias)), theme::of(Symbol::Bias)));
    }
    for (row, (text, color)) in legend.iter().enumerate() {
        write(
            ui,
            lab,
            text,
            *color,
            room.left_bottom() - vec2(0.0, 20.0 * (3 - row) as f32),
            Align2::LEFT_BOTTOM,
        );
    }
}
