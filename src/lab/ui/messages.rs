//! What floats over the pictures: the main keys, the help, notices and progress.

use egui::{
    Align2, Area, Context, Frame, Grid, Id, Margin, Order, Pos2, ProgressBar, RichText, ScrollArea, Ui, vec2,
};

use super::layout::{Layout, MARGIN};
use super::widgets::note;
use super::{Status, theme};
use crate::lab::action::{Action, Notice};
use crate::lab::keys::{KEYS, POINTER};
use crate::lab::state::State;

pub fn show(context: &Context, state: &State, layout: &Layout, status: Status, actions: &mut Vec<Action>) {
    let window = layout.window;
    let float = |name: &str, pivot: Align2, at: Pos2| Area::new(Id::unique(name)).pivot(pivot).fixed_pos(at);
    let bottom = layout.free.center_bottom() - vec2(0.0, MARGIN);
    if !state.panels.help {
        float("keys", Align2::CENTER_BOTTOM, bottom)
            .interactable(false)
            .show(context, |ui| main_keys(ui, layout.free.width()));
    }
    if status.loading.is_some() || state.notice.is_some() {
        float("notice", Align2::CENTER_BOTTOM, bottom - vec2(0.0, 44.0)).order(Order::Foreground).show(
            context,
            |ui| {
                ui.set_max_width((layout.free.width() - 6.0 * MARGIN).min(640.0));
                theme::card().inner_margin(10).show(ui, |ui| notice(ui, state, status, actions));
            },
        );
    }
    if state.panels.frame_time {
        float("frame time", Align2::RIGHT_BOTTOM, window.right_bottom() - vec2(MARGIN, 56.0)).show(
            context,
            |ui| {
                ui.add(
                    egui::Label::new(
                        RichText::new(format!("{:6.1} ms", status.frame_time.as_secs_f64() * 1000.0))
                            .monospace(),
                    )
                    .extend(),
                );
            },
        );
    }
    if state.panels.help {
        float("help", Align2::CENTER_CENTER, window.center()).order(Order::Foreground).show(context, |ui| {
            let room = window.height() - 6.0 * MARGIN;
            theme::card().inner_margin(18).show(ui, |ui| {
                ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, help)
            });
        });
    }
}

fn main_keys(ui: &mut Ui, room: f32) {
    const WIDTH_OF_ALL: f32 = 800.0;
    let mut hints: Vec<_> = KEYS.iter().filter_map(|row| Some((row.label(), row.hint?))).collect();
    // In a narrow window the last, which is the help, stands for the rest.
    hints.drain(..if room < WIDTH_OF_ALL { hints.len() - 1 } else { 0 });
    theme::card().inner_margin(Margin::symmetric(8, 5)).show(ui, |ui| {
        ui.horizontal(|ui| {
            for (keys, hint) in hints {
                Frame::new()
                    .fill(theme::KEY_CAP)
                    .corner_radius(4)
                    .inner_margin(Margin::symmetric(5, 1))
                    .show(ui, |ui| ui.small(keys));
                note(ui, hint);
                ui.add_space(5.0);
            }
        });
    });
}

fn notice(ui: &mut Ui, state: &State, status: Status, actions: &mut Vec<Action>) {
    if let Some(fraction) = status.loading {
        ui.add(
            ProgressBar::new(fraction)
                .desired_width(260.0)
                .text(format!("Loading… {:.0}%", 100.0 * fraction)),
        );
    }
    let (text, color) = match &state.notice {
        None => return,
        Some(Notice::Passing(text)) => (text, None),
        Some(Notice::Warning(text)) => (text, Some(theme::NEAR)),
        Some(Notice::Error(text)) => (text, Some(theme::ERROR)),
    };
    ui.label(RichText::new(text).color(color.unwrap_or(theme::TEXT)));
    if color.is_some() && ui.button("Close").clicked() {
        actions.push(Action::Dismiss);
    }
}

fn help(ui: &mut Ui) {
    ui.heading("Keys");
    Grid::new("help").spacing([28.0, 4.0]).show(ui, |ui| {
        for (keys, does) in KEYS
            .iter()
            .map(|row| (row.label(), row.does))
            .chain(POINTER.map(|(what, does)| (what.into(), does)))
        {
            ui.label(RichText::new(keys).color(theme::ACCENT));
            ui.label(does);
            ui.end_row();
        }
    });
}
