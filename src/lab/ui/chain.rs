//! Draws the chain from the matrix to the pixel, as a row of tables.

use egui::{Ui, vec2};
use glam::{DMat4, DVec4};

use super::formulas;
use super::link::{Cell, Link};
use super::numbers::short;
use super::table::{self, Entry, Table, brackets, sign, text};
use crate::camera::{Api, to_rows};
use crate::lab::chain::{Form, Stages};
use crate::lab::pasted::Paste;
use crate::lab::vantage::Viewpoint;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let matrix = matrix(lab, ui.available_width() < 990.0);
    let tables = if lab.state.panels.row_vectors {
        with_row_vectors(lab, matrix)
    } else {
        with_column_vectors(lab, matrix)
    };
    table::line_up(ui, lab, &tables, ui.max_rect().shrink2(vec2(0.0, 1.0)));
}

fn with_column_vectors(lab: &Link, matrix: Table) -> Vec<Table> {
    let column = |name, title: &str, entries: Vec<Entry>| Table {
        name,
        title: title.into(),
        brackets: brackets(
            entries.iter().take_while(|entry| entry.explained_as != Some(Cell::Depth)).count().min(4),
        ),
        rows: entries.into_iter().map(|entry| vec![entry]).collect(),
    };
    let mut tables = vec![matrix, sign("×"), column("eye", input_title(lab), eye(lab)), sign("=")];
    tables.push(column("clip", "Clip", clip(lab, |stages| stages.clip)));
    let names = &lab.chain.conversion_names;
    if !names.is_empty() {
        if lab.is_narrow {
            let lines = names.join(" ×\n").replace("OPENGL_", "OPENGL_\n");
            let entry = Entry {
                is_stacked: true,
                is_dim: true,
                explained_as: Some(Cell::Conversion),
                ..text(&format!("{lines}\n⟶"))
            };
            tables.push(Table { rows: vec![vec![entry]], ..Table::default() });
        } else {
            let name = match names[..] {
                [only] => only.into(),
                _ => format!("To {}'s clip", lab.state.panels.api.name()),
            };
            tables.extend([sign("→"), conversion(&name, lab.chain.conversion), sign("→")]);
        }
        let title = if lab.is_narrow {
            lab.state.panels.api.name().into()
        } else {
            format!("Clip, {}", lab.state.panels.api.name())
        };
        tables.push(column("converted", &title, clip(lab, |stages| stages.converted)));
    }
    let mut ndc = column("ndc", "NDC", ndc(lab));
    ndc.rows.push(Vec::new());
    tables.extend([sign("÷ $w"), ndc, sign("→")]);
    tables.push(column("pixel", &pixel_title(lab), [pixel(lab), depths(lab)].concat()));
    tables
}

/// The results stand one under another, since a line of rows would not fit.
fn with_row_vectors(lab: &Link, matrix: Table) -> Vec<Table> {
    let mut eye: Vec<_> = eye(lab).into_iter().map(|entry| Entry { is_stacked: true, ..entry }).collect();
    eye[3] = Entry { formula: " ".into(), value: Some(1.0), ..eye[3].clone() };
    let eye = Table { name: "eye", title: input_title(lab).into(), rows: vec![eye], brackets: brackets(1) };
    let converted = match lab.chain.conversion_names[..] {
        [] => "unchanged".into(),
        ref names => format!("× {}ᵀ", if let [only] = names { only } else { "conversion" }),
    };
    let labels = ["= Clip".into(), converted, "÷ $w = NDC".into(), format!("→ {}", pixel_title(lab))];
    let label = |label: &String| vec![Entry { is_dim: true, is_stacked: true, ..text(label) }];
    let bare = |entries: Vec<Entry>| {
        entries
            .into_iter()
            .map(
                |entry| if entry.value.is_some() { Entry { formula: String::new(), ..entry } } else { entry },
            )
            .collect()
    };
    let rows = vec![
        bare(clip(lab, |stages| stages.clip)),
        bare(clip(lab, |stages| stages.converted)),
        ndc(lab),
        pixel(lab),
    ];
    vec![
        eye,
        sign("×"),
        matrix,
        Table { rows: labels.iter().map(label).collect(), ..Table::default() },
        Table {
            name: "result",
            rows,
            brackets: (0..4).map(|row| row..row + 1).collect(),
            ..Table::default()
        },
        Table {
            name: "depth",
            rows: depths(lab).into_iter().map(|entry| vec![entry]).collect(),
            ..Table::default()
        },
    ]
}

/// A pasted product takes the point before the view is applied.
fn input_title(lab: &Link) -> &'static str {
    let camera = lab.state.paste.as_ref().and_then(Paste::camera).filter(|_| lab.chain.form == Form::Pasted);
    if camera.is_some_and(|camera| camera.reading.shape.pose.is_some()) { "Point" } else { "Eye" }
}

/// Returns the row that the diagram shows at work.
fn row_in_focus(lab: &Link) -> Option<usize> {
    match lab.state.panels.vantage.viewpoint {
        Viewpoint::Side => Some(1),
        Viewpoint::Top => Some(0),
        Viewpoint::Free => None,
    }
}

