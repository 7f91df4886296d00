//! Draws a matrix, a vector or an operator as a grid of formulas, with a title and brackets.

use std::ops::Range;

use egui::{Color32, Id, Rect, Stroke, Ui, pos2, vec2};

use super::link::{Cell, Link};
use super::numbers::number;
use super::theme;
use super::typeset::Formula;
use super::widgets::announce;

const LEAST_GAP: f32 = 3.0;
const GREATEST_GAP: f32 = 16.0;
const GLOW_SECONDS: f64 = 0.8;
pub const TITLE_HEIGHT: f32 = 20.0;
/// Between a bracket and the entries.
const INSET: f32 = 3.0;
/// No number is much wider, so a column holds its width as they change.
const WIDEST_NUMBER: &str = "−000.00";

#[derive(Clone, Default)]
pub struct Entry {
    /// Before the number, or above it.
    pub formula: String,
    pub value: Option<f64>,
    pub is_stacked: bool,
    pub is_dim: bool,
    pub is_in_focus: bool,
    pub explained_as: Option<Cell>,
}

#[derive(Default)]
pub struct Table {
    /// For whoever cannot see it.
    pub name: &'static str,
    pub title: String,
    pub rows: Vec<Vec<Entry>>,
    /// The rows that each pair of brackets spans.
    pub brackets: Vec<Range<usize>>,
}

/// One pair, round so many rows.
pub fn brackets(rows: usize) -> Vec<Range<usize>> {
    std::iter::once(0..rows).collect()
}

pub fn text(formula: &str) -> Entry {
    Entry { formula: formula.into(), ..Entry::default() }
}

pub fn sign(sign: &str) -> Table {
    Table { rows: vec![vec![Entry { is_dim: true, ..text(sign) }]], ..Table::default() }
}

/// Paints tables side by side in the middle of `room`, in the largest type that fits.
pub fn line_up(ui: &Ui, lab: &mut Link, tables: &[Table], room: Rect) {
    let gaps = (tables.len() - 1).max(1) as f32;
    let spare = |set: &[SetTable]| room.width() - set.iter().map(SetTable::width).sum::<f32>();
    let mut size = if lab.state.lesson.is_some() {
        (room.height() / 14.0).floor().min(17.0)
    } else if lab.is_narrow {
        13.5
    } else {
        14.0
    };
    let set = loop {
        let set: Vec<_> = tables.iter().map(|table| table.set(ui, size)).collect();
        if spare(&set) >= LEAST_GAP * gaps || size < 8.0 {
            break set;
        }
        size -= 0.5;
    };
    let gap = (spare(&set) / gaps).min(GREATEST_GAP);
    let mut left = room.left() + (spare(&set) - gap * (tables.len() - 1) as f32) / 2.0;
    for table in &set {
        table.paint(ui, lab, Rect::from_x_y_ranges(left..=left + table.width(), room.y_range()));
        left += table.width() + gap;
    }
}

/// A table at one size of type.
pub struct SetTable<'a> {
    table: &'a Table,
    title: Formula,
    /// For each entry, its formula's lines and its number.
    entries: Vec<Vec<(Vec<Formula>, Option<Formula>)>>,
    widths: Vec<f32>,
    number_width: f32,
}

impl Table {
    pub fn set(&self, ui: &Ui, size: f32) -> SetTable<'_> {
        let number_width = Formula::new(ui, WIDEST_NUMBER, size, theme::TEXT).size.x;
        let mut widths = vec![0.0_f32; self.rows.iter().map(Vec::len).max().unwrap_or(0)];
        let mut entries = Vec::new();
        for row in &self.rows {
            let mut set_row = Vec::new();
            for (entry, width) in row.iter().zip(&mut widths) {
                let color = if entry.is_dim { theme::DIM } else { theme::TEXT };
                let formula_color = if entry.formula == "0" { theme::FAINT } else { color };
                let formula_size = if entry.is_stacked { 0.86 * size } else { size };
                let lines: Vec<_> = entry
                    .formula
                    .lines()
                    .map(|line| Formula::new(ui, line, formula_size, formula_color))
                    .collect();
                let value = entry.value.map(|value| Formula::new(ui, &number(value), size, theme::TEXT));
                let of_formula = lines.iter().map(|line| line.size.x).fold(0.0, f32::max);
                let of_number = value.as_ref().map_or(0.0, |value| value.size.x.max(number_width));
                let both = if entry.is_stacked { of_formula.max(of_number) } else { of_formula + of_number };
                *width = width.max(both + if self.brackets.is_empty() { 0.0 } else { 0.75 * size });
                set_row.push((lines, value));
            }
            entries.push(set_row);
        }
        let title = Formula::new(ui, &self.title, 0.93 * size, theme::DIM);
        SetTable { table: self, title, entries, widths, number_width }
    }
}

