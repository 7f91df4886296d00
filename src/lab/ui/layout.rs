//! Lays out the panes and panels. The camera keeps its aspect ratio whatever is shown, so its matrix does not change.

use egui::{Pos2, Rect, Vec2, vec2};

use crate::camera::Size;
use crate::lab::action::{Notice, Workspace};
use crate::lab::lesson::{Figure, Lesson};
use crate::lab::observer::Observer;
use crate::lab::state::State;

const MARGIN: f32 = 12.0;
/// The least that the panels are laid out for, in points.
const SMALLEST: Vec2 = vec2(800.0, 600.0);
const USUAL: Vec2 = vec2(1280.0, 720.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Panel {
    TopBar,
    Status,
    Help,
    Dials,
    Lens,
    Viewing,
    Options,
    Chain,
    Caption,
    Explanation,
    Plots,
    Depth,
    Figure,
    Tour,
}

/// In egui's points.
pub struct Layout {
    window: Rect,
    pub camera: Option<Rect>,
    pub observer: Option<Rect>,
    /// In the order to show them: the caption explains what those before it find pointed at.
    pub(super) panels: Vec<(Panel, Rect)>,
    pixels_per_point: f32,
}

/// The display's own scale, less in a window too small for the panels, and a little more in a large one.
pub fn pixels_per_point(size: Size, display_scale: f32) -> f32 {
    const LEAST_READABLE: f32 = 0.8;
    let pixels = vec2(size.width() as f32, size.height() as f32);
    let wanted = (pixels / USUAL).min_elem().clamp(display_scale, 1.25 * display_scale);
    let fitting = wanted.min((pixels / SMALLEST).min_elem()).max(LEAST_READABLE);
    // In steps, since each new scale draws the fonts again.
    (fitting * 20.0 + 0.01).floor() / 20.0
}

impl Layout {
    pub fn new(state: &State, pixels_per_point: f32) -> Self {
        let window = Rect::from_min_size(Pos2::ZERO, points(state.window) / pixels_per_point);
        let mut layout = Self { window, camera: None, observer: None, panels: Vec::new(), pixels_per_point };
        if window.width() < SMALLEST.x - 1.0 || window.height() < SMALLEST.y - 1.0 {
            layout.place_camera(state, window);
            return layout;
        }
        let (top_bar, mut body) = window.split_top_bottom_at_y(36.0);
        layout.dock(Panel::TopBar, top_bar);
        layout.dock_below(Panel::Status, &mut body, status_height(state, window.width()));
        if state.panels.help {
            layout.dock(Panel::Help, body);
            return layout;
        }
        let is_narrow = layout.is_narrow();
        if let Some(progress) = state.lesson {
            layout.tour(state, progress.lesson, body);
            return layout;
        }
        if state.panels.workspace == Workspace::Matrix {
            layout.dock_below(Panel::Caption, &mut body, if is_narrow { 70.0 } else { 52.0 });
            layout.dock_below(Panel::Chain, &mut body, if is_narrow { 186.0 } else { 160.0 });
            layout.dock_below(Panel::Options, &mut body, 28.0);
        }
        if state.panels.shows_lens {
            layout.dock_below(Panel::Lens, &mut body, 30.0);
        }
        layout.dock_below(Panel::Dials, &mut body, 38.0);
        if state.panels.shows_explanation {
            let (rest, side) = body.split_left_right_at_fraction(0.66);
            layout.dock(Panel::Explanation, side);
            body = rest;
        }
        match state.panels.workspace {
            Workspace::Picture => layout.picture(state, body),
            Workspace::Matrix => layout.matrix(state, body),
            Workspace::Depth => layout.depth(state, body),
        }
        layout.panels.sort_by_key(|&(panel, _)| panel as u8);
        layout
    }

    fn tour(&mut self, state: &State, lesson: &Lesson, mut body: Rect) {
        let formulas = lesson.lines.iter().filter(|line| !line.formula.is_empty()).count();
        let height = match lesson.has_matrix() || formulas > 3 {
            true => (0.39 * self.window.height()).clamp(246.0, 310.0),
            false if lesson.has_algebra() => (0.3 * self.window.height()).clamp(204.0, 240.0),
            false => 112.0,
        };
        self.dock_below(Panel::Tour, &mut body, height);
        let (left, right) =
            split(state, body, (body.height() * usual_aspect(state)).min(0.45 * body.width()));
        self.place_camera(state, left);
        if matches!(lesson.figure, Figure::Diagram(..)) {
            self.place_observer(right)
        } else {
            self.dock(Panel::Figure, right)
        }
    }

    fn picture(&mut self, state: &State, body: Rect) {
        if state.panels.shows_observer {
            let (left, right) = body.split_left_right_at_fraction(0.5);
            self.place_observer(right);
            return self.camera_above(state, left, Panel::Viewing);
        }
        let width = (body.height() * usual_aspect(state)).clamp(body.width() - 260.0, body.width() - 170.0);
        let (left, right) = split(state, body, width);
        self.place_camera(state, left);
        self.dock(Panel::Viewing, right);
    }

    fn matrix(&mut self, state: &State, body: Rect) {
        if !state.panels.shows_observer {
            return self.place_camera(state, body);
        }
        let width = (body.height() * usual_aspect(state)).clamp(0.3 * body.width(), 0.56 * body.width());
        let (left, right) = split(state, body, width);
        self.place_camera(state, left);
        self.place_observer(right);
    }

    fn depth(&mut self, state: &State, body: Rect) {
        let (left, right) = body.split_left_right_at_fraction(0.58);
        self.camera_above(state, left, Panel::Depth);
        if state.panels.shows_observer { self.place_observer(right) } else { self.dock(Panel::Plots, right) }
    }

    fn camera_above(&mut self, state: &State, column: Rect, panel: Panel) {
        let height = (column.width() / usual_aspect(state))
            .min(column.height() - if self.is_narrow() { 196.0 } else { 164.0 });
        let (above, below) = column.split_top_bottom_at_y(column.top() + height);
        self.place_camera(state, above);
        self.dock(panel, below);
    }

    fn place_camera(&mut self, state: &State, room: Rect) {
        let shape = points(state.camera.view.size);
        self.camera = Some(
            self.on_pixels(Rect::from_center_size(room.center(), shape * (room.size() / shape).min_elem())),
        );
    }

    fn place_observer(&mut self, room: Rect) {
        self.observer = Some(self.on_pixels(room.with_min_x(room.left() + 2.0)));
    }

    fn dock(&mut self, panel: Panel, rect: Rect) {
        self.panels.push((panel, rect.shrink2(vec2(MARGIN, 0.0))));
    }

    fn dock_below(&mut self, panel: Panel, body: &mut Rect, height: f32) {
        let (above, below) = body.split_top_bottom_at_y(body.bottom() - height);
        self.dock(panel, below);
        *body = above;
    }

    fn on_pixels(&self, rect: Rect) -> Rect {
        let scale = self.pixels_per_point;
        Rect::from_min_max((rect.min * scale).round(), (rect.max * scale).round()) / scale
    }

    pub fn pixels(&self, pane: Rect) -> Size {
        let size = (pane.size() * self.pixels_per_point).round();
        Size::at_least_one(size.x as u32, size.y as u32)
    }

    /// `None` where there is no pane for one.
    pub fn observer_of(&self, state: &State) -> Option<Observer> {
        Observer::new(state, self.pixels(self.observer?)).ok()
    }

    pub(super) fn is_narrow(&self) -> bool {
        self.window.width() < 1150.0
    }
}

/// Returns the room for the camera's picture, and the rest. They are side by side unless the room is tall, as on a phone.
fn split(state: &State, room: Rect, width: f32) -> (Rect, Rect) {
    if room.height() < 1.1 * room.width() {
        return room.split_left_right_at_x(room.left() + width);
    }
    let share = if state.panels.workspace == Workspace::Picture { 0.8 } else { 0.55 };
    room.split_top_bottom_at_y(room.top() + (room.width() / usual_aspect(state)).min(share * room.height()))
}

fn points(size: Size) -> Vec2 {
    vec2(size.width() as f32, size.height() as f32)
}

/// That of the camera as it was given. The panes must not move as one of its sides is dragged.
fn usual_aspect(state: &State) -> f32 {
    let spec = &state.specs[state.current];
    (if spec.is_calibrated { spec.size } else { state.controls.window }).aspect() as f32
}

/// One line, or as many as a warning is likely to need. It scrolls if it needs more.
fn status_height(state: &State, width: f32) -> f32 {
    let Some(Notice::Warning(text) | Notice::Error(text)) = &state.notice else { return 27.0 };
    let per_line = (width - 110.0) / 6.6;
    let lines: f32 = text.lines().map(|line| (line.chars().count() as f32 / per_line).ceil()).sum();
    12.0 + 15.0 * lines.clamp(1.0, 5.0)
}
