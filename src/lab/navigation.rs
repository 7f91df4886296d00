//! Moves the camera towards or round the point under the pointer, and to the views along the world's axes.

use glam::{DMat4, DQuat, DVec2, DVec3};

use super::state::State;
use super::survey;
use crate::camera::{Kind, Pose};
use crate::error::Result;

/// Scrolling stops this share of the scene's radius short of a surface.
const CLOSEST: f64 = 1e-3;

impl State {
    /// Returns the point of the scene that the picture shows at this NDC.
    pub(super) fn surface_at(&self, ndc: DVec2) -> Option<DVec3> {
        let frustum = self.camera.view.frustum;
        let (near, far) = frustum.planes_towards(frustum.image_plane().point_at(ndc, 1.0));
        survey::pick(&self.scene, &self.camera, ndc, near..=far).filter(|_| near.is_finite())
    }

    /// Scales the camera's place, and its pivot, about the point at `ndc`, so that this point stays under the pointer.
    pub(super) fn approach_at(&mut self, ndc: DVec2, factor: f64) {
        let (pose, image_plane) = (self.controls.pose, self.controls.lens.image_plane);
        if image_plane.kind() == Kind::Orthographic {
            self.controls.approach(factor);
            let shift = image_plane.point_at(ndc, 0.0) - self.controls.lens.image_plane.point_at(ndc, 0.0);
            return self.controls.slide(shift);
        }
        // A search of a cloud visits every point, so one search serves a whole turn of the wheel.
        let kept =
            self.approached.filter(|&(_, own, after)| own == ndc && after == pose).map(|(point, ..)| point);
        let Some(point) = kept.or_else(|| self.surface_at(ndc)).or_else(|| {
            let ray = self.camera.lens().ray(ndc)?;
            Some(pose.eye() + pose.direction(ray.normalize()) * self.controls.distance)
        }) else {
            return self.controls.approach(factor);
        };
        let controls = &mut self.controls;
        let in_eye_space = pose.eye_from_world().transform_point3(point);
        let depth = self.camera.lens().plane_shape().distance(in_eye_space);
        // It also stops before a near plane that the user set would cut the surface.
        let closest = (CLOSEST * controls.core.radius()).max(1.05 * controls.planes.near.unwrap_or(0.0));
        let share =
            (depth / factor).clamp(closest.min(depth), (1e4 * controls.bounds.radius()).max(depth)) / depth;
        controls.slide(in_eye_space * (1.0 - share));
        controls.distance = (controls.distance * share).max(CLOSEST * controls.core.radius());
        self.approached = Some((point, ndc, controls.pose));
    }

    /// The eye stays where it is, and the camera stays as level as it was.
    pub(super) fn pivot_at(&mut self, ndc: DVec2) {
        let Some(point) = self.surface_at(ndc) else { return };
        let (controls, up) = (&mut self.controls, self.up);
        let (eye, ahead) = (controls.pose.eye(), controls.pose.direction(DVec3::NEG_Z).normalize());
        let motion = match (controls.lens.image_plane.kind(), (point - eye).try_normalize()) {
            (Kind::Perspective, Some(wanted)) => {
                let level = [ahead, wanted].map(|own| own.reject_from(up));
                let is_steep = level.iter().any(|own| own.length() < 0.2);
                let angle = if is_steep {
                    0.0
                } else {
                    level[0].cross(level[1]).dot(up).atan2(level[0].dot(level[1]))
                };
                let yaw = DQuat::from_axis_angle(up, angle);
                let turn = DQuat::from_rotation_arc(yaw * ahead, wanted) * yaw;
                DMat4::from_rotation_translation(turn, eye - turn * eye)
            }
            _ => DMat4::from_translation((point - eye).reject_from(ahead)),
        };
        controls.pose = controls.pose.moved(motion);
        controls.distance =
            (-controls.pose.eye_from_world().transform_point3(point).z).max(CLOSEST * controls.core.radius());
        (controls.has_pivot, controls.is_enclosed) = (true, false);
    }

    /// From above or below, the picture's right is +X.
    pub(super) fn view_from(&mut self, direction: DVec3) -> Result<()> {
        let controls = &mut self.controls;
        let (target, distance) = (controls.target(), controls.target().distance(controls.pose.eye()));
        let right = if direction.x == 0.0 { DVec3::X } else { DVec3::Y };
        let up = if direction.dot(self.up).abs() > 0.99 { direction.cross(right) } else { self.up };
        controls.pose = Pose::look_at(target + direction * distance, target, up)?;
        controls.distance = distance;
        Ok(())
    }
}
