//! Small pieces that several panels use.

use std::ops::RangeInclusive;

use egui::{Align, Color32, DragValue, Label, Layout, RichText, Slider, Ui, vec2};

use super::theme;
use crate::words::{rounded, significant};

const LABEL_WIDTH: f32 = 44.0;
const VALUE_WIDTH: f32 = 72.0;

pub fn note(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).small().color(theme::DIM));
}

/// A number that fits a cell of a matrix or a table.
pub fn short(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-3..1e5 => rounded(value, if value.abs() < 0.1 { 3 } else { 5 }),
        _ => format!("{value:.1e}"),
    }
}

/// One of several, as buttons in a row. Returns the one that was clicked.
pub fn choice<T: PartialEq + Copy>(ui: &mut Ui, current: T, options: &[(T, &str)]) -> Option<T> {
    let clicked = |&(option, name): &(T, &str)| {
        ui.add(egui::Button::new(name).selected(option == current)).clicked().then_some(option)
    };
    options.iter().filter_map(clicked).fold(None, |_, option| Some(option))
}

/// A label, a slider, and a number that can be typed.
pub struct Dial<'a> {
    pub label: &'a str,
    pub color: Color32,
    pub range: RangeInclusive<f64>,
    pub is_logarithmic: bool,
    pub suffix: &'a str,
}

impl<'a> Dial<'a> {
    pub fn new(label: &'a str, range: RangeInclusive<f64>) -> Self {
        Self { label, color: theme::ACCENT, range, is_logarithmic: false, suffix: "" }
    }

    /// Returns the new value, if the user changed it.
    pub fn show(self, ui: &mut Ui, shown: f64) -> Option<f64> {
        let mut value = shown;
        let row = |ui: &mut Ui| {
            let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
            let label = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
                ui.set_min_size(size);
                ui.add(Label::new(RichText::new(self.label).color(self.color)))
            });
            ui.spacing_mut().slider_width = ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x;
            ui.visuals_mut().selection.bg_fill = self.color.gamma_multiply(0.7);
            let slider = Slider::new(&mut value, self.range.clone())
                .logarithmic(self.is_logarithmic)
                .clamping(egui::SliderClamping::Never);
            let slid =
                ui.add(slider.show_value(false).smart_aim(false)).labelled_by(label.inner.id).changed();
            let speed = if self.is_logarithmic {
                shown.abs().min(1e12)
            } else {
                self.range.end() - self.range.start()
            } / 300.0;
            let number =
                DragValue::new(&mut value).speed(speed).suffix(self.suffix).update_while_editing(false);
            let number = number.custom_formatter(|value, _| match value.abs() {
                0.0 | 1e-2..1e6 => significant(value, 4),
                _ => format!("{value:.2e}"),
            });
            slid | ui.add_sized(vec2(VALUE_WIDTH, size.y), number).labelled_by(label.inner.id).changed()
        };
        (ui.horizontal(row).inner && value != shown && !value.is_nan()).then_some(value)
    }
}
