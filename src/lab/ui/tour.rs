//! The tour's panel: a step's title, its formula and sentences, and the key that it asks for.

use egui::{Align, Ui};

use super::link::Link;
use super::widgets::{button, key_cap, line, marked, note};
use super::{caption, theme};
use crate::lab::action::TourAction;
use crate::lab::lessons::LESSONS;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let Some(progress) = lab.state.lesson else { return };
    let (lesson, room) = (&LESSONS[progress.number], ui.max_rect());
    ui.painter().hline(room.x_range(), room.top() + 2.0, (2.0, theme::BUTTON));
    let gone = room.width() * (progress.number + 1) as f32 / LESSONS.len() as f32;
    ui.painter().hline(room.left()..=room.left() + gone, room.top() + 2.0, (2.0, theme::SELECTED));
    let (heading, rest) = room.with_min_y(room.top() + 5.0).split_top_bottom_at_y(room.top() + 33.0);
    let (text, task) = rest.split_top_bottom_at_y(room.bottom() - 26.0);

    let title = &mut line(ui, heading, Align::Min);
    marked(title, lab, lesson.title, 17.0, theme::TEXT);
    note(title, format!("Step {} of {}", progress.number + 1, LESSONS.len()));
    let buttons = &mut line(ui, heading, Align::Max);
    let is_last = progress.number + 1 == LESSONS.len();
    button(buttons, lab, if is_last { "Finish" } else { "Next" }, progress.is_done, TourAction::Step(1));
    if progress.number > 0 {
        button(buttons, lab, "Back", false, TourAction::Step(-1));
    }
    button(buttons, lab, "Leave", false, TourAction::Toggle);

    caption::paint(ui, lab, text, lesson.formula, &lesson.sentences.join(" "));

    let ui = &mut line(ui, task, Align::Min);
    ui.label(if progress.is_done { "✔ Press" } else { "Press" });
    key_cap(ui, &lesson.key.label(), theme::SELECTED);
    marked(ui, lab, lesson.task, 14.0, theme::TEXT);
}
