//! Where the observer stands.

use glam::{DQuat, DVec2, DVec3};

/// The observer's place, measured from behind the camera, so that it keeps the frustum in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vantage {
    azimuth: f64,
    elevation: f64,
    pub zoom: f64,
    /// In heights of the pane.
    pub shift: DVec2,
}

impl Default for Vantage {
    fn default() -> Self {
        Self { azimuth: 66_f64.to_radians(), elevation: 20_f64.to_radians(), zoom: 1.0, shift: DVec2::ZERO }
    }
}

impl Vantage {
    pub fn orbit(&mut self, drag: DVec2) {
        self.azimuth -= 3.0 * drag.x;
        self.elevation = (self.elevation + 3.0 * drag.y).clamp(-1.55, 1.55);
    }

    pub fn pan(&mut self, drag: DVec2) {
        self.shift += drag / self.zoom;
    }

    pub fn approach(&mut self, factor: f64) {
        self.zoom = (self.zoom * factor).clamp(0.02, 50.0);
    }

    /// From the observer's axes to the camera's. `up` is in the camera's.
    pub fn turn(&self, up: DVec3) -> DQuat {
        let level = DQuat::from_rotation_arc(DVec3::Y, up);
        level * DQuat::from_rotation_y(self.azimuth) * DQuat::from_rotation_x(-self.elevation)
    }
}
