//! Fits the near and far planes to a scene.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};

use crate::camera::{Camera, DepthBuffer, Frustum, Kind, Lens, NDC_CORNERS, PlaneShape, Pose};
use crate::error::{Result, invalid};
use crate::scene::{Bounds, Scene};

const MARGIN: f64 = 0.01;
const WITHOUT_A_SCENE: (f64, f64) = (0.1, 100.0);

/// `None` is `auto`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Planes {
    pub near: Option<f64>,
    pub far: Option<f64>,
    /// This is the third row of an OpenGL matrix whose near plane is oblique. It takes the place of both planes.
    pub oblique: Option<DVec4>,
}

impl Planes {
    pub fn new(near: Option<f64>, far: Option<f64>) -> Self {
        Self { near, far, oblique: None }
    }

    pub fn of(frustum: &Frustum) -> Self {
        Self { near: Some(frustum.near()), far: Some(frustum.far()), oblique: frustum.depth_row() }
    }

    /// Both given, or both `auto`.
    pub fn fixed(planes: Option<(f64, f64)>) -> Self {
        Self::new(planes.map(|(near, _)| near), planes.map(|(_, far)| far))
    }

    /// `span` is the scene's [`depth_span`]. An `auto` plane always gives way to one that was given.
    pub fn frustum(self, lens: &Lens, span: Option<(f64, f64)>, buffer: DepthBuffer) -> Result<Frustum> {
        match self.oblique {
            Some(_) if lens.distortion.is_some() => {
                return Err(invalid!(
                    "an oblique near plane needs a lens without distortion; give ‹near› for a square one"
                ));
            }
            Some(depth_row) => return Frustum::oblique(lens.image_plane, depth_row),
            None => {}
        }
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

    /// Moves an `auto` near plane of `camera` closer, if it cuts anything of the scene that lies in the picture.
    /// [`Planes::frustum`] keeps that plane away from the eye, for the sake of the depth buffer.
    pub fn clear_of(self, scene: &Scene, mut camera: Camera) -> Result<Camera> {
        let frustum = camera.view.frustum;
        let reaches_box = |bounds| depth_span(&camera.lens(), &camera.view.pose, bounds).0 < frustum.near();
        if self.near.is_none()
            && scene.bounds().is_some_and(reaches_box)
            && let Some(least) = least_before_near_plane(scene, &camera)
        {
            // A picture's vertices are f32, and may round by a share of the whole scene's size.
            let rounding = 1e-6 * scene.bounds().map_or(0.0, Bounds::radius) * camera.view.pose.scale();
            let clear = ((1.0 - MARGIN) * least - rounding).max(MARGIN * least);
            let near = if frustum.kind() == Kind::Perspective { clear } else { 0.0 };
            camera.view.frustum = Frustum::new(frustum.image_plane(), near, frustum.far())?;
        }
        Ok(camera)
    }

    /// Moves each `auto` plane of `camera` outward until it clips none of `points`.
    pub fn widened(self, mut camera: Camera, points: &[DVec3]) -> Result<Camera> {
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

/// Returns the least distance of what lies in the picture, between the eye and the near plane.
fn least_before_near_plane(scene: &Scene, camera: &Camera) -> Option<f64> {
    let (near, pose, is_flat) =
        (camera.view.frustum.near(), camera.view.pose, camera.lens().plane_shape() == PlaneShape::Flat);
    let is_parallel = camera.view.frustum.kind() == Kind::Orthographic;
    // A wide lens is searched through the six faces of a cube.
    let square = || [DVec4::X, DVec4::NEG_X, DVec4::Y, DVec4::NEG_Y].map(|side| side - DVec4::Z).to_vec();
    let mut planes = if is_flat { side_planes(camera) } else { square() };
    let widest = planes.iter().map(|plane| near * plane.z.abs() + plane.w.abs()).fold(near, f64::max);
    if !scene.may_touch(
        Bounds::of([DVec3::splat(-widest), DVec3::splat(widest)]).transformed(pose.world_from_eye()),
    ) {
        return None;
    }
    planes.extend([DVec4::NEG_Z, DVec4::new(0.0, 0.0, 1.0, near)]);
    let rounding = 1e-13 * pose.eye().length() * pose.scale();
    let axes = [DVec3::Z, DVec3::NEG_Z, DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y];
    let least_on_face = |(number, &back): (usize, &DVec3)| {
        let right = [DVec3::X, DVec3::Y, DVec3::Z][number / 2];
        let face_from_eye = DMat4::from_mat3(DMat3::from_cols(right, back.cross(right), back).transpose());
        let counts = |corners: &[DVec3]| is_parallel || !is_in_line_with_eye(corners, rounding);
        scene.depths_where(face_from_eye * pose.eye_from_world(), &planes, counts).map(|(least, _)| least)
    };
    let least =
        axes[..if is_flat { 1 } else { 6 }].iter().enumerate().filter_map(least_on_face).reduce(f64::min);
    least.map(|least| least.max(1e-12 * near))
}

/// Says whether a primitive's plane, line or point holds the eye. It then covers no pixel, and no plane could spare it.
fn is_in_line_with_eye(corners: &[DVec3], rounding: f64) -> bool {
    let distance = match *corners {
        [a, b, c] => a.dot((b - a).cross(c - a).normalize_or_zero()).abs(),
        [a, b] => a.reject_from_normalized((b - a).normalize_or_zero()).length(),
        _ => corners[0].length(),
    };
    distance <= rounding + 1e-13 * corners[0].length()
}

/// Returns the picture's sides in eye space, facing inward. Through a distorting lens they are those of a box round its rays.
pub(super) fn side_planes(camera: &Camera) -> Vec<DVec4> {
    let lens = camera.lens();
    if lens.is_wide() {
        return vec![DVec4::NEG_Z];
    }
    let border = NDC_CORNERS.into_iter().chain([DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]);
    let Bounds { min, max } = match lens.distortion {
        None => Bounds::of(border.map(|ndc| lens.image_plane.point_at(ndc, 1.0))),
        Some(distortion) => {
            // The border bends between these points, and where it has no ray the picture ends at the fold.
            let rays: Option<Vec<_>> =
                border.map(|ndc| lens.ray(1.02 * ndc).map(|ray| ray / -ray.z)).collect();
            Bounds::of(rays.unwrap_or_else(|| {
                [-1.0, 1.0].map(|sign| DVec3::splat(sign * distortion.widest_tangent())).into()
            }))
        }
    };
    // In perspective a side lies at x = side × depth, and otherwise at x = side.
    let unit = if lens.image_plane.kind() == Kind::Perspective { DVec4::NEG_Z } else { DVec4::W };
    vec![DVec4::X - min.x * unit, max.x * unit - DVec4::X, DVec4::Y - min.y * unit, max.y * unit - DVec4::Y]
}
