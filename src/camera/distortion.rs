//! Lens distortion: from a ray to the image plane at distance 1, and back.
//!
//! The formulas are in OpenCV's axes, as their coefficients are; callers see OpenGL's.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DMat2, DMat3, DVec2, DVec3};

use super::flip_axes;
use crate::error::{Result, invalid};

/// The resolution to which the angle where a lens folds is found.
const ANGLE_STEP: f64 = 0.125_f64.to_radians();
const FLIP_Y: DVec2 = DVec2::new(1.0, -1.0);

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum DistortionModel {
    Opencv {
        /// k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 τx τy
        coefficients: [f64; 14],
        /// The factor of r⁸, which nerfstudio calls k4 and OpenCV lacks.
        r8: f64,
    },
    /// OpenCV's fisheye: k1 to k4.
    Fisheye([f64; 4]),
    /// The image plane holds longitude and latitude.
    Equirectangular,
}

impl DistortionModel {
    /// Coefficients in OpenCV's order; those left off the end are 0.
    pub fn opencv(given: &[f64]) -> Result<Self> {
        if ![4, 5, 8, 12, 14].contains(&given.len()) {
            return Err(invalid!("OpenCV's model has 4, 5, 8, 12 or 14 coefficients, not {}", given.len()));
        }
        let mut coefficients = [0.0; 14];
        coefficients[..given.len()].copy_from_slice(given);
        Ok(Self::Opencv { coefficients, r8: 0.0 })
    }

    /// The factors of r² to r⁸, and OpenCV's p1 and p2.
    pub fn polynomial([k1, k2, k3, r8]: [f64; 4], [p1, p2]: [f64; 2]) -> Self {
        let mut coefficients = [0.0; 14];
        coefficients[..5].copy_from_slice(&[k1, k2, p1, p2, k3]);
        Self::Opencv { coefficients, r8 }
    }

    pub fn fisheye(given: &[f64]) -> Result<Self> {
        let coefficients =
            given.try_into().map_err(|_| invalid!("a fisheye has 4 coefficients, not {}", given.len()));
        coefficients.map(Self::Fisheye)
    }

    /// The coefficients in OpenCV's order, in the shortest form that OpenCV takes.
    pub fn coefficients(&self) -> &[f64] {
        match self {
            Self::Equirectangular => &[],
            Self::Fisheye(coefficients) => coefficients,
            Self::Opencv { coefficients, .. } => {
                let enough = [4, 5, 8, 12].into_iter().find(|&n| coefficients[n..].iter().all(|&c| c == 0.0));
                &coefficients[..enough.unwrap_or(14)]
            }
        }
    }

    /// Bends a point of the lens's own domain: x/z and y/z, or for a fisheye the angle off axis
    /// times the unit direction round it.
    fn bend(&self, point: DVec2) -> DVec2 {
        let r2 = point.length_squared();
        match *self {
            Self::Equirectangular => point,
            Self::Fisheye([k1, k2, k3, k4]) => point * (1.0 + r2 * (k1 + r2 * (k2 + r2 * (k3 + r2 * k4)))),
            Self::Opencv { coefficients: [k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, ..], r8 } => {
                let DVec2 { x, y } = point;
                let radial = (1.0 + r2 * (k1 + r2 * (k2 + r2 * (k3 + r2 * r8))))
                    / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
                let tangential = DVec2::new(
                    2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
                    p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y,
                );
                point * radial + tangential + r2 * DVec2::new(s1 + s2 * r2, s3 + s4 * r2)
            }
        }
    }

    /// The homography of a tilted sensor.
    fn tilt(&self) -> Option<DMat3> {
        let Self::Opencv { coefficients: [.., tau_x, tau_y], .. } = *self else { return None };
        (tau_x != 0.0 || tau_y != 0.0).then(|| {
            let rotation = DMat3::from_rotation_y(-tau_y) * DMat3::from_rotation_x(-tau_x);
            let axis = rotation.z_axis;
            DMat3::from_cols(DVec3::X * axis.z, DVec3::Y * axis.z, DVec3::new(-axis.x, -axis.y, 1.0))
                * rotation
        })
    }

