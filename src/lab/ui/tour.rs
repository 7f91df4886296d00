//! Draws the tour's panel: a step's title, its text, its question or its algebra, and the matrix so far.

use egui::{Align, Rect, Role, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use super::link::Link;
use super::typeset::{Formula, Run};
use super::widgets::{announce, button, line, marked, note};
use super::worked::worked_out;
use super::{theme, tour_matrix};
use crate::lab::action::TourAction;
use crate::lab::lesson::{Progress, Question};
use crate::lab::lessons::LESSONS;

const GAP: f32 = 18.0;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let Some(progress) = lab.state.lesson else { return };
    let (lesson, room) = (progress.lesson, ui.max_rect());
    progress_bar(ui, lab, progress, room.with_max_y(room.top() + 10.0));
    let (top, mut body) = room.with_min_y(room.top() + 10.0).split_top_bottom_at_y(room.top() + 38.0);
    body.max.y -= 4.0;
    heading(ui, lab, progress, top);

    if lesson.has_matrix() {
        let (rest, right) = body.split_left_right_at_x(body.right() - (0.31 * body.width()).min(400.0));
        tour_matrix::show(ui, lab, progress, right);
        body = rest.with_max_x(rest.right() - GAP);
    }
    body.min.y += 6.0;
    if lesson.has_algebra() {
        let (left, right) = body.split_left_right_at_fraction(if lesson.has_matrix() { 0.41 } else { 0.44 });
        let right = right.with_min_x(right.left() + GAP);
        match &lesson.question {
            Some(question) if progress.shown == 0 => ask(ui, lab, question, right),
            Some(question) => {
                let below = answer(ui, lab, question, progress, right);
                algebra(ui, lab, progress, right.with_min_y(below));
            }
            None => algebra(ui, lab, progress, right),
        }
        body = left;
    }
    let text = progress.lines().last().map_or(lesson.intro, |line| line.note);
    // A sum or a difference is not broken across lines.
    let text = &text.replace(" − ", "\u{a0}−\u{a0}").replace(" + ", "\u{a0}+\u{a0}");
    let set = |size| Run::new(ui, text, size, theme::TEXT, body.width().min(980.0));
    let run =
        [17.0, 16.0, 15.0, 14.0, 13.0].into_iter().map(set).find(|run| run.size().y <= body.height() - 8.0);
    let run = run.unwrap_or_else(|| set(12.0));
    run.paint(ui, lab, body.min);
    announce(ui, Rect::from_min_size(body.min, run.size()), run.text());
}

/// It has a piece for each step, and a click goes there.
fn progress_bar(ui: &mut Ui, lab: &mut Link, progress: Progress, room: Rect) {
    let width = room.width() / LESSONS.len() as f32;
    for (number, lesson) in LESSONS.iter().enumerate() {
        let piece = Rect::from_min_size(
            room.min + vec2(width * number as f32, 0.0),
            vec2(width - 3.0, room.height()),
        );
        let response = ui.interact(piece, ui.scope_id().with(number), Sense::CLICK);
        response
            .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Go to step {}", number + 1)));
        let bar = piece.shrink2(vec2(0.0, if response.hovered() { 1.5 } else { 3.0 }));
        let done = match number.cmp(&progress.number) {
            std::cmp::Ordering::Equal => (progress.shown + 1) as f32 / (lesson.lines.len() + 1) as f32,
            order => order.is_lt().into(),
        };
        ui.painter().rect_filled(bar, 1, theme::BUTTON);
        ui.painter().rect_filled(bar.with_max_x(bar.left() + done * bar.width()), 1, theme::ACCENT);
        if response.on_hover_text(lesson.title.replace('$', "")).clicked() {
            lab.ask(TourAction::GoTo(number, 0));
        }
    }
}

fn heading(ui: &mut Ui, lab: &mut Link, progress: Progress, room: Rect) {
    let title = &mut line(ui, room, Align::Min);
    marked(title, lab, progress.lesson.title, 19.0, theme::TEXT);
    note(title, format!("Step {} of {}", progress.number + 1, LESSONS.len()));
    let buttons = &mut line(ui, room, Align::Max);
    let next = match (progress.is_at_end(), progress.number + 1 == LESSONS.len()) {
        (true, true) => "Finish",
        (true, false) => "Next step",
        (false, _) => "Go on",
    };
    button(buttons, lab, next, true, TourAction::Next);
    if progress.number + progress.shown > 0 {
        button(buttons, lab, "Back", false, TourAction::Back);
    }
    button(buttons, lab, "Leave", false, TourAction::Toggle);
}

fn ask(ui: &mut Ui, lab: &mut Link, question: &Question, room: Rect) {
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(room));
    marked(ui, lab, question.text, 16.0, theme::QUESTION);
    ui.add_space(4.0);
    for (choice, text) in question.choices.into_iter().enumerate() {
        button(ui, lab, text, false, TourAction::Guess(choice));
    }
    note(ui, "Choose one, or press Enter to see.");
}

/// Returns the height below it. It is shown beside the first line alone, since later ones may change the picture.
fn answer(ui: &mut Ui, lab: &mut Link, question: &Question, progress: Progress, room: Rect) -> f32 {
    let verdict = match progress.guess {
        None => "The answer",
        Some(choice) if choice == question.answer => "Right",
        Some(_) => "Not so. The answer",
    };
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(room));
    if progress.shown > 1 {
        ui.set_invisible();
    }
    marked(
        ui,
        lab,
        &format!("{verdict}: {}.", question.choices[question.answer].to_lowercase()),
        16.0,
        theme::QUESTION,
    );
    ui.min_rect().bottom() + 6.0
}

/// The type is chosen for all of the step's lines, so that none moves as the next is added.
fn algebra(ui: &Ui, lab: &mut Link, progress: Progress, room: Rect) {
    const INDENT: f32 = 10.0;
    let lines = progress.lesson.lines.iter().enumerate().filter(|(_, line)| !line.formula.is_empty());
    let lines: Vec<_> =
        lines.map(|(place, line)| (place, worked_out(line.formula, &|symbol| lab.value(symbol)))).collect();
    let pitch = (room.height() / lines.len().max(1) as f32).min(52.0);
    let set = |size| -> Vec<_> {
        let pair = |(symbols, numbers): &(&str, String)| {
            [Formula::new(ui, symbols, size, theme::TEXT), Formula::new(ui, numbers, size, theme::DIM)]
        };
        lines.iter().map(|(place, line)| (*place, pair(line))).collect()
    };
    let fits = |set: &Vec<(usize, [Formula; 2])>| {
        set.iter().all(|(_, [a, b])| {
            a.size.x + b.size.x + INDENT <= room.width() && a.size.y.max(b.size.y) <= pitch
        })
    };
    let set = (10..=19).rev().map(|size| set(size as f32)).find(fits).unwrap_or_else(|| set(9.0));
    for (row, (place, parts)) in set.iter().enumerate().filter(|(_, (place, _))| *place < progress.shown) {
        let rect = Rect::from_min_size(room.min + vec2(0.0, pitch * row as f32), vec2(room.width(), pitch));
        if place + 1 == progress.shown {
            ui.painter().rect_filled(rect, 4, theme::BUTTON.gamma_multiply(0.55));
            ui.painter().rect_filled(rect.with_max_x(rect.left() + 3.0), 1, theme::ACCENT);
        }
        let mut left = rect.left() + INDENT;
        for part in parts {
            part.paint(ui, lab, pos2(left + part.size.x / 2.0, rect.center().y));
            left += part.size.x;
        }
        announce(ui, rect, &format!("{}{}", parts[0].text, parts[1].text));
    }
}
