//! A lens that may distort, and a camera that has one.

use glam::{DVec2, DVec3};

use super::{Distortion, ImagePlane, NDC_CORNERS, View};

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

impl Lens {
    /// The eye-space direction that a perspective lens images at `ndc`, if it images any there.
    pub fn ray(&self, ndc: DVec2) -> Option<DVec3> {
        let on_image_plane = self.image_plane.point_at(ndc, 1.0);
        match &self.distortion {
            Some(distortion) => distortion.undistort(on_image_plane.truncate()),
            None => Some(on_image_plane),
        }
    }

    /// Whether this is a fisheye too wide for one frustum. It is then drawn on the faces of a
    /// cube, and its planes stand square to each face.
    pub fn is_wide(&self) -> bool {
        const WIDEST_SINGLE_VIEW: f64 = 65_f64.to_radians();
        let Some(angle_limit) = self.distortion.and_then(|d| d.fisheye_radius_at(WIDEST_SINGLE_VIEW)) else {
            return false;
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
