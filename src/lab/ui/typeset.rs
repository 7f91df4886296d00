//! Typesets formulas and sentences. `$n` is a symbol in its own colour, and `{a|b}` is a fraction.

use std::ops::Range;
use std::sync::Arc;

use egui::text::{CCursor, LayoutJob};
use egui::{Color32, FontId, Galley, Pos2, Rect, Stroke, TextFormat, Ui, Vec2, vec2};

use super::link::Link;
use super::theme;
use crate::lab::symbol::Symbol;

/// Text in which symbols can be pointed at.
pub struct Run {
    galley: Arc<Galley>,
    /// By their characters.
    symbols: Vec<(Range<usize>, Symbol)>,
}

impl Run {
    pub fn new(ui: &Ui, markup: &str, size: f32, color: Color32, wrap_width: f32) -> Self {
        let mut job = LayoutJob::default();
        job.wrap.max_width = wrap_width;
        let format =
            |font, color| TextFormat { line_height: Some(1.2 * size), ..TextFormat::simple(font, color) };
        let plain = format(FontId::proportional(size), color);
        let mut symbols = Vec::new();
        let mut pieces = markup.split('$');
        job.append(pieces.next().unwrap_or_default(), 0.0, plain.clone());
        for mut piece in pieces {
            if let Some(symbol) = Symbol::at_start_of(piece) {
                let start = job.text.chars().count();
                let (name, subscript) = symbol.name().split_once('_').unwrap_or((symbol.name(), ""));
                symbols.push((start..start + name.chars().count() + subscript.len(), symbol));
                let letters = name.trim_end_matches('′');
                job.append(letters, 0.0, format(theme::italic(size), theme::of(symbol)));
                if !subscript.is_empty() {
                    let small = format(FontId::proportional(0.72 * size), theme::of(symbol));
                    job.append(
                        subscript,
                        0.03 * size,
                        TextFormat { line_height: Some(0.74 * size), ..small },
                    );
                }
                // Set close, a prime is lost in the slope of its letter.
                if letters != name {
                    job.append("′", 0.14 * size, format(theme::italic(1.15 * size), theme::of(symbol)));
                }
                piece = &piece[symbol.name().len()..];
            }
            job.append(piece, 0.0, plain.clone());
        }
        Self { galley: ui.painter().layout_job(job), symbols }
    }

    pub fn size(&self) -> Vec2 {
        self.galley.size()
    }

    pub fn text(&self) -> &str {
        self.galley.text()
    }

    pub fn paint(&self, ui: &Ui, lab: &mut Link, corner: Pos2) {
        for (characters, symbol) in &self.symbols {
            let edge = |index: usize| {
                self.galley.pos_from_cursor(CCursor {
                    prefer_next_row: index == characters.start,
                    ..CCursor::new(index)
                })
            };
            let rect = edge(characters.start)
                .union(edge(characters.end))
                .translate(corner.to_vec2())
                .expand2(vec2(2.5, 0.0));
            if ui.rect_contains_pointer(rect) {
                lab.pointed = Some(*symbol);
            }
            if lab.is_lit(*symbol) {
                ui.painter().rect_filled(rect, 3, theme::of(*symbol).gamma_multiply(0.33));
            }
        }
        ui.painter().galley(corner, self.galley.clone(), theme::TEXT);
    }
}

/// One line, with fractions.
pub struct Formula {
    pub size: Vec2,
    /// As it would be typed, for whoever cannot see it.
    pub text: String,
    /// From the left end of the line through its middle.
    runs: Vec<(Vec2, Run)>,
    bars: Vec<Range<f32>>,
    color: Color32,
}

impl Formula {
    pub fn new(ui: &Ui, markup: &str, size: f32, color: Color32) -> Self {
        let mut formula = Self {
            size: vec2(0.0, 1.2 * size),
            text: String::new(),
            runs: Vec::new(),
            bars: Vec::new(),
            color,
        };
        let run = |markup: &str, size: f32| Run::new(ui, markup, size, color, f32::INFINITY);
        for (index, piece) in markup.split(['{', '}']).enumerate() {
            match piece.split_once('|').filter(|_| index % 2 == 1) {
                Some((above, below)) => {
                    formula.add_fraction(run(above, 0.95 * size), run(below, 0.95 * size))
                }
                None if piece.is_empty() => {}
                None => formula.add(run(piece, size)),
            }
        }
        formula
    }

    fn add(&mut self, run: Run) {
        let size = run.size();
        self.text += run.text();
        self.runs.push((vec2(self.size.x, -size.y / 2.0), run));
        self.size.x += size.x;
    }

    fn add_fraction(&mut self, above: Run, below: Run) {
        let start = self.size.x + 2.0;
        let width = above.size().x.max(below.size().x) + 3.0;
        self.text += &format!("({})/({})", above.text(), below.text());
        self.size = vec2(start + width + 2.0, self.size.y.max(above.size().y + below.size().y + 1.0));
        self.bars.push(start..start + width);
        self.runs.push((vec2(start + (width - above.size().x) / 2.0, -above.size().y), above));
        self.runs.push((vec2(start + (width - below.size().x) / 2.0, 1.0), below));
    }

    pub fn paint(&self, ui: &Ui, lab: &mut Link, centre: Pos2) {
        let start = Rect::from_center_size(centre, self.size).left_center();
        for (offset, run) in &self.runs {
            run.paint(ui, lab, start + *offset);
        }
        for bar in &self.bars {
            let y = ui.painter().round_to_pixel_center(start.y + 0.5);
            ui.painter().hline(start.x + bar.start..=start.x + bar.end, y, Stroke::new(1.0, self.color));
        }
    }
}