impl SetTable<'_> {
    fn grid_width(&self) -> f32 {
        self.widths.iter().sum::<f32>() + if self.table.brackets.is_empty() { 0.0 } else { 2.0 * INSET }
    }

    pub fn width(&self) -> f32 {
        self.grid_width().max(self.title.size.x)
    }

    /// Its rows are each a quarter of what the title leaves of `room`, and centred in that.
    pub fn paint(&self, ui: &Ui, lab: &mut Link, room: Rect) {
        let row_height = (room.height() - TITLE_HEIGHT) / 4.0;
        let size = vec2(self.grid_width(), row_height * self.entries.len() as f32);
        let grid = Rect::from_center_size(room.center() + vec2(0.0, TITLE_HEIGHT / 2.0), size);
        let title_at = grid.center_top() - vec2(0.0, TITLE_HEIGHT / 2.0);
        self.title.paint(ui, lab, title_at);
        if !self.title.text.is_empty() {
            announce(ui, Rect::from_center_size(title_at, self.title.size), &self.title.text);
        }
        for (row, entries) in self.entries.iter().enumerate() {
            let mut left = grid.center().x - self.widths.iter().sum::<f32>() / 2.0;
            for (column, width) in self.widths.iter().enumerate().take(entries.len()) {
                let rect = Rect::from_min_size(
                    pos2(left, grid.top() + row as f32 * row_height),
                    vec2(*width, row_height),
                );
                self.paint_entry(ui, lab, (row, column), rect);
                left += width;
            }
        }
        for rows in &self.table.brackets {
            let [top, bottom] = [rows.start, rows.end].map(|row| grid.top() + row as f32 * row_height);
            // Rows with brackets of their own are vectors, and must not run together into a matrix.
            let (gap, right) = if self.table.brackets.len() > 1 {
                let width: f32 = self.widths.iter().take(self.entries[rows.start].len()).sum();
                (0.2 * row_height, grid.left() + width + 2.0 * INSET)
            } else {
                (2.0, grid.right())
            };
            let (top, bottom) = (top + gap, bottom - gap);
            for (x, inward) in [(grid.left() + 0.5, 5.0), (right - 0.5, -5.0)] {
                let x = ui.painter().round_to_pixel_center(x);
                let corners =
                    vec![pos2(x + inward, top), pos2(x, top), pos2(x, bottom), pos2(x + inward, bottom)];
                ui.painter().line(corners, Stroke::new(1.2, theme::DIM));
            }
        }
    }

    fn paint_entry(&self, ui: &Ui, lab: &mut Link, (row, column): (usize, usize), rect: Rect) {
        let entry = &self.table.rows[row][column];
        let (lines, value) = &self.entries[row][column];
        let is_pointed = entry.explained_as.is_some() && ui.rect_contains_pointer(rect);
        if is_pointed {
            lab.pointed_cell = entry.explained_as;
        }
        if is_pointed || entry.is_in_focus {
            let opacity = if is_pointed { 0.12 } else { 0.05 };
            ui.painter().rect_filled(rect.shrink2(vec2(0.0, 1.0)), 0, Color32::WHITE.gamma_multiply(opacity));
        }
        if let (Some(Cell::Entry(of_row, of_column)), Some(value)) = (entry.explained_as, entry.value) {
            let glow = glow(ui, Id::unique(("glow", of_row, of_column)), value);
            if glow > 0.0 {
                ui.painter().rect_filled(rect.shrink(1.0), 4, theme::SELECTED.gamma_multiply(0.7 * glow));
            }
        }

        if entry.is_stacked && matches!(entry.explained_as, Some(Cell::Entry(..))) {
            // A tile keeps each fraction with its own value.
            ui.painter().rect_filled(rect.shrink2(vec2(2.0, 1.0)), 4, theme::BUTTON.gamma_multiply(0.6));
        }
        if entry.is_stacked || value.is_none() {
            let parts: Vec<_> = lines.iter().chain(value).collect();
            let mut top = rect.center().y - parts.iter().map(|part| part.size.y).sum::<f32>() / 2.0;
            for part in parts {
                part.paint(ui, lab, pos2(rect.center().x, top + part.size.y / 2.0));
                top += part.size.y;
            }
        } else if let Some(value) = value {
            let inside = rect.shrink2(vec2(4.0, 0.0));
            let formula_width = lines.first().map_or(0.0, |formula| formula.size.x);
            let mut left = inside.left();
            let mut number_at = inside.right() - value.size.x / 2.0;
            // An equation stays together; a vector's numbers line up on the right.
            if entry.formula.ends_with("= ") {
                left = rect.center().x - (formula_width + self.number_width) / 2.0 + 4.0;
                number_at = left + formula_width + value.size.x / 2.0;
            }
            value.paint(ui, lab, pos2(number_at, rect.center().y));
            if let Some(formula) = lines.first() {
                formula.paint(ui, lab, pos2(left + formula_width / 2.0, rect.center().y));
            }
        }
        if let Some(shown) = value.as_ref().or(lines.first()).filter(|_| !self.table.name.is_empty()) {
            announce(ui, rect, &format!("{} {row},{column}: {}", self.table.name, shown.text));
        }
    }
}

/// From 1, as an entry changes, down to 0.
fn glow(ui: &Ui, id: Id, value: f64) -> f32 {
    let now = ui.input(|input| input.time);
    let changed_at = ui.data_mut(|data| {
        let (seen, changed_at) = data.get_temp_mut_or(id, (value, f64::NEG_INFINITY));
        if (std::mem::replace(seen, value) - value).abs() > 1e-9 * value.abs() {
            *changed_at = now;
        }
        *changed_at
    });
    let glow = 1.0 - (now - changed_at) / GLOW_SECONDS;
    if glow > 0.0 {
        ui.ctx().request_repaint();
    }
    glow.max(0.0) as f32
}
