//! Sizes a stand-in model for a pasted camera, whose units may be anything from pixels to kilometres.

use glam::{DMat3, DMat4, DQuat, DVec2, DVec3};

use crate::camera::{Frustum, Kind, Pose};
use crate::scene::Bounds;

/// The stand-in reaches this share of the way from its middle to the picture's nearer edge.
const FILL: f64 = 0.9;

/// Returns the matrix that stands the model upright at the origin of the space that `pose` looks at.
pub fn at_origin(bounds: Bounds, frustum: &Frustum, pose: Pose) -> DMat4 {
    let eye_from_model = pose.eye_from_world();
    let origin = eye_from_model.w_axis.truncate();
    let reach = bounds.min.abs().max(bounds.max.abs()).length();
    let stretch =
        [0, 1, 2].map(|axis| eye_from_model.col(axis).truncate().length()).into_iter().fold(0.0, f64::max);
    let (radius, flattening) = fit(frustum, -origin.z, origin.length());
    // A size that suits the picture already is left alone.
    let scale = Some(radius / (reach * stretch)).filter(|scale| !(0.7..2.0).contains(scale)).unwrap_or(1.0);

    let seen_up = pose.direction(DVec3::Y * frustum.image_plane().sides().half().y);
    let axis = DVec3::AXES[seen_up.abs().max_position()];
    let upright = DMat4::from_quat(DQuat::from_rotation_arc(DVec3::Y, axis * seen_up.dot(axis).signum()));
    let linear = DMat3::from_mat4(eye_from_model);
    let flatten = linear.inverse() * DMat3::from_diagonal(DVec3::new(1.0, 1.0, flattening)) * linear;
    (if flattening < 1.0 { DMat4::from_mat3(flatten) } else { DMat4::IDENTITY })
        * upright
        * DMat4::from_scale(DVec3::splat(scale))
}

/// Returns a pose, turned as `turned` is, that puts the model in the middle of the picture and between the planes.
pub fn in_view(bounds: Bounds, frustum: &Frustum, turned: Pose) -> Pose {
    let (near, far) = frustum.planes_towards(frustum.image_plane().point_at(DVec2::ZERO, 1.0));
    let near = if near.is_finite() { near } else { 2.0 * frustum.near() };
    let depth = if frustum.kind() == Kind::Perspective {
        near.midpoint(far).min(4.0 * near)
    } else {
        near.midpoint(far)
    };
    let (radius, flattening) = fit(frustum, depth, depth);
    let signs = frustum.image_plane().sides().half().signum();
    let scale = signs.extend(flattening) * radius / bounds.radius();
    let turn = DMat4::from_mat3(DMat3::from_mat4(turned.eye_from_world()) / turned.scale());
    let middle = frustum.image_plane().point_at(DVec2::ZERO, depth);
    Pose::from_affine(
        DMat4::from_translation(middle)
            * DMat4::from_scale(scale)
            * turn
            * DMat4::from_translation(-bounds.centre()),
    )
}

/// Returns the radius in eye space of a model that shows well at `depth`, and the factor that flattens it to fit between
/// the planes of a 2D camera.
fn fit(frustum: &Frustum, depth: f64, distance: f64) -> (f64, f64) {
    let radius =
        FILL * frustum.image_plane().sides_at(distance.max(frustum.near())).half().abs().min_element();
    // A model that the planes clip keeps its size, so that one sees where it is.
    let room = Some((depth - frustum.near()).min(frustum.far() - depth))
        .filter(|&room| room > 0.0 && !frustum.is_oblique())
        .unwrap_or(radius);
    match frustum.kind() {
        Kind::Perspective => (radius.min(room).min(0.6 * distance.max(frustum.near())), 1.0),
        Kind::Orthographic => (radius, (room / radius).min(1.0)),
    }
}
