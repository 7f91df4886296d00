//! Follows one point from world space through eye and clip space to its pixel.

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::{Camera, Construction, Convention, DepthBuffer, Kind, OPENGL_TO_WGPU, PlaneShape};
use crate::error::Result;

/// A point on a plane of the frustum is inside it, whichever way the arithmetic rounds.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProjectedPoint {
    pub eye: DVec3,
    /// In OpenGL's clip space, and before any distortion.
    pub clip: DVec4,
    /// `None` behind the eye, and beyond the valid radius of the lens.
    pub pixel: Option<DVec2>,
    /// The first that applies of behind, near, far, left, right, bottom and top.
    pub clipped_by: Option<&'static str>,
}

/// How a distance from the camera is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// Along the view axis.
    Depth,
    /// Along the pixel's ray.
    Range,
}

impl ProjectedPoint {
    pub fn depth(&self) -> f64 {
        -self.eye.z
    }

    pub fn ndc(&self, convention: Convention) -> DVec3 {
        let clip = convention.clip_from_opengl() * self.clip;
        clip.truncate() / clip.w
    }
}

impl Camera {
    /// A function from points in the world to where they land.
    pub fn projector(&self, construction: Construction) -> Result<impl Fn(DVec3) -> ProjectedPoint + use<>> {
        let clip_from_eye = match construction {
            Construction::Opengl => self.view.frustum.opengl_matrix(),
            Construction::Simple => {
                OPENGL_TO_WGPU.inverse() * self.view.clip_from_eye(construction, DepthBuffer::Float32)?
            }
        };
        let (camera, plane_shape, eye_from_world) =
            (*self, self.lens().plane_shape(), self.view.pose.eye_from_world());
        // Subtracting the eye first keeps the digits of map coordinates.
        let eye = camera.view.pose.eye();
        Ok(move |point: DVec3| {
            camera.project(eye_from_world.transform_vector3(point - eye), clip_from_eye, plane_shape)
        })
    }

    /// In the world: where a pixel's ray starts, and its direction, of no set length.
    pub fn ray(&self, pixel: DVec2) -> Option<(DVec3, DVec3)> {
        let (start, direction) = self.ray_in_eye_space(pixel)?;
        Some((self.view.pose.eye() + self.view.pose.direction(start), self.view.pose.direction(direction)))
    }

    /// The point in the world that lands on `pixel` at `depth`; `None` if the pixel's ray never gets there.
    pub fn unproject(&self, pixel: DVec2, depth: f64) -> Option<DVec3> {
        self.unproject_by(Measure::Depth, pixel, depth)
    }

    /// As [`Camera::unproject`], for a distance that is measured in either way.
    pub fn unproject_by(&self, measure: Measure, pixel: DVec2, distance: f64) -> Option<DVec3> {
        let (start, direction) = self.ray_in_eye_space(pixel)?;
        let along = distance / self.distance(measure, direction);
        let point = self.view.pose.eye() + self.view.pose.direction(start + along * direction);
        (point.is_finite() && (along >= 0.0 || self.view.frustum.kind() == Kind::Orthographic))
            .then_some(point)
    }

    /// The depth or the range of a point in eye space. For an orthographic lens they are the same.
    pub fn distance(&self, measure: Measure, point: DVec3) -> f64 {
        match (measure, self.view.frustum.kind()) {
            (Measure::Range, Kind::Perspective) => point.length(),
            _ => -point.z,
        }
    }

    fn ray_in_eye_space(&self, pixel: DVec2) -> Option<(DVec3, DVec3)> {
        let (lens, ndc) = (self.lens(), self.view.size.ndc_from_pixel(pixel));
        match lens.image_plane.kind() {
            Kind::Perspective => Some((DVec3::ZERO, lens.ray(ndc)?)),
            Kind::Orthographic => Some((lens.image_plane.point_at(ndc, 0.0), DVec3::NEG_Z)),
        }
    }

    fn project(&self, eye: DVec3, clip_from_eye: DMat4, plane_shape: PlaneShape) -> ProjectedPoint {
        let frustum = &self.view.frustum;
        let clip = clip_from_eye * eye.extend(1.0);
        let ndc = match &self.distortion {
            Some(distortion) => distortion.distort(eye).map(|point| frustum.image_plane().ndc_of(point)),
            None => Some(clip.truncate().truncate() / clip.w),
        };
        // A ray that the lens cannot image leaves by the side that it leans towards.
        let side =
            side_passed(ndc.unwrap_or_else(|| eye.truncate() / eye.truncate().abs().max_element() * 2.0));
        let is_behind = match frustum.kind() {
            Kind::Perspective => {
                eye.z >= 0.0 && !(plane_shape != PlaneShape::Flat && ndc.is_some() && side.is_none())
            }
            Kind::Orthographic => -eye.z < frustum.near().min(0.0),
        };
        let depth = plane_shape.distance(eye);
        let slack = ROUNDING * depth.abs();
        let (near, far) = frustum.planes_towards(eye);
        let clipped_by =
            [(is_behind, "behind"), (depth + slack < near, "near"), (depth - slack > far, "far")]
                .into_iter()
                .find_map(|(applies, name)| applies.then_some(name));
        let pixel = ndc.filter(|_| !is_behind).map(|ndc| self.view.size.pixel_from_ndc(ndc));
        ProjectedPoint { eye, clip, pixel, clipped_by: clipped_by.or(side) }
    }
}

fn side_passed(ndc: DVec2) -> Option<&'static str> {
    [(-ndc.x, "left"), (ndc.x, "right"), (-ndc.y, "bottom"), (ndc.y, "top")]
        .into_iter()
        .find_map(|(outward, name)| (outward > 1.0 + ROUNDING).then_some(name))
}
