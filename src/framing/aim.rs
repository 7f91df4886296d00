//! Builds poses from an eye, a target and an up direction. Any of them may be chosen automatically to frame the scene.

use std::f64::consts::TAU;

use glam::{DQuat, DVec2, DVec3};

use crate::camera::{ImagePlane, Kind, Pose};
use crate::error::{Result, invalid};
use crate::scene::Bounds;

/// From the front, a little to the right and above, so that three sides of a box show.
const AZIMUTH: f64 = 22_f64.to_radians();
const ELEVATION: f64 = 18_f64.to_radians();
/// How much of the picture's half-width or half-height the scene's box may reach.
const FILL: f64 = 0.92;
/// π (3 - √5).
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aim {
    pub eye: Option<DVec3>,
    pub target: Option<DVec3>,
    pub up: DVec3,
}

/// Poses round a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    pub count: usize,
    /// Above the horizon. Two that differ bound a band of the sphere.
    pub elevations: Option<[f64; 2]>,
    pub radius: Option<f64>,
}

impl Default for Aim {
    fn default() -> Self {
        Self { eye: None, target: None, up: DVec3::Y }
    }
}

impl Aim {
    pub fn target(&self, bounds: Option<Bounds>) -> DVec3 {
        self.target.or(bounds.map(Bounds::centre)).unwrap_or(self.eye.unwrap_or_default() - DVec3::Z)
    }

    pub fn pose(&self, image_plane: ImagePlane, bounds: Option<Bounds>) -> Result<Pose> {
        let target = self.target(bounds);
        if let Some(eye) = self.eye {
            if eye == target && self.target.is_none() {
                return Err(invalid!("‹eye› is at the scene's centre, so it needs a ‹target› to look at"));
            }
            return Pose::look_at(eye, target, self.up);
        }
        let back = self.usual_direction(bounds);
        let turn = Pose::look_at(back, DVec3::ZERO, self.up)?.eye_from_world();
        let distance = bounds.map_or(1.0, |bounds| {
            let corners = bounds.corners().map(|corner| turn.transform_vector3(corner - target));
            let fit = |corner: DVec3| {
                corner.z
                    + (corner.truncate().abs() / (FILL * reach(image_plane)))
                        .max_element()
                        .max(0.3 * bounds.radius())
            };
            corners.into_iter().map(fit).fold(0.0, f64::max)
        });
        Pose::look_at(target + back * distance, target, self.up)
    }

    /// Unless it has a radius, the orbit is wide enough for the scene's sphere, and so for every angle.
    pub fn orbit_pose(
        &self,
        orbit: Orbit,
        stop: usize,
        image_plane: ImagePlane,
        bounds: Option<Bounds>,
    ) -> Result<Pose> {
        let (target, up) = (self.target(bounds), self.up.normalize_or(DVec3::Y));
        let mut direction = self.usual_direction(bounds);
        let mut angle = TAU * stop as f64 / orbit.count as f64;
        if let Some([low, high]) = orbit.elevations {
            // Equal steps in height cut a sphere into equal areas, and the golden angle leaves no gaps.
            let height = low.sin() + (high.sin() - low.sin()) * (stop as f64 + 0.5) / orbit.count as f64;
            direction = direction.reject_from(up).normalize() * (1.0 - height * height).sqrt() + up * height;
            if low != high {
                angle = GOLDEN_ANGLE * stop as f64;
            }
        }
        let offset = match orbit.radius {
            Some(radius) => direction * radius,
            None => {
                let radius = bounds.map_or(1.0, |bounds| bounds.radius() + bounds.centre().distance(target));
                direction * 1.05 * radius / reach(image_plane).min_element().atan().sin()
            }
        };
        Pose::look_at(target + DQuat::from_axis_angle(up, angle) * offset, target, self.up)
    }

    /// From the target to the eye. The front is +Z when Y is up, and -Y when Z is.
    fn usual_direction(&self, bounds: Option<Bounds>) -> DVec3 {
        let upright = DQuat::from_rotation_arc(DVec3::Y, self.up.normalize_or(DVec3::Y));
        let extent =
            bounds.map_or(DVec3::ONE, |bounds| (upright.inverse() * (bounds.max - bounds.min)).abs());
        // From the usual place, a flat floor or a flat side would be seen nearly edge-on.
        let is_flat = |side: f64| side < 0.02 * extent.max_element();
        let azimuth = if is_flat(extent.x) && !is_flat(extent.z) { 3.0 * AZIMUTH } else { AZIMUTH };
        let elevation = if is_flat(extent.y) && !is_flat(extent.z) { 3.0 * ELEVATION } else { ELEVATION };
        upright * DQuat::from_rotation_y(azimuth) * DQuat::from_rotation_x(-elevation) * DVec3::Z
    }
}

/// The tangents out to which the picture reaches on both sides of the axis.
fn reach(image_plane: ImagePlane) -> DVec2 {
    let (centre, half) = (image_plane.sides().centre(), image_plane.sides().half().abs());
    match image_plane.kind() {
        Kind::Perspective => (half - centre.abs()).max(half / 4.0),
        // Distance changes nothing here but the planes.
        Kind::Orthographic => DVec2::splat(0.6),
    }
}
