//! Builds the view of the observer, who watches the camera from outside, and the bend of the frustum into the cube.

use glam::{DMat4, DQuat, DVec2, DVec3};

use super::lesson::Figure;
use super::state::{Framed, State};
use super::vantage::{Vantage, Viewpoint};
use crate::camera::{Api, DepthBuffer, DepthRange, Frustum, ImagePlane, Kind, NDC_CORNERS, Pose, Size, View};
use crate::error::Result;
use crate::gpu::passes::observer::Watched;
use crate::gpu::{DrawOptions, PassView};
use crate::scene::Bounds;

const FOVY: f64 = 30_f64.to_radians();
/// How much of the pane's width and height the frustum may fill. The rest is for labels.
const FILL: DVec2 = DVec2::new(0.86, 0.94);

pub struct Observer {
    pub pass_view: PassView,
    /// Where the far plane is drawn: an infinite one, well past the scene.
    pub shown_far: f64,
    pub watched: Watched,
    /// From the watched camera's eye space, bent, to the observer's clip space.
    pub clip_from_bent: DMat4,
    /// From the observer's eye space to the watched camera's, bent.
    bent_from_own: DMat4,
}

impl Observer {
    pub fn new(state: &State, size: Size) -> Result<Self> {
        let (watched, vantage, bend) = (state.camera.view, state.panels.vantage, state.panels.bend);
        let is_flat = vantage.viewpoint != Viewpoint::Free;
        let eye_from_world = watched.pose.eye_from_world();
        // A camera that is upside down to the ground would have the observer look at it upside down too.
        let up = Some(eye_from_world.transform_vector3(state.up).normalize())
            .filter(|up| up.y > 0.0)
            .unwrap_or(DVec3::Y);
        let perspective = ImagePlane::from_fovy(FOVY, size.aspect())?;
        let usual_turn = Vantage::new(vantage.viewpoint).turn(up);
        let (middle, distance) = framing(&sights(state, size.aspect()), usual_turn, perspective, is_flat);
        let half_height = distance * perspective.sides().top;

        let eased = bend * bend * (3.0 - 2.0 * bend);
        // As the ground fades, the observer levels with the cube.
        let turn = vantage.turn(up.lerp(DVec3::Y, eased).normalize());
        let offset = (DVec2::new(-vantage.shift.x, vantage.shift.y) * 2.0 * half_height)
            .extend(distance / vantage.zoom);
        let bent_from_own = DMat4::from_rotation_translation(turn, middle + turn * offset);
        let frustum = if is_flat {
            let image_plane = ImagePlane::orthographic(2.0 * half_height / vantage.zoom, size.aspect())?;
            Frustum::new(image_plane, -100.0 * distance, 100.0 * distance)?
        } else {
            Frustum::new(perspective, distance * 1e-4, f64::INFINITY)?
        };

        let cube_half = if is_flat { 0.78 } else { 0.52 } * half_height * size.aspect().min(1.0);
        let bent_from_eye =
            bending(&watched.frustum, state.panels.cube, (middle, cube_half), state.controls.distance, eased);
        let view = View { frustum, pose: Pose::from_affine(bent_from_own.inverse() * eye_from_world), size };
        let options = DrawOptions {
            buffer: DepthBuffer::Float32Reversed,
            construction: Default::default(),
            light: DrawOptions::default().light,
            point_size: (0.5 * state.options.point_size).ceil().max(2.0),
            has_shadows: false,
            ..state.options
        };
        let beyond_the_pane = (1e3 * state.framed.depth).max(2.0 * watched.frustum.near());
        Ok(Self {
            pass_view: PassView::new(view, options),
            shown_far: watched.frustum.far().min(beyond_the_pane),
            // Under a flat view's lines and labels, the model is only a backdrop.
            watched: Watched {
                view: watched,
                bent_from_eye,
                brightness: if is_flat {
                    (if state.lesson.is_some() { 0.45 } else { 0.3 }) + 0.5 * bend as f32
                } else {
                    1.0
                },
            },
            clip_from_bent: frustum.opengl_matrix() * bent_from_own.inverse(),
            bent_from_own,
        })
    }

