//! Where the panes go. The camera keeps its shape whatever is unfolded, so its matrix does too.

use egui::{Pos2, Rect, Vec2, vec2};

use crate::camera::Size;
use crate::lab::observer::Observer;
use crate::lab::state::State;

pub const MARGIN: f32 = 12.0;
/// Of the card's contents.
pub const CARD_WIDTH: f32 = 312.0;
const CARD_RIGHT: f32 = CARD_WIDTH + 4.0 * MARGIN + 2.0;

/// In egui's points.
pub struct Layout {
    pub window: Rect,
    /// What an unfolded card leaves of it.
    pub free: Rect,
    pub camera: Rect,
    pub observer: Option<Rect>,
    pixels_per_point: f32,
}

impl Layout {
    pub fn new(state: &State, size: Size, pixels_per_point: f32) -> Self {
        let window = Rect::from_min_size(
            Pos2::ZERO,
            vec2(size.width() as f32, size.height() as f32) / pixels_per_point,
        );
        let is_unfolded = (state.panels.section.is_some() || state.explanation.is_some())
            && window.width() > 2.0 * CARD_RIGHT;
        let free = window.with_min_x(if is_unfolded { CARD_RIGHT } else { 0.0 });
        let (camera_room, observer) = match state.panels.observer {
            Some(_) => {
                let (left, right) = free.split_left_right_at_fraction(if is_unfolded { 0.38 } else { 0.5 });
                (left.with_max_x((left.max.x - 2.0).max(left.min.x)), Some(right))
            }
            None => (free, None),
        };
        let shape = vec2(state.camera.view.size.width() as f32, state.camera.view.size.height() as f32);
        let mut camera =
            Rect::from_center_size(camera_room.center(), shape * (camera_room.size() / shape).min_elem());
        if observer.is_some() && !is_unfolded {
            // Down from under the card, as far as there is room.
            camera = camera.translate(Vec2::Y * (0.3 * camera.top()));
        }
        let on_pixels = |rect: Rect| {
            Rect::from_min_max((rect.min * pixels_per_point).round(), (rect.max * pixels_per_point).round())
                / pixels_per_point
        };
        Self { window, free, camera: on_pixels(camera), observer: observer.map(on_pixels), pixels_per_point }
    }

    pub fn pixels(&self, pane: Rect) -> Size {
        let size = (pane.size() * self.pixels_per_point).round();
        Size::at_least_one(size.x as u32, size.y as u32)
    }

    /// `None` where there is no pane for one.
    pub fn observer_of(&self, state: &State) -> Option<Observer> {
        Observer::new(state, state.panels.observer?, self.pixels(self.observer?)).ok()
    }

    pub fn has_room_for_panels(&self) -> bool {
        self.window.width() >= CARD_RIGHT + 100.0 && self.window.height() >= 280.0
    }
}
