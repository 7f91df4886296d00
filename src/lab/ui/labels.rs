//! Places labels over a pane. Each goes as near to its anchor as it can without covering an earlier one.

use egui::{Align2, Color32, Pos2, Rect, Stroke, Ui, Vec2, vec2};

use super::link::Link;
use super::numbers::short;
use super::typeset::Run;
use super::widgets::announce;
use super::{pointer, theme};
use crate::camera::Kind;
use crate::lab::symbol::Symbol;

/// Between a label and what it names.
const CLEARANCE: f32 = 6.0;

struct Label {
    markup: String,
    /// For where the whole of it would have to stand far off.
    brief: Option<String>,
    color: Color32,
    symbol: Option<Symbol>,
    at: Pos2,
    anchor: Align2,
}

pub struct Labels {
    pane: Rect,
    taken: Vec<Rect>,
    labels: Vec<Label>,
}

impl Labels {
    pub fn new(pane: Rect) -> Self {
        Self { pane, taken: Vec::new(), labels: Vec::new() }
    }

    pub fn keep_clear(&mut self, rect: Rect) {
        self.taken.push(rect);
    }

    /// Keeps labels off a horizontal or vertical line.
    pub fn keep_off(&mut self, ends: [Pos2; 2]) {
        self.keep_clear(Rect::from_two_pos(ends[0], ends[1]).expand(2.0));
    }

    pub fn text(&mut self, markup: &str, color: Color32, at: Pos2, anchor: Align2) {
        self.labels.push(Label { markup: markup.into(), brief: None, color, symbol: None, at, anchor });
    }

    /// With its value.
    pub fn symbol(&mut self, lab: &Link, symbol: Symbol, at: Pos2, anchor: Align2) {
        let Some(value) = lab.value(symbol).filter(|_| lab.shows(symbol)) else { return };
        let is_perspective = lab.state.camera.view.frustum.kind() == Kind::Perspective;
        let symbol = match symbol {
            Symbol::XOnNear if !is_perspective => Symbol::X,
            Symbol::YOnNear if !is_perspective => Symbol::Y,
            other => other,
        };
        let markup = match symbol {
            Symbol::Z => format!("−$z = {}", short(-value)),
            Symbol::Fovy | Symbol::Fovx => format!("${} = {}°", symbol.name(), short(value)),
            _ => format!("${} = {}", symbol.name(), short(value)),
        };
        self.labels.push(Label {
            markup,
            brief: None,
            color: theme::of(symbol),
            symbol: Some(symbol),
            at,
            anchor,
        });
    }

    /// With its value only if there is room for that close by.
    pub fn symbol_at_least(&mut self, lab: &Link, symbol: Symbol, at: Pos2, anchor: Align2) {
        let count = self.labels.len();
        self.symbol(lab, symbol, at, anchor);
        if let Some(label) = self.labels.get_mut(count) {
            label.brief = label.markup.split(" = ").next().map(String::from);
        }
    }

    /// The line that a symbol measures. It lights the symbol when it is pointed at, and is lit by it.
    pub fn bar(&mut self, ui: &Ui, lab: &mut Link, symbol: Symbol, ends: [Pos2; 2], width: f32) {
        let pointer = ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(self.pane));
        if pointer.is_some_and(|pointer| pointer::distance_to_segment(pointer, ends) < 4.0) {
            lab.pointed = Some(symbol);
        }
        if lab.is_lit(symbol) {
            ui.painter().line_segment(ends, Stroke::new(width + 7.0, theme::of(symbol).gamma_multiply(0.35)));
        }
        ui.painter().line_segment(ends, Stroke::new(width, theme::of(symbol)));
    }

    pub fn paint(mut self, ui: &Ui, lab: &mut Link) {
        let size = if lab.state.lesson.is_some() {
            15.0
        } else if self.pane.height() < 300.0 {
            12.5
        } else {
            14.0
        };
        for label in std::mem::take(&mut self.labels) {
            let placed = |markup: &str| {
                let run = Run::new(ui, markup, size, label.color, f32::INFINITY);
                self.free_place(&label, run.size() + vec2(6.0, 0.0)).map(|rect| (run, rect))
            };
            let whole = placed(&label.markup);
            let is_close =
                whole.as_ref().is_some_and(|(_, rect)| rect.distance_to_pos(label.at) <= 2.0 * CLEARANCE);
            let brief = label.brief.as_deref().filter(|_| !is_close).and_then(placed);
            let Some((run, rect)) = brief.or(whole) else { continue };
            self.taken.push(rect);
            if rect.distance_to_pos(label.at) > 2.0 * CLEARANCE {
                ui.painter().line_segment(
                    [label.at, rect.clamp(label.at)],
                    Stroke::new(1.0, label.color.gamma_multiply(0.6)),
                );
            }
            ui.painter().rect_filled(rect, 4, theme::BACKGROUND.gamma_multiply(0.82));
            if let Some(symbol) = label.symbol {
                if ui.rect_contains_pointer(rect) {
                    lab.pointed = Some(symbol);
                }
                if lab.is_lit(symbol) {
                    ui.painter().rect_stroke(
                        rect,
                        4,
                        Stroke::new(1.0, label.color),
                        egui::StrokeKind::Outside,
                    );
                }
            }
            run.paint(ui, lab, rect.min + vec2(3.0, 0.0));
            announce(ui, rect, run.text());
        }
    }

    /// `None` for what is outside the pane, or too crowded.
    fn free_place(&self, label: &Label, size: Vec2) -> Option<Rect> {
        if !self.pane.expand(1.0).contains(label.at) {
            return None;
        }
        let inside = self.pane.shrink(3.0);
        let wanted = label.anchor.anchor_size(label.at - CLEARANCE * label.anchor.to_sign(), size);
        let is_free = |rect: &Rect| {
            inside.expand(0.5).contains_rect(*rect)
                && !self.taken.iter().any(|taken| taken.expand(0.5).intersects(*rect))
        };
        if is_free(&wanted) {
            return Some(wanted);
        }
        let mut places = Vec::new();
        for down in -12..=12 {
            for across in -8..=8 {
                let corner = wanted.min + vec2(12.0 * across as f32, 5.0 * down as f32);
                places.push(Rect::from_min_size(corner.min(inside.max - size).max(inside.min), size));
            }
        }
        let detour = |rect: &Rect| rect.min.distance(wanted.min);
        places.into_iter().filter(is_free).min_by(|a, b| detour(a).total_cmp(&detour(b)))
    }
}
