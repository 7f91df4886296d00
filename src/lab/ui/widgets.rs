//! Defines small widgets that several panels use.

use std::ops::RangeInclusive;

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Button, Color32, Frame, Key, Layout, Margin, Rect, RichText, Role, Sense, Slider, TextEdit, Ui,
    UiBuilder, WidgetInfo,
};

use super::link::Link;
use super::numbers::short;
use super::theme;
use super::typeset::Run;
use crate::lab::action::{Action, CameraAction, Field};

pub const FIELD_WIDTH: f32 = 72.0;

pub fn note(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).small().color(theme::DIM));
}

/// Makes what was only painted known to whoever cannot see it.
pub fn announce(ui: &Ui, rect: Rect, text: &str) {
    let id = ui.scope_id().with((rect.min.x.to_bits(), rect.min.y.to_bits(), text));
    ui.interact(rect, id, Sense::empty()).widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
}

/// A label that may have symbols in it.
pub fn marked(ui: &mut Ui, lab: &mut Link, markup: &str, size: f32, color: Color32) {
    let width = if ui.layout().is_horizontal() { f32::INFINITY } else { ui.available_width() };
    let run = Run::new(ui, markup, size, color, width);
    let (rect, response) = ui.allocate_exact_size(run.size(), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, run.text()));
    run.paint(ui, lab, rect.min);
}

/// A line of widgets from one end of `rect`, centred on its height.
pub fn line(ui: &mut Ui, rect: Rect, from: Align) -> Ui {
    let layout = if from == Align::Min {
        Layout::left_to_right(Align::Center)
    } else {
        Layout::right_to_left(Align::Center)
    };
    ui.new_child(UiBuilder::new().max_rect(rect).layout(layout))
}

pub fn button(ui: &mut Ui, lab: &mut Link, name: &str, is_on: bool, action: impl Into<Action>) {
    if ui.add(Button::new(name).selected(is_on)).clicked() {
        lab.ask(action);
    }
}

/// One of several, as buttons.
pub fn choice<T: PartialEq + Copy, A: Into<Action>>(
    ui: &mut Ui,
    lab: &mut Link,
    current: T,
    options: &[(T, &str)],
    action: fn(T) -> A,
) {
    for &(option, name) in options {
        button(ui, lab, name, option == current, action(option));
    }
}

/// Returns the new value, if the user changed it.
pub fn slider(ui: &mut Ui, name: &str, shown: f64, range: RangeInclusive<f64>, width: f32) -> Option<f64> {
    let mut value = shown;
    ui.spacing_mut().slider_width = width;
    let slider = Slider::new(&mut value, range).clamping(egui::SliderClamping::Never);
    let response = ui.add(slider.show_value(false).smart_aim(false));
    response.widget_info(|| WidgetInfo::slider(true, shown, name));
    (response.changed() && value != shown).then_some(value)
}

/// Shows a number, and hands on whatever is typed in its place.
pub fn field(ui: &mut Ui, lab: &mut Link, field: Field, suffix: &str, width: f32) {
    let id = ui.scope_id().with(field.name());
    let shown = short(field.value(&lab.state.camera.view.frustum)).replace('∞', "inf") + suffix;
    let editing: Option<String> = ui.data_mut(|data| data.remove_temp(id));
    let mut text = editing.unwrap_or(shown.clone());
    let edit = TextEdit::singleline(&mut text)
        .id(id)
        .desired_width(width)
        .align(egui::Align2::CENTER_CENTER)
        .char_limit(40);
    let mut output = edit.show(ui);
    let response = &output.response.response;
    ui.ctx().accesskit_node_builder(id, |node| node.set_label(format!("{} value", field.name())));
    if response.gained_focus() {
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        output.state.cursor.set_char_range(Some(all));
        output.state.clone().store(ui.ctx(), id);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    } else if text != shown && !ui.input(|input| input.key_pressed(Key::Escape)) {
        lab.ask(CameraAction::Type(field, text));
    }
}

pub fn key_cap(ui: &mut Ui, label: &str, fill: Color32) {
    Frame::new()
        .fill(fill)
        .corner_radius(4)
        .inner_margin(Margin::symmetric(5, 1))
        .show(ui, |ui| ui.small(label));
}