/// With `is_stacked`, each value stands under its formula.
fn matrix(lab: &Link, is_stacked: bool) -> Table {
    let (state, values) = (lab.state, to_rows(lab.chain.matrix));
    let entry = |row: usize, column: usize| {
        let is_in_focus = row_in_focus(lab) == Some(row);
        // No formula gives a pasted matrix's entries, or an oblique plane's.
        if lab.chain.form == Form::Pasted || (row == 2 && state.camera.view.frustum.is_oblique()) {
            return Entry { value: Some(values[row][column]), is_in_focus, ..Entry::default() };
        }
        let formula = formulas::of_entry(&state.camera.view.frustum, &lab.chain, (row, column));
        let formula = formula.map_or("0", |(formula, _)| formula);
        let is_constant = ["0", "1", "−1"].contains(&formula);
        Entry {
            formula: if is_constant || is_stacked { formula.into() } else { format!("{formula} = ") },
            value: (!is_constant).then_some(values[row][column]),
            is_stacked: is_stacked && !is_constant,
            is_dim: false,
            is_in_focus,
            explained_as: Some(Cell::Entry(row, column)),
        }
    };
    let as_shown =
        |down, across| if state.panels.row_vectors { entry(across, down) } else { entry(down, across) };
    let mut title = match (lab.chain.form, state.panels.api) {
        (Form::Opengl, _) => "OpenGL's projection matrix".into(),
        (Form::Simple, _) => "The simple matrix".into(),
        (Form::Product, Api::Wgpu) => "The product, as uploaded".into(),
        (Form::Product, api) => format!("The product, for {}", api.name()),
        (Form::Pasted, _) => "Your matrix".into(),
    };
    let has_row_vectors = lab.chain.form == Form::Pasted
        && state.paste.as_ref().is_some_and(|paste| paste.explanation.has_row_vectors);
    if state.panels.row_vectors != has_row_vectors {
        title += ", transposed";
    }
    let rows = (0..4).map(|down| (0..4).map(|across| as_shown(down, across)).collect()).collect();
    Table { name: "matrix", title, rows, brackets: brackets(4) }
}

pub fn conversion(name: &str, matrix: DMat4) -> Table {
    let entry = |value: f64| Entry { explained_as: Some(Cell::Conversion), ..text(&short(value)) };
    let rows = to_rows(matrix).iter().map(|row| row.iter().copied().map(entry).collect()).collect();
    Table { name: "conversion", title: name.into(), rows, brackets: brackets(4) }
}

/// Without a point, there are only the symbols.
fn vector(lab: &Link, cell: Cell, symbols: &[&str], values: impl Fn(&Stages) -> Option<DVec4>) -> Vec<Entry> {
    let values = lab.chain.stages.as_ref().and_then(values);
    let entry = |(row, &symbol): (usize, &&str)| Entry {
        formula: if symbol.is_empty() && values.is_none() { "–".into() } else { symbol.into() },
        value: values.map(|values| values[row]),
        is_in_focus: row_in_focus(lab) == Some(row) && cell != Cell::Eye,
        explained_as: Some(cell),
        ..Entry::default()
    };
    symbols.iter().enumerate().map(entry).collect()
}

fn eye(lab: &Link) -> Vec<Entry> {
    let mut entries = vector(lab, Cell::Eye, &["$x", "$y", "$z"], |stages| Some(stages.input));
    entries.push(Entry { explained_as: Some(Cell::Eye), ..text("1") });
    entries
}

fn clip(lab: &Link, values: fn(&Stages) -> DVec4) -> Vec<Entry> {
    vector(lab, Cell::Clip, &["", "", "", "$w"], |stages| Some(values(stages)))
}

fn ndc(lab: &Link) -> Vec<Entry> {
    vector(lab, Cell::Ndc, &[""; 3], |stages| Some(stages.ndc.extend(1.0)))
}

fn pixel(lab: &Link) -> Vec<Entry> {
    let entries = vector(lab, Cell::Pixel, &[""; 2], |stages| Some(stages.pixel?.extend(0.0).extend(0.0)));
    entries.into_iter().map(|entry| Entry { is_stacked: true, ..entry }).collect()
}

fn pixel_title(lab: &Link) -> String {
    let size = lab.state.camera.view.size;
    let what = if lab.state.camera.distortion.is_some() { "Distorted, in" } else { "Pixel of" };
    format!("{what} {}×{}", size.width(), size.height())
}

fn depths(lab: &Link) -> Vec<Entry> {
    let stored =
        if lab.state.options.buffer.is_reversed() { "wgpu's depth, 1..0" } else { "wgpu's depth, 0..1" };
    let stages = lab.chain.stages.as_ref();
    let entry = |label: &str, value| Entry {
        value,
        is_stacked: true,
        is_dim: true,
        is_in_focus: row_in_focus(lab) == Some(2),
        explained_as: Some(Cell::Depth),
        ..text(&if lab.is_narrow { label.replace("'s depth,", "") } else { label.into() })
    };
    vec![
        entry("OpenGL's depth, −1..1", stages.map(|stages| stages.opengl_depth)),
        entry(stored, stages.map(|stages| stages.wgpu_depth)),
    ]
}
