//! Draws the tour's matrix, with the entries that have been derived so far.

use egui::{Rect, Ui};

use super::link::{Cell, Link};
use super::table::{self, Entry, Table, brackets, sign, text};
use super::{chain, formulas};
use crate::camera::{OPENGL_TO_WGPU, to_rows};
use crate::lab::lesson::{Filled, Progress};

pub fn show(ui: &Ui, lab: &mut Link, progress: Progress, room: Rect) {
    let column = |title: &str, entries: [&str; 4]| Table {
        title: title.into(),
        rows: entries.map(|own| vec![text(own)]).into(),
        brackets: brackets(4),
        ..Table::default()
    };
    let tables = match progress.matrix() {
        Filled::Hidden => return,
        Filled::Conversion => vec![
            chain::conversion("OPENGL_TO_WGPU", OPENGL_TO_WGPU),
            sign("×"),
            column("", ["$x_clip", "$y_clip", "$z_clip", "$w"]),
        ],
        Filled::SolvedA | Filled::Whole | Filled::Uploaded => vec![matrix(lab, progress)],
        _ => vec![
            matrix(lab, progress),
            sign("×"),
            column("", ["$x", "$y", "$z", "1"]),
            sign("="),
            column("", ["$x_clip", "$y_clip", "$z_clip", "$w"]),
        ],
    };
    table::line_up(ui, lab, &tables, room);
}

fn matrix(lab: &Link, progress: Progress) -> Table {
    let (filled, values, is_transposed) =
        (progress.matrix(), to_rows(lab.chain.matrix), lab.state.panels.row_vectors);
    let entry = |row: usize, column: usize| {
        let is_in_focus = progress.lesson.row == Some(row);
        let blank = Entry { is_in_focus, is_dim: true, ..text(" · ") };
        if filled < [Filled::FirstRow, Filled::SecondRow, Filled::Unknowns, Filled::LastRow][row] {
            return blank;
        }
        let formula = formulas::of_entry(&lab.state.camera.view.frustum, &lab.chain, (row, column))
            .map_or("0", |(own, _)| own);
        let formula = match (row, column) {
            (2, 2) if filled < Filled::SolvedA => return Entry { formula: "$A".into(), ..blank },
            (2, 3) if filled < Filled::Whole => return Entry { formula: "$B".into(), ..blank },
            (2, 2) => format!("$A = {formula}"),
            (2, 3) => format!("$B = {formula}"),
            _ => formula.into(),
        };
        let has_number = is_in_focus && formula.contains('$');
        Entry {
            formula,
            value: has_number.then_some(values[row][column]),
            is_stacked: has_number,
            is_dim: false,
            is_in_focus,
            explained_as: Some(Cell::Entry(row, column)),
        }
    };
    let as_shown = |down, across| if is_transposed { entry(across, down) } else { entry(down, across) };
    let title = match filled {
        Filled::Uploaded if lab.state.options.buffer.is_reversed() => "The matrix for wgpu, reversed",
        Filled::Uploaded => "The matrix for wgpu",
        _ if is_transposed => "Its transpose",
        _ => "The projection matrix",
    };
    let rows = (0..4).map(|down| (0..4).map(|across| as_shown(down, across)).collect()).collect();
    Table { name: "matrix", title: title.into(), rows, brackets: brackets(4) }
}