    pub fn is_flat(&self) -> bool {
        self.pass_view.view.frustum.kind() == Kind::Orthographic
    }

    /// The point under this NDC of the pane that is as far from the observer as `like`. Both are in the
    /// watched camera's eye space, before any bend.
    pub fn point_under(&self, ndc: DVec2, like: DVec3) -> DVec3 {
        let depth = -self.bent_from_own.inverse().transform_point3(like).z;
        self.bent_from_own.transform_point3(self.pass_view.view.frustum.image_plane().point_at(ndc, depth))
    }

    /// The point of the line through `start` that is seen closest to this NDC of the pane.
    pub fn point_along(&self, ndc: DVec2, start: DVec3, direction: DVec3) -> Option<DVec3> {
        let under = self.point_under(ndc, start);
        let sight = if self.is_flat() {
            self.bent_from_own.z_axis.truncate()
        } else {
            under - self.bent_from_own.w_axis.truncate()
        };
        let seen = direction.reject_from(sight);
        let is_end_on = seen.length() < 0.05 * direction.length();
        (!is_end_on).then(|| start + direction * (under - start).dot(seen) / seen.length_squared())
    }
}

/// What the observer's view must hold, in the watched camera's eye space.
fn sights(state: &State, aspect: f64) -> Vec<DVec3> {
    if let Some(Figure::Diagram(viewpoint, distances, across)) = state.lesson.map(|own| own.lesson.figure) {
        let sideways = if viewpoint == Viewpoint::Top { DVec3::X } else { DVec3::Y };
        // The lesson has left room for its labels already.
        let middle = |[from, to]: [f64; 2], fill: f64| {
            [from, to].map(|end| from.midpoint(to) + (end - from.midpoint(to)) * fill)
        };
        let distances = middle(distances, if viewpoint == Viewpoint::Top { FILL.y } else { FILL.x });
        return Vec::from([0, 1].map(|end| sideways * across[end] - DVec3::Z * distances[end]));
    }
    let mut sights = Vec::new();
    if state.panels.vantage.viewpoint == Viewpoint::Free && state.specs.len() > 1 && state.paste.is_none() {
        let eye_from_world = state.camera.view.pose.eye_from_world();
        sights.extend(state.controls.core.corners().map(|corner| eye_from_world.transform_point3(corner)));
        for spec in state.specs.iter().step_by(state.specs.len() / 200 + 1) {
            if let Ok(pose) = spec.pose(Some(state.controls.bounds)) {
                sights.push(eye_from_world.transform_point3(pose.eye()));
            }
        }
        return sights;
    }
    if let Some(paste) = &state.paste {
        let (core, eye_from_world) = (state.controls.core, state.camera.view.pose.eye_from_world());
        let frusta = paste.other_frusta(core.centre()).flat_map(|(_, planes)| planes).flatten();
        sights.extend(frusta.chain(core.corners()).map(|corner| eye_from_world.transform_point3(corner)));
    }
    let Framed { image_plane, depth } = state.framed;
    // The far corners of a very wide frustum, or of any in a low pane, would leave the triangles a speck.
    let reach = match state.panels.vantage.viewpoint {
        Viewpoint::Side => DVec2::splat((1.02 / aspect).clamp(0.34, 1.3)),
        Viewpoint::Top | Viewpoint::Free => DVec2::splat(1.3),
    };
    let reach = depth * reach.extend(1.0);
    for corner in NDC_CORNERS {
        sights.push(image_plane.point_at(corner, 0.0));
        sights.push(image_plane.point_at(corner, depth).clamp(-reach, reach));
    }
    sights
}

/// The point to look at, and the distance from which all of `sights` shows.
fn framing(sights: &[DVec3], turn: DQuat, image_plane: ImagePlane, is_flat: bool) -> (DVec3, f64) {
    let turned: Vec<_> = sights.iter().map(|&sight| turn.inverse() * sight).collect();
    let middle = Bounds::of(turned.iter().copied()).centre();
    let needed = |point: DVec3| {
        let across = (point.truncate().abs() / (FILL * image_plane.sides().half())).max_element();
        if is_flat { across } else { point.z + across }
    };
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
