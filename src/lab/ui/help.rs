//! Draws the list of keys, in place of the workspace.

use egui::{Grid, Label, RichText, ScrollArea, Ui};

use super::link::Link;
use super::theme;
use crate::lab::action::{Action, Effect};
use crate::lab::keys::{KEYS, POINTER, Row};

/// A browser keeps its own keys, and has no terminal.
fn is_offered(row: &Row) -> bool {
    let is_desktops = |(_, action): &(_, Action)| matches!(action, Action::Host(effect) if !matches!(effect, Effect::ReadClipboard));
    !cfg!(target_family = "wasm") || !row.chords.iter().any(is_desktops)
}

pub fn show(ui: &mut Ui, lab: &Link) {
    let keys = KEYS.iter().filter(|row| is_offered(row)).map(|row| (row.label(), row.does));
    let rows: Vec<_> = keys.chain(POINTER.map(|(what, does)| (what.into(), does))).collect();
    let column = |ui: &mut Ui, rows: &[(String, &str)]| {
        let grid =
            Grid::new(&rows[0].0).num_columns(2).spacing([16.0, if lab.is_narrow { 4.0 } else { 12.0 }]);
        grid.show(ui, |ui| {
            for (keys, does) in rows {
                ui.label(keys);
                ui.add(Label::new(RichText::new(*does).color(theme::DIM)).wrap());
                ui.end_row();
            }
        });
    };
    ui.add_space(16.0);
    ScrollArea::vertical().show(ui, |ui| {
        ui.columns(2, |columns| {
            for (ui, rows) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(2))) {
                column(ui, rows);
            }
        });
    });
}
