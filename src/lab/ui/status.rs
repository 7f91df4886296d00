//! Draws the status line, which shows progress, a message, or the most useful keys.

use egui::{Align, Button, FontId, Label, ProgressBar, RichText, ScrollArea, Ui, UiBuilder, vec2};

use super::given::Status;
use super::link::Link;
use super::theme;
use super::widgets::{key_cap, line, marked, note};
use crate::lab::action::{DisplayAction, Notice, Workspace};

type Hint = (&'static [&'static str], &'static str);

const TOUR: Hint = (&["G"], "takes you on a tour");
const ANGLE: Hint = (&["Up", "Down"], "widen and narrow the view");
const NEAR: Hint = (&["N"], "pushes near away");
const FAR: Hint = (&["Shift+F"], "pulls far closer");
const FIT: Hint = (&["C"], "fits both planes to the scene");
const HELP: Hint = (&["H"], "lists every key");

pub fn show(ui: &mut Ui, lab: &mut Link, status: Status) {
    let mut room = ui.max_rect();
    if lab.state.panels.frame_time {
        note(&mut line(ui, room, Align::Max), format!("{:.1} ms", status.frame_time.as_secs_f64() * 1000.0));
        room.max.x -= 70.0;
    }
    if let Some(fraction) = status.loading {
        let text = RichText::new(format!("Loading… {:.0}%", 100.0 * fraction)).small();
        line(ui, room, Align::Min).add(ProgressBar::new(fraction).desired_width(260.0).text(text));
        return;
    }
    let (text, color) = match &lab.state.notice {
        None => return hints(&mut line(ui, room, Align::Min), lab),
        Some(Notice::Passing(text)) => {
            line(ui, room, Align::Min).add(Label::new(text).truncate());
            return;
        }
        Some(Notice::Warning(text)) => (text, theme::WARNING),
        Some(Notice::Error(text)) => (text, theme::ERROR),
    };
    if line(ui, room, Align::Max).add(Button::new("Close").small()).clicked() {
        lab.ask(DisplayAction::Dismiss);
    }
    let room = room.with_max_x(room.right() - 64.0).shrink2(vec2(0.0, 3.0));
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(room));
    ScrollArea::vertical()
        .min_scrolled_height(0.0)
        .show(ui, |ui| ui.label(RichText::new(text).small().color(color)));
}

/// As many as fit, and then the key that lists them all.
fn hints(ui: &mut Ui, lab: &mut Link) {
    let (frustum, (front, back)) = (lab.state.camera.view.frustum, lab.state.controls.depth_span());
    let is_all_clipped = lab.state.has_scene() && (front > frustum.far() || back < frustum.near());
    if let Some(progress) =
        lab.state.lesson.filter(|own| own.is_at_end() && !is_all_clipped && !lab.state.panels.help)
        && let Some((key, task)) = progress.lesson.task
    {
        ui.label(
            RichText::new(if progress.is_done { "✔ Press" } else { "Try it: press" }).color(theme::QUESTION),
        );
        key_cap(ui, &key.label(), theme::SELECTED);
        return marked(ui, lab, task, if ui.available_width() < 800.0 { 12.5 } else { 14.0 }, theme::TEXT);
    }
    let hints: &[Hint] = match lab.state.panels.workspace {
        _ if lab.state.panels.help => return hint(ui, (&["Escape"], "closes this list")),
        _ if is_all_clipped && back <= 0.0 => &[(&["R"], "finds the scene again: it is behind the eye")],
        _ if is_all_clipped => &[(&["C"], "brings the scene back: none of it is between the planes")],
        _ if lab.state.lesson.is_some() => &[
            (&["Enter"], "goes on"),
            (&["Backspace"], "goes back"),
            (&["Left", "Right"], "skip a step"),
            (&["R"], "puts the camera back"),
            (&["Escape"], "leaves the tour"),
        ],
        Workspace::Picture => &[ANGLE, NEAR, FAR, FIT, (&["W", "A", "S", "D"], "move the eye")],
        Workspace::Matrix => &[TOUR, ANGLE, NEAR, FAR, (&["B"], "bends the frustum into the cube")],
        Workspace::Depth => {
            &[(&["Shift+N"], "pulls near closer"), FIT, (&["Z"], "tries the next buffer"), TOUR]
        }
    };
    let width_of = |ui: &Ui, (keys, does): Hint| {
        let text = ui.painter().layout_no_wrap(keys.concat() + does, FontId::proportional(13.0), theme::TEXT);
        text.size().x + 16.0 * keys.len() as f32 + 20.0
    };
    for &next in hints {
        if width_of(ui, next) + width_of(ui, HELP) <= ui.available_width() {
            hint(ui, next);
        }
    }
    hint(ui, HELP);
}

fn hint(ui: &mut Ui, (keys, does): Hint) {
    for key in keys {
        key_cap(ui, key, theme::BUTTON);
    }
    note(ui, does);
    ui.add_space(12.0);
}