    /// The radius, in the lens's domain, out to which wider rays still land further out.
    fn valid_radius(&self) -> f64 {
        let (widest, directions, radius_at): (f64, u32, fn(f64) -> f64) = match self {
            Self::Equirectangular => return f64::INFINITY,
            Self::Fisheye(_) => (PI, 1, |angle| angle),
            Self::Opencv { .. } => (FRAC_PI_2 - ANGLE_STEP, 8, f64::tan),
        };
        let directions: Vec<_> =
            (0..directions).map(|i| DVec2::from_angle(TAU * f64::from(i) / f64::from(directions))).collect();
        let mut reached = vec![0.0; directions.len()];
        for step in 1..=(widest / ANGLE_STEP) as u32 {
            let radius = radius_at(f64::from(step) * ANGLE_STEP);
            for (&direction, reached) in directions.iter().zip(&mut reached) {
                let outward = self.bend(direction * radius).dot(direction);
                if outward.is_nan() || outward <= *reached {
                    return radius_at(f64::from(step - 1) * ANGLE_STEP);
                }
                *reached = outward;
            }
        }
        radius_at(widest)
    }
}

/// A model, and how far out it holds: past that, its polynomial folds rays back into the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distortion {
    model: DistortionModel,
    valid_radius: f64,
}

impl Distortion {
    /// `None` where the model leaves every ray as it is.
    pub fn new(model: DistortionModel) -> Result<Option<Self>> {
        let has_bad_r8 = matches!(model, DistortionModel::Opencv { r8, .. } if !r8.is_finite());
        if has_bad_r8 || !model.coefficients().iter().all(|c| c.is_finite()) {
            return Err(invalid!("the distortion coefficients are not all finite"));
        }
        let is_pinhole = model == DistortionModel::Opencv { coefficients: [0.0; 14], r8: 0.0 };
        Ok((!is_pinhole).then(|| Self { model, valid_radius: model.valid_radius() }))
    }

    pub fn model(&self) -> &DistortionModel {
        &self.model
    }

    /// Where a fisheye puts a ray `angle` off its axis; `None` for another lens, or past its fold.
    pub(super) fn fisheye_radius_at(&self, angle: f64) -> Option<f64> {
        let applies = matches!(self.model, DistortionModel::Fisheye(_)) && angle < self.valid_radius;
        applies.then(|| self.model.bend(DVec2::X * angle).x)
    }

    /// Returns the tangent of the widest angle off the axis that the model holds for, up to just short of 90°.
    pub fn widest_tangent(&self) -> f64 {
        match self.model {
            DistortionModel::Opencv { .. } => self.valid_radius,
            _ => self.valid_radius.min(FRAC_PI_2 - ANGLE_STEP).tan(),
        }
    }

    /// Where an eye-space ray meets the image plane; `None` beyond the valid radius.
    pub fn distort(&self, ray: DVec3) -> Option<DVec2> {
        let ray = flip_axes(ray);
        let across = ray.truncate();
        let point = match self.model {
            DistortionModel::Equirectangular => {
                DVec2::new(ray.x.atan2(ray.z), ray.y.atan2(ray.x.hypot(ray.z)))
            }
            DistortionModel::Fisheye(_) => across.normalize_or(DVec2::X) * across.length().atan2(ray.z),
            DistortionModel::Opencv { .. } => (ray.z > 0.0).then(|| across / ray.z)?,
        };
        let bent = (point.length() <= self.valid_radius).then(|| self.model.bend(point))?;
        let tilted = self.model.tilt().map_or(Some(bent), |tilt| apply_homography(tilt, bent))?;
        Some(tilted * FLIP_Y)
    }

    /// The eye-space ray that lands on a point of the image plane; `None` if no ray does.
    pub fn undistort(&self, on_image_plane: DVec2) -> Option<DVec3> {
        let tilted = on_image_plane * FLIP_Y;
        let bent = self.model.tilt().map_or(Some(tilted), |tilt| apply_homography(tilt.inverse(), tilted))?;
        let point = self.unbend(bent)?;
        Some(flip_axes(match self.model {
            DistortionModel::Opencv { .. } => point.extend(1.0),
            DistortionModel::Equirectangular => {
                let (longitude, latitude) = (DVec2::from_angle(point.x), DVec2::from_angle(point.y));
                DVec3::new(latitude.x * longitude.y, latitude.y, latitude.x * longitude.x)
            }
            DistortionModel::Fisheye(_) => {
                let (sin, cos) = point.length().sin_cos();
                (point.normalize_or_zero() * sin).extend(cos)
            }
        }))
    }

    /// Newton's method, with each step halved until it helps and stays on the valid side of the fold.
    fn unbend(&self, goal: DVec2) -> Option<DVec2> {
        const NUDGE: f64 = 1e-7;
        let miss = |point: DVec2| self.model.bend(point) - goal;
        let mut point = goal.clamp_length_max(0.8 * self.valid_radius);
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
