//! Plots the value that the depth buffer stores at each distance, and its precision.

use egui::{FontId, Ui};
use egui_plot::{AxisHints, GridMark, Line, Plot, Span, VLine};

use super::link::Link;
use super::numbers::short;
use super::theme;
use super::widgets::marked;
use crate::camera::DepthCurve;
use crate::lab::symbol::Symbol;

/// Its places are distances or values, or their logarithms.
#[derive(Clone, Copy)]
struct Axis {
    low: f64,
    high: f64,
    is_logarithmic: bool,
}

impl Axis {
    fn linear(low: f64, high: f64) -> Self {
        Self { low, high, is_logarithmic: false }
    }

    /// From one power of ten to another.
    fn logarithmic(low: f64, high: f64) -> Self {
        let low = low.log10().floor();
        Self { low, high: high.log10().ceil().max(low + 1.0), is_logarithmic: true }
    }

    fn place_of(self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value }
    }

    fn value_at(self, place: f64) -> f64 {
        if self.is_logarithmic { 10_f64.powf(place) } else { place }
    }

    /// Round values, and no more than `most` gaps between them.
    fn marks(self, most: f64) -> Vec<GridMark> {
        let least = (self.high - self.low) / most;
        let power = 10_f64.powf(least.log10().floor());
        let round = [1.0, 2.0, 2.5, 5.0].map(|factor| factor * power).into_iter().find(|&step| step >= least);
        let step_size = if self.is_logarithmic { least.ceil() } else { round.unwrap_or(10.0 * power) };
        let counts = (self.low / step_size).ceil() as i64..=(self.high / step_size).floor() as i64;
        counts.map(|count| GridMark { value: count as f64 * step_size, step_size }).collect()
    }

    fn label(self, place: f64) -> String {
        if !self.is_logarithmic || place.abs() < 3.5 {
            return short(self.value_at(place));
        }
        let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
        "10".chars().chain(place.to_string().chars().map(|c| raised(c).unwrap_or('⁻'))).collect()
    }

    fn hints(self, hints: AxisHints<'static>) -> AxisHints<'static> {
        hints
            .formatter(move |mark, _| self.label(mark.value))
            .label_spacing(4.0..=8.0)
            .tick_label_color(theme::DIM)
            .tick_label_font(FontId::proportional(12.5))
    }
}

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let (frustum, buffer) = (lab.state.camera.view.frustum, lab.state.options.buffer);
    let back = lab.state.controls.core_span().1;
    let (near, end) = (frustum.near(), frustum.far().min(3.0 * back.max(frustum.near().abs())));
    let distance = if near > 0.0 && end > 50.0 * near {
        Axis::logarithmic(near, end)
    } else {
        Axis::linear(near.min(0.0), 1.04 * end)
    };
    let [first, last] = [near, end].map(|value| distance.place_of(value));
    let places: Vec<_> =
        (0..=200).map(|step| first + (last - first) * (f64::from(step) / 200.0).powi(2)).collect();
    let curve = |height: &dyn Fn(f64) -> f64| -> Vec<[f64; 2]> {
        places.iter().map(|&place| [place, height(distance.value_at(place))]).collect()
    };
    let height = (ui.available_height() - 96.0) / 2.0;

    ui.add_space(4.0);
    marked(ui, lab, "The value that the buffer stores", 14.0, theme::TEXT);
    let stored = curve(&|distance| DepthCurve::new(&frustum, buffer).stored(distance));
    plot(ui, lab, "Stored depth", height, [distance, Axis::linear(0.0, 1.0)], stored);

    marked(ui, lab, "The gap that two surfaces need", 14.0, theme::TEXT);
    let gaps = curve(&|distance| DepthCurve::new(&frustum, buffer).step(distance).log10());
    // The same for any buffer and planes, as far as can be, so that a cure is seen to lower the curve.
    let (least, greatest) =
        gaps.iter().fold((1e-8 * end.abs(), 1e-2 * end.abs()), |(least, greatest), point| {
            (least.min(10_f64.powf(point[1])), greatest.max(10_f64.powf(point[1])))
        });
    plot(ui, lab, "Smallest gap", height, [distance, Axis::logarithmic(least, greatest)], gaps);
    marked(
        ui,
        lab,
        "Distance from the eye, from $n to $f. The band is the scene.",
        if lab.is_narrow { 12.0 } else { 13.0 },
        theme::DIM,
    );
}

fn plot(ui: &mut Ui, lab: &Link, name: &str, height: f32, [x, y]: [Axis; 2], curve: Vec<[f64; 2]>) {
    let (across, down) =
        (f64::from(ui.available_width() / 75.0).min(6.0), f64::from(height / 36.0).clamp(2.0, 5.0));
    let plot = Plot::new(name)
        .height(height)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false)
        .show_background(false)
        .grid_color(theme::FAINT)
        .x_grid_spacer(move |_| x.marks(across))
        .y_grid_spacer(move |_| y.marks(down))
        .custom_x_axes(vec![x.hints(AxisHints::new_x())])
        .custom_y_axes(vec![y.hints(AxisHints::new_y()).min_thickness(44.0)]);
    let (frustum, (front, back)) = (lab.state.camera.view.frustum, lab.state.controls.core_span());
    let within = |distance: f64| x.place_of(distance.max(x.value_at(x.low))).min(x.high);
    let shown = plot.show(ui, |plot| {
        let padded =
            |axis: Axis| axis.low - 0.07 * (axis.high - axis.low)..=axis.high + 0.07 * (axis.high - axis.low);
        plot.set_plot_bounds_x(padded(x));
        plot.set_plot_bounds_y(padded(y));
        plot.span(
            Span::new("", within(front)..=within(back))
                .fill(theme::SELECTED.gamma_multiply(0.3))
                .border_width(0.0),
        );
        for (plane, distance) in [(Symbol::Near, frustum.near()), (Symbol::Far, frustum.far())] {
            let width = if lab.is_lit(plane) { 3.5 } else { 1.5 };
            if distance.is_finite() {
                plot.vline(
                    VLine::new("", x.place_of(distance))
                        .color(theme::of(plane))
                        .width(width)
                        .allow_hover(false),
                );
            }
        }
        plot.line(Line::new("", curve).color(theme::TEXT).width(2.5).allow_hover(false));
    });
    shown.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name));
}
