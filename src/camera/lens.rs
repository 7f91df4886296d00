//! Defines a lens, which may have distortion, and a camera that has such a lens.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec2, DVec3};

use super::{Distortion, DistortionModel, ImagePlane, Kind, NDC_CORNERS, Sides, View};
use crate::error::Result;

/// What a camera does to rays, whatever its planes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    pub image_plane: ImagePlane,
    pub distortion: Option<Distortion>,
}

impl From<ImagePlane> for Lens {
    fn from(image_plane: ImagePlane) -> Self {
        Self { image_plane, distortion: None }
    }
}

/// What the near and far planes really are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PlaneShape {
    Flat,
    /// Square to each face of a cube round the eye.
    Cube,
    Sphere,
}

impl PlaneShape {
    /// Of a point in eye space, as the planes are measured.
    #[inline]
    pub fn distance(self, point: DVec3) -> f64 {
        match self {
            Self::Flat => -point.z,
            Self::Cube => point.abs().max_element(),
            Self::Sphere => point.length(),
        }
    }
}

impl Lens {
    /// The whole sphere, with the view axis in the middle.
    pub fn equirectangular() -> Result<Self> {
        Ok(Self {
            image_plane: ImagePlane::new(
                Kind::Perspective,
                Sides::around(DVec2::ZERO, DVec2::new(PI, FRAC_PI_2)),
            )?,
            distortion: Distortion::new(DistortionModel::Equirectangular)?,
        })
    }

    pub fn is_equirectangular(&self) -> bool {
        self.distortion.is_some_and(|distortion| *distortion.model() == DistortionModel::Equirectangular)
    }

    pub fn check_has_matrix(&self) -> Result<()> {
        if self.is_equirectangular() {
            let why =
                "an equirectangular lens has no projection matrix; it is drawn through six, each of 90°";
            return Err(crate::error::invalid!("{why}"));
        }
        Ok(())
    }

    /// Returns the image plane of the pinhole that has the same picture near the axis.
    pub fn undistorted(&self) -> Result<ImagePlane> {
        self.image_plane.zoomed(self.distortion.map_or(1.0, |distortion| distortion.model().magnification()))
    }

    pub fn plane_shape(&self) -> PlaneShape {
        if self.is_equirectangular() {
            PlaneShape::Sphere
        } else if self.is_wide() {
            PlaneShape::Cube
        } else {
            PlaneShape::Flat
        }
    }

    /// The eye-space direction that a perspective lens images at `ndc`, if it images any there.
    pub fn ray(&self, ndc: DVec2) -> Option<DVec3> {
        let on_image_plane = self.image_plane.point_at(ndc, 1.0);
        match &self.distortion {
            Some(distortion) => distortion.undistort(on_image_plane.truncate()),
            None => Some(on_image_plane),
        }
    }

    /// Whether it sees too much for one frustum, and so is drawn on the faces of a cube.
    pub fn is_wide(&self) -> bool {
        const WIDEST_SINGLE_VIEW: f64 = 65_f64.to_radians();
        let Some(angle_limit) = self.distortion.and_then(|d| d.fisheye_radius_at(WIDEST_SINGLE_VIEW)) else {
            return self.is_equirectangular();
        };
        NDC_CORNERS
            .iter()
            .any(|&corner| self.image_plane.point_at(corner, 1.0).truncate().length() > angle_limit)
    }
}

/// A lens, a pose, a size and two planes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The camera as it would be without distortion.
    pub view: View,
    pub distortion: Option<Distortion>,
}

impl Camera {
    pub fn lens(&self) -> Lens {
        Lens { image_plane: self.view.frustum.image_plane(), distortion: self.distortion }
    }
}
