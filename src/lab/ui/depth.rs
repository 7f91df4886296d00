//! The Depth section: the four buffers, their precision, and what fights.

use egui::{Color32, RichText, Ui};
use egui_plot::{GridMark, Line, Plot, Span};

use super::theme;
use super::widgets::{choice, note};
use crate::camera::{DepthBuffer, DepthCurve};
use crate::lab::action::{Action, FightCount};
use crate::lab::state::State;
use crate::words::{counted, grouped, rounded};

const PLOT_HEIGHT: f32 = 128.0;

pub fn show(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let buffers = DepthBuffer::ALL.map(|buffer| (buffer, buffer.name().trim_start_matches("float32-")));
    actions
        .extend(ui.horizontal(|ui| choice(ui, state.options.buffer, &buffers)).inner.map(Action::SetBuffer));

    let frustum = state.camera.view.frustum;
    let curve = DepthCurve::new(&frustum, state.options.buffer);
    let (least, greatest) = state.controls.depth_span();
    let range = (frustum.near(), frustum.far().min(3.0 * greatest.max(frustum.near().abs())));
    let scene = (least.clamp(range.0, range.1), greatest.clamp(range.0, range.1));
    note(ui, "Stored depth against distance; the band is the scene");
    plot(
        ui,
        "stored depth",
        (range, scene),
        theme::ACCENT,
        |distance| curve.stored(distance),
        |stored| rounded(stored, 2),
    );
    let at_the_back = rounded(curve.step(scene.1), 2);
    note(ui, format!("One step of the buffer: {at_the_back} at the scene's back"));
    plot(
        ui,
        "one step",
        (range, scene),
        theme::NEAR,
        |distance| curve.step(distance).log10(),
        |power| format!("{:.0e}", 10_f64.powf(power)),
    );

    ui.horizontal(|ui| {
        let (mut shows_depth, mut marks_fights) = (state.panels.shows_depth, state.panels.marks_fights);
        actions.extend(
            ui.checkbox(&mut shows_depth, "Show the buffer")
                .changed()
                .then_some(Action::ShowDepth(shows_depth)),
        );
        actions.extend(
            ui.checkbox(&mut marks_fights, "Mark z-fighting")
                .changed()
                .then_some(Action::MarkFights(marks_fights)),
        );
    });
    match state.fight_count {
        Some(fight_count) => fights(ui, state, fight_count, actions),
        None => note(ui, "Counting once the camera is still…"),
    }
}

type Interval = (f64, f64);

fn plot(
    ui: &mut Ui,
    name: &str,
    ((near, far), scene): (Interval, Interval),
    color: Color32,
    height: impl Fn(f64) -> f64,
    label: fn(f64) -> String,
) {
    // Crowded towards near, where the curves are steep.
    let distances = (0..=160).map(|step| near + (far - near) * (f64::from(step) / 160.0).powi(3));
    let points: Vec<[f64; 2]> =
        distances.map(|distance| [distance, height(distance)]).filter(|point| point[1].is_finite()).collect();
    let (low, high) = points
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[1]), high.max(point[1])));
    let (low, high) = (low.floor(), high.ceil().max(low.floor() + 1.0));
    // Whole numbers, and no more of them than fit.
    let marks = move |_| {
        let step_size = ((high - low) / 4.0).ceil();
        let values = (0..=4).map(|count| high - step_size * f64::from(count)).filter(|&value| value >= low);
        values.map(|value| GridMark { value, step_size }).collect()
    };
    let plot = Plot::new(name)
        .height(PLOT_HEIGHT)
        .y_grid_spacer(marks)
        .grid_color(theme::FAINT)
        .include_y(low)
        .include_y(high);
    let still = plot
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    let axes = vec![
        egui_plot::AxisHints::new_y()
            .label_spacing(4.0..=8.0)
            .min_thickness(34.0)
            .formatter(move |mark, _| label(mark.value)),
    ];
    let shown = still.show_x(false).show_y(false).custom_y_axes(axes).show(ui, |plot| {
        plot.span(Span::new("", scene.0..=scene.1).fill(theme::TEXT.gamma_multiply(0.09)).border_width(0.0));
        plot.line(Line::new(name, points).color(color).width(2.0));
    });
    shown.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name));
}

fn fights(ui: &mut Ui, state: &State, fight_count: FightCount, actions: &mut Vec<Action>) {
    let covered = counted(fight_count.covered, "pixel");
    match fight_count.fighting {
        0 => ui.label(format!("No z-fighting in {covered}.")),
        fighting => ui
            .label(RichText::new(format!("{} of {covered} z-fight.", grouped(fighting))).color(theme::FIGHT)),
    };
    if let Some(advice) = fight_count.advice.filter(|advice| advice.fighting_pixels < fight_count.fighting) {
        let buffer = if advice.buffer == state.options.buffer {
            String::new()
        } else {
            format!(", {}", advice.buffer.name())
        };
        let text = format!("Use near {}, far {}{buffer}", rounded(advice.near, 4), rounded(advice.far, 4));
        actions
            .extend(ui.add(egui::Button::new(text).selected(true)).clicked().then_some(Action::TakeAdvice));
        note(ui, format!("That clips nothing, and leaves {}.", grouped(advice.fighting_pixels)));
    } else if fight_count.fighting == 0 && !state.options.buffer.is_reversed() {
        note(ui, "Hold Shift+N: the closer near comes, the larger the steps.");
    }
    if fight_count.coincident > 0 {
        let text = format!(
            "In {}, surfaces coincide. No planes will part them.",
            counted(fight_count.coincident, "pixel")
        );
        ui.label(RichText::new(text).small().color(theme::COINCIDENT));
    }
}
