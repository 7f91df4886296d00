//! What the observer sees, and how the frustum bends into the cube.

use glam::{DMat4, DQuat, DVec2, DVec3};

use super::state::State;
use super::vantage::Vantage;
use crate::camera::{Api, DepthBuffer, DepthRange, Frustum, ImagePlane, Kind, Pose, Size, View};
use crate::error::Result;
use crate::framing::Placement;
use crate::gpu::passes::observer::Watched;
use crate::gpu::{DrawOptions, Shot};
use crate::scene::Bounds;

const FOVY: f64 = 30_f64.to_radians();

pub struct Observer {
    pub shot: Shot,
    /// Where the far plane is drawn: an infinite one, just past the scene.
    pub shown_far: f64,
    pub watched: Watched,
    /// From the watched camera's eye space, bent, to the observer's clip space.
    pub clip_from_bent: DMat4,
}

impl Observer {
    pub fn new(state: &State, vantage: Vantage, size: Size) -> Result<Self> {
        let (watched, bend) = (state.camera.view, state.panels.bend);
        let eye_from_world = watched.pose.eye_from_world();
        let scene_far = state.controls.depth_span().1.max(state.controls.distance);
        let shown_far = if watched.frustum.far().is_finite() {
            watched.frustum.far()
        } else {
            (1.5 * scene_far).max(2.0 * watched.frustum.near())
        };

        // The framing does not depend on the planes, so that one sees them move.
        let other_eyes =
            state.specs.iter().step_by(state.specs.len() / 200 + 1).filter_map(|spec| match spec.placement {
                Placement::Fixed(pose) if state.specs.len() > 1 => Some(pose.eye()),
                _ => None,
            });
        let mut sights: Vec<_> = state
            .controls
            .bounds
            .corners()
            .into_iter()
            .chain(other_eyes)
            .map(|point| eye_from_world.transform_point3(point))
            .collect();
        sights.extend(
            watched.frustum.corners_at(scene_far).map(|corner| corner.clamp_length_max(1.55 * scene_far)),
        );
        sights.extend(watched.frustum.corners_at(0.0));

        // A camera that is upside down to the ground would have the observer look at it upside down too.
        let up = Some(eye_from_world.transform_vector3(state.up).normalize())
            .filter(|up| up.y > 0.0)
            .unwrap_or(DVec3::Y);
        let image_plane = ImagePlane::from_fovy(FOVY, size.aspect())?;
        let (middle, distance) = framing(&sights, Vantage::default().turn(up), image_plane);
        let eased = bend * bend * (3.0 - 2.0 * bend);
        // As the ground fades, the observer levels with the cube.
        let turn = vantage.turn(up.lerp(DVec3::Y, eased).normalize());
        let half_height = distance * image_plane.sides().top;
        let offset = (DVec2::new(-vantage.shift.x, vantage.shift.y) * 2.0 * half_height)
            .extend(distance / vantage.zoom);
        let bent_from_own = DMat4::from_rotation_translation(turn, middle + turn * offset);

        let cube_half = 0.5 * half_height * size.aspect().min(1.0);
        let bent_from_eye =
            bending(&watched.frustum, state.panels.cube, (middle, cube_half), state.controls.distance, eased);
        let view = View {
            frustum: Frustum::new(image_plane, distance * 1e-4, f64::INFINITY)?,
            pose: Pose::from_affine(bent_from_own.inverse() * eye_from_world),
            size,
        };
        let options = DrawOptions {
            buffer: DepthBuffer::Float32Reversed,
            construction: Default::default(),
            ..state.options
        };
        Ok(Self {
            shot: Shot::new(view, options),
            shown_far,
            watched: Watched { view: watched, bent_from_eye },
            clip_from_bent: view.frustum.opengl_matrix() * bent_from_own.inverse(),
        })
    }
}

/// The point to look at, and the distance from which all of `sights` shows.
fn framing(sights: &[DVec3], turn: DQuat, image_plane: ImagePlane) -> (DVec3, f64) {
    let turned: Vec<_> = sights.iter().map(|&sight| turn.inverse() * sight).collect();
    let middle = Bounds::of(turned.iter().copied()).centre();
    let needed =
        |point: DVec3| point.z + (point.truncate().abs() / (0.9 * image_plane.sides().half())).max_element();
    (turn * middle, turned.iter().map(|&point| needed(point - middle)).fold(0.0, f64::max))
}

/// Blends the identity with the projection as homogeneous matrices. Every stage is then a projective
/// map: lines stay straight, nothing tears at the eye, and the end is the true divide by w.
fn bending(
    frustum: &Frustum,
    range: DepthRange,
    (centre, half): (DVec3, f64),
    subject_depth: f64,
    amount: f64,
) -> DMat4 {
    let api = if range == DepthRange::MinusOneToOne { Api::Opengl } else { Api::Wgpu };
    let cube_from_ndc = DMat4::from_translation(centre) * DMat4::from_scale(DVec3::new(half, half, -half));
    // With w near 1 at the subject, the subject moves at an even pace.
    let w_at_subject = if frustum.kind() == Kind::Perspective { subject_depth } else { 1.0 };
    DMat4::IDENTITY * (1.0 - amount)
        + cube_from_ndc * api.convention().convert(frustum.opengl_matrix()) * (amount / w_at_subject)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bend_starts_as_the_frustum_and_ends_as_the_divide_by_w() {
        let frustum =
            Frustum::new(ImagePlane::from_fovy(90_f64.to_radians(), 1.0).unwrap(), 1.0, 9.0).unwrap();
        let point = DVec3::new(3.0, 1.5, -3.0);
        let bent =
            |range, amount| bending(&frustum, range, (DVec3::ZERO, 1.0), 4.0, amount).project_point3(point);
        assert_eq!(bent(DepthRange::MinusOneToOne, 0.0), point);
        // The cube keeps far things far, so its z is minus NDC's.
        assert!(bent(DepthRange::MinusOneToOne, 1.0).abs_diff_eq(DVec3::new(1.0, 0.5, -0.5), 1e-12));
        assert!(bent(DepthRange::ZeroToOne, 1.0).abs_diff_eq(DVec3::new(1.0, 0.5, -0.75), 1e-12));
    }
}
