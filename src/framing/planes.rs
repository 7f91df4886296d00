//! Clip planes that fit a scene.

use glam::DVec3;

use crate::camera::{DepthBuffer, Frustum, Lens, PlaneShape, Pose};
use crate::error::Result;
use crate::scene::Bounds;

const MARGIN: f64 = 0.01;
const WITHOUT_A_SCENE: (f64, f64) = (0.1, 100.0);

/// `None` is `auto`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Planes {
    pub near: Option<f64>,
    pub far: Option<f64>,
}

impl Planes {
    /// Both given, or both `auto`.
    pub fn fixed(planes: Option<(f64, f64)>) -> Self {
        Self { near: planes.map(|(near, _)| near), far: planes.map(|(_, far)| far) }
    }

    /// `span` is the scene's [`depth_span`]. An `auto` plane always gives way to one that was given.
    pub fn frustum(self, lens: &Lens, span: Option<(f64, f64)>, buffer: DepthBuffer) -> Result<Frustum> {
        let in_front = span.filter(|&(_, greatest)| greatest > 0.0);
        let (fitted_near, fitted_far) = match in_front {
            Some((least, greatest)) => ((1.0 - MARGIN) * least, (1.0 + MARGIN) * greatest),
            None => WITHOUT_A_SCENE,
        };
        let far = match (self.far, self.near) {
            (Some(far), _) => far,
            (None, Some(near)) if near >= fitted_far => near * if span.is_some() { 2.0 } else { 1000.0 },
            (None, _) => fitted_far,
        };
        if let Some(near) = self.near {
            return Frustum::new(lens.image_plane, near, far);
        }
        let mut near = fitted_near;
        if in_front.is_some() {
            let greatest_ratio = if buffer.is_reversed() { 1e6 } else { 1e4 };
            let finite_far = if far.is_finite() { far } else { fitted_far };
            near = near.max(finite_far / greatest_ratio);
        }
        if near >= far && far > 0.0 {
            near = far / 2.0;
        }
        Frustum::new(lens.image_plane, near, far)
    }

    /// Moves each `auto` plane of `camera` outward until it clips none of `points`.
    #[cfg(feature = "cli")]
    pub fn widened(
        self,
        mut camera: crate::camera::Camera,
        points: &[DVec3],
    ) -> Result<crate::camera::Camera> {
        let (frustum, pose, shape) = (camera.view.frustum, camera.view.pose, camera.lens().plane_shape());
        let (mut near, mut far) = (frustum.near(), frustum.far());
        let distances = points
            .iter()
            .map(|&point| shape.distance(pose.eye_from_world().transform_vector3(point - pose.eye())));
        for distance in distances.filter(|distance| *distance > 0.0 && distance.is_finite()) {
            if self.near.is_none() && distance < near {
                near = (1.0 - MARGIN) * distance;
            }
            if self.far.is_none() && distance > far {
                far = (1.0 + MARGIN) * distance;
            }
        }
        camera.view.frustum = Frustum::new(frustum.image_plane(), near, far)?;
        Ok(camera)
    }
}

/// The least and the greatest distance of the box, as this lens's planes are measured.
pub fn depth_span(lens: &Lens, pose: &Pose, bounds: Bounds) -> (f64, f64) {
    let eye_from_world = pose.eye_from_world();
    let seen = Bounds::of(bounds.corners().map(|corner| eye_from_world.transform_point3(corner)));
    let (nearest, furthest) = (seen.min.max(-seen.max), seen.max.max(-seen.min));
    match lens.plane_shape() {
        PlaneShape::Flat => (-seen.max.z, -seen.min.z),
        PlaneShape::Cube => (nearest.max_element(), furthest.max_element()),
        PlaneShape::Sphere => (nearest.max(DVec3::ZERO).length(), furthest.length()),
    }
}
