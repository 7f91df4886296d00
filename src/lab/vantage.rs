//! Holds the observer's position, and moves it.

use std::f64::consts::FRAC_PI_2;

use glam::{DQuat, DVec2, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Viewpoint {
    /// From the camera's right, without perspective.
    Side,
    Top,
    /// From anywhere, in perspective.
    Free,
}

/// The observer's place, measured from behind the camera, so that it keeps the frustum in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vantage {
    pub viewpoint: Viewpoint,
    azimuth: f64,
    elevation: f64,
    pub zoom: f64,
    /// In heights of the pane.
    pub shift: DVec2,
}

impl Vantage {
    pub fn new(viewpoint: Viewpoint) -> Self {
        let (azimuth, elevation) = (66_f64.to_radians(), 20_f64.to_radians());
        Self { viewpoint, azimuth, elevation, zoom: 1.0, shift: DVec2::ZERO }
    }

    /// A flat view cannot turn, so it pans.
    pub fn orbit(&mut self, drag: DVec2) {
        if self.viewpoint != Viewpoint::Free {
            return self.pan(drag);
        }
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
        match self.viewpoint {
            Viewpoint::Side => DQuat::from_rotation_y(FRAC_PI_2),
            Viewpoint::Top => DQuat::from_rotation_x(-FRAC_PI_2),
            Viewpoint::Free => {
                let level = DQuat::from_rotation_arc(DVec3::Y, up);
                level * DQuat::from_rotation_y(self.azimuth) * DQuat::from_rotation_x(-self.elevation)
            }
        }
    }
}
