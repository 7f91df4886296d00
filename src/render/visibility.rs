//! Finds which points a camera sees. Only triangles hide a point.

use glam::DVec3;
use rayon::prelude::*;

use crate::bvh::{Ray, Stacks};
use crate::camera::{Camera, Construction, Frustum, Kind};
use crate::error::Result;
use crate::scene::Scene;

/// If a surface is closer to a point than this fraction of the point's distance, the point lies on it and is not
/// hidden by it.
const ON_THE_SURFACE: f64 = 1e-5;

/// Returns whether each point is in the picture and not occluded. `near` and `far` are only the planes that the user
/// gave, since an automatic plane must not clip a point outside the scene's bounds.
pub fn visible(
    scene: &Scene,
    mut camera: Camera,
    (near, far): (Option<f64>, Option<f64>),
    points: &[DVec3],
) -> Result<Vec<bool>> {
    let (fitted, pose, plane_shape) = (camera.view.frustum, camera.view.pose, camera.lens().plane_shape());
    let (near, far) = (near.unwrap_or(1e-9 * fitted.near()), far.unwrap_or(1e9 * fitted.far().abs()));
    if !fitted.is_oblique() {
        camera.view.frustum = Frustum::new(fitted.image_plane(), near, far)?;
    }
    let (project, bvh) = (camera.projector(Construction::Opengl)?, scene.bvh());
    let is_visible = |stacks: &mut Stacks, &point: &DVec3| {
        let projected = project(point);
        if !projected.eye.is_finite() || projected.clipped_by.is_some() {
            return false;
        }
        // Distance along the ray is measured in the same way as the clip planes are.
        let distance = plane_shape.distance(projected.eye);
        let (origin, direction, scale) = match fitted.kind() {
            Kind::Perspective => (pose.eye(), (point - pose.eye()) / distance, distance),
            Kind::Orthographic => {
                let origin = pose.eye() + pose.direction(projected.eye.with_z(0.0));
                (origin, pose.direction(DVec3::NEG_Z), projected.eye.length())
            }
        };
        let (near, _) = camera.view.frustum.planes_towards(projected.eye);
        let query = bvh.query_leaving(origin, near, distance - ON_THE_SURFACE * scale);
        !bvh.cast(&Ray { origin, direction }, &query, stacks).is_some()
    };
    Ok(points.par_iter().with_min_len(256).map_init(Stacks::default, is_visible).collect())
}
