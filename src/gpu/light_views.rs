//! Fits a light's shadow camera to a scene. It is orthographic for a directional light, and perspective for a spot
//! light.

use glam::{DMat4, DVec2, DVec3};

use crate::camera::{Frustum, ImagePlane, Kind, Pose, Sides, Size, View};
use crate::error::Result;
use crate::scene::{Bounds, Draw, Emitter, Light, Shadow, ShadowBias};

/// A spot light's shadow map reaches at most 85° from its axis. This is the tangent of that angle.
const WIDEST_TANGENT: f64 = 11.4;
/// A shadow map is enlarged by this factor, to leave room for filtering at its edges.
const MARGIN: f64 = 1.06;
/// A mesh with more triangles than this is not searched for small triangles, when the detail map is fitted.
const MOST_SEARCHED: usize = 100_000;

pub struct LightViews {
    pub whole: View,
    /// If the scene is mostly a large floor or large walls, this is the part of `whole` that covers everything else.
    pub detail: Option<View>,
    /// With `None`, normal offset bias is used.
    pub bias: Option<ShadowBias>,
}

/// Fits the views. `draws` must hold at least one draw, and only triangles. Each view is `side` texels square.
pub fn of(light: &Light, draws: &[Draw], side: u32) -> Result<LightViews> {
    let Shadow::Through(camera) = light.shadow else { return fit(light.emitter(), draws, side) };
    let kind =
        if matches!(light.emitter(), Emitter::Spot { .. }) { Kind::Perspective } else { Kind::Orthographic };
    let image_plane = ImagePlane::new(kind, Sides::around(DVec2::ZERO, DVec2::splat(camera.half_side)))?;
    let whole = View {
        frustum: Frustum::new(image_plane, camera.near, camera.far)?,
        pose: Pose::from_world_from_eye(camera.world_from_eye),
        size: Size::at_least_one(side, side),
    };
    Ok(LightViews { whole, detail: None, bias: Some(camera.bias) })
}

fn fit(emitter: Emitter, draws: &[Draw], side: u32) -> Result<LightViews> {
    let bounds = Bounds::of(draws.iter().flat_map(corners));
    let (kind, eye, direction, cone) = match emitter {
        Emitter::Spot { position, direction, cone: [_, outer] } => {
            (Kind::Perspective, position, direction, outer.tan().abs().clamp(1e-4, WIDEST_TANGENT))
        }
        Emitter::Directional(direction) => (Kind::Orthographic, bounds.centre(), direction, f64::INFINITY),
        Emitter::Ambient | Emitter::Point(_) => unreachable!("only directional and spot lights cast shadows"),
    };
    let right = direction.any_orthonormal_vector();
    let world_from_eye = DMat4::from_cols(
        right.extend(0.0),
        right.cross(direction).extend(0.0),
        (-direction).extend(0.0),
        eye.extend(1.0),
    );
    let (pose, radius) = (Pose::from_world_from_eye(world_from_eye), bounds.radius());
    let eye_from_world = pose.eye_from_world();
    let in_eye_space = |point: DVec3| eye_from_world.transform_vector3(point - eye);

    let seen = Bounds::of(draws.iter().flat_map(corners).map(in_eye_space));
    let (near, far) = (-seen.max.z - 0.01 * radius, -seen.min.z + 0.01 * radius);
    let far = if kind == Kind::Perspective { far.max(0.01 * radius) } else { far };
    let near = if kind == Kind::Perspective { near.max(1e-6 * far) } else { near };
    // This finds the bounding rectangle of some points on the image plane. If a point is beside or behind a spot
    // light, the whole cone is used.
    let sides_of = |points: &mut dyn Iterator<Item = DVec3>, least: DVec2| {
        let on_plane = Bounds::of(points.map(in_eye_space).flat_map(|point| match kind {
            Kind::Orthographic => [point; 2],
            Kind::Perspective if point.z < 0.0 => [point / -point.z; 2],
            Kind::Perspective => [DVec3::splat(-cone), DVec3::splat(cone)],
        }));
        let [min, max] = [on_plane.min, on_plane.max]
            .map(|corner| corner.truncate().clamp(DVec2::splat(-cone), DVec2::splat(cone)));
        Sides::around((min + max) / 2.0, (MARGIN * (max - min) / 2.0).max(least))
    };
    let view = |sides| -> Result<View> {
        Ok(View {
            frustum: Frustum::new(ImagePlane::new(kind, sides)?, near, far)?,
            pose,
            size: Size::at_least_one(side, side),
        })
    };

    let whole = sides_of(
        &mut draws.iter().flat_map(corners),
        DVec2::splat(1e-4 * if cone.is_finite() { cone } else { radius }),
    );
    let small: Vec<_> = draws.iter().filter_map(|draw| small_parts(draw, radius)).collect();
    let detail =
        (!small.is_empty()).then(|| sides_of(&mut small.iter().flatten().copied(), whole.half() / 256.0));
    // The coarse map blurs a shadow over a few of its texels, and the detail map must cover that blur too.
    let blur = 8.0 * whole.half() / f64::from(side);
    let detail = detail.map(|own| Sides::around(own.centre(), own.half() + blur));
    let is_worth_a_map = |detail: &Sides| detail.half().max_element() < 0.5 * whole.half().max_element();
    Ok(LightViews {
        whole: view(whole)?,
        detail: detail.filter(is_worth_a_map).map(view).transpose()?,
        bias: None,
    })
}

fn corners(draw: &Draw) -> [DVec3; 8] {
    draw.chunk
        .bounds
        .corners()
        .map(|corner| draw.world_from_chunk.transform_point3(corner - draw.chunk.origin))
}

/// Returns the corners of a box round the parts of a draw that are neither flat nor large compared with the scene's
/// `radius`.
fn small_parts(draw: &Draw, radius: f64) -> Option<[DVec3; 8]> {
    let (chunk, whole) = (draw.chunk, corners(draw));
    if Bounds::of(whole).radius() < radius / 4.0 {
        return Some(whole);
    }
    if chunk.bounds.is_flat() {
        return None;
    }
    if chunk.triangles().len() > MOST_SEARCHED {
        return Some(whole);
    }
    let triangles = chunk
        .triangles()
        .iter()
        .map(|triangle| triangle.map(|vertex| chunk.positions[vertex as usize].as_dvec3()));
    let is_short = |edge: DVec3| draw.world_from_chunk.transform_vector3(edge).length() < radius / 2.0;
    let small =
        Bounds::of(triangles.filter(|&[a, b, c]| [b - a, c - b, a - c].into_iter().all(is_short)).flatten());
    (small != Bounds::EMPTY)
        .then(|| small.corners().map(|corner| draw.world_from_chunk.transform_point3(corner)))
}
