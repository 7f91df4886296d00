//! Applies lens distortion, from a ray to the image plane at distance 1, and inverts it.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat2, DMat3, DVec2, DVec3};

use super::distortion_model::{ANGLE_STEP, DistortionModel};
use super::flip_axes;
use crate::error::Result;

const FLIP_Y: DVec2 = DVec2::new(1.0, -1.0);

/// A model, and how far out it holds: past that, its polynomial folds rays back into the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distortion {
    model: DistortionModel,
    valid_radius: f64,
}

impl Distortion {
    /// `None` where the model leaves every ray as it is.
    pub fn new(model: DistortionModel) -> Result<Option<Self>> {
        model.check()?;
        let is_pinhole = model == DistortionModel::Opencv { coefficients: [0.0; 14], r8: 0.0 };
        Ok((!is_pinhole).then(|| Self { model, valid_radius: model.valid_radius() }))
    }

    pub fn model(&self) -> &DistortionModel {
        &self.model
    }

    /// Where a fisheye puts a ray `angle` off its axis; `None` for another lens, or past its fold.
    pub(super) fn fisheye_radius_at(&self, angle: f64) -> Option<f64> {
        let applies = self.model.is_fisheye() && angle < self.valid_radius;
        applies.then(|| self.model.distort(DVec2::X * angle).x)
    }

    /// Returns the tangent of the widest angle off the axis that the model holds for, up to just short of 90°.
    pub fn widest_tangent(&self) -> f64 {
        let is_angle = self.model.is_fisheye() || self.model == DistortionModel::Equirectangular;
        if is_angle { self.valid_radius.min(FRAC_PI_2 - ANGLE_STEP).tan() } else { self.valid_radius }
    }

    /// Where an eye-space ray meets the image plane; `None` beyond the valid radius.
    pub fn distort(&self, ray: DVec3) -> Option<DVec2> {
        let ray = flip_axes(ray);
        let across = ray.truncate();
        let point = match self.model {
            DistortionModel::Equirectangular => {
                DVec2::new(ray.x.atan2(ray.z), ray.y.atan2(ray.x.hypot(ray.z)))
            }
            model if !model.is_fisheye() => (ray.z > 0.0).then(|| across / ray.z)?,
            _ => across.normalize_or(DVec2::X) * across.length().atan2(ray.z),
        };
        let distorted = (point.length() <= self.valid_radius).then(|| self.model.distort(point))?;
        let tilted = self.model.tilt().map_or(Some(distorted), |tilt| apply_homography(tilt, distorted))?;
        Some(tilted * FLIP_Y).filter(|point| point.is_finite())
    }

    /// The eye-space ray that lands on a point of the image plane; `None` if no ray does.
    pub fn undistort(&self, on_image_plane: DVec2) -> Option<DVec3> {
        let tilted = on_image_plane * FLIP_Y;
        let distorted =
            self.model.tilt().map_or(Some(tilted), |tilt| apply_homography(tilt.inverse(), tilted))?;
        let point = self.invert(distorted)?;
        Some(flip_axes(match self.model {
            DistortionModel::Equirectangular => {
                let (longitude, latitude) = (DVec2::from_angle(point.x), DVec2::from_angle(point.y));
                DVec3::new(latitude.x * longitude.y, latitude.y, latitude.x * longitude.x)
            }
            model if !model.is_fisheye() => point.extend(1.0),
            _ => {
                let (sin, cos) = point.length().sin_cos();
                (point.normalize_or_zero() * sin).extend(cos)
            }
        }))
    }

    /// Newton's method, with each step halved until it helps and stays on the valid side of the fold.
    fn invert(&self, goal: DVec2) -> Option<DVec2> {
        const NUDGE: f64 = 1e-7;
        let miss = |point: DVec2| self.model.distort(point) - goal;
        let mut point = (goal / self.model.magnification()).clamp_length_max(0.8 * self.valid_radius);
        for _ in 0..40 {
            let error = miss(point);
            if error.length_squared() < 1e-22 {
                return Some(point);
            }
            let [along_x, along_y] = DVec2::AXES.map(|axis| (miss(point + axis * NUDGE) - error) / NUDGE);
            let step = DMat2::from_cols(along_x, along_y).inverse() * error;
            point = (0..12).map(|halvings| point - step / f64::from(1 << halvings)).find(|&next| {
                next.length() <= self.valid_radius && miss(next).length_squared() < error.length_squared()
            })?;
        }
        None
    }
}

fn apply_homography(homography: DMat3, point: DVec2) -> Option<DVec2> {
    let mapped = homography * point.extend(1.0);
    (mapped.z > 0.0).then(|| mapped.truncate() / mapped.z)
}
