//! What a pixel's own ray meets, in f64 and from the source's vertices.
//!
//! The device says only which primitives lie at and round the ray. So no result rests on how it snaps
//! vertices, and a lens's ray, which passes between its samples, is served as well as a pinhole's.

use std::ops::RangeInclusive;

use glam::DVec3;

use super::drawn::{Drawn, Primitive};
use super::sampling::Sightings;
use crate::camera::{Camera, PlaneShape};
use crate::scene::{Crossing, EDGE_TOLERANCE, Ray, Topology};

/// Triangles tried in one search from neighbour to neighbour.
const MOST_STEPS: usize = 40;
/// Of a plane's distance. The device has decided that what is this close to it is inside.
const PLANE_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Hit<'a> {
    pub primitive: Primitive<'a>,
    /// In eye space.
    pub point: DVec3,
    /// Of the primitive's corners.
    pub weights: DVec3,
}

pub struct Caster<'a> {
    drawn: &'a Drawn,
    plane_shape: PlaneShape,
    between_planes: RangeInclusive<f64>,
}

impl<'a> Caster<'a> {
    pub fn new(drawn: &'a Drawn, camera: &Camera) -> Self {
        let (near, far) = (camera.view.frustum.near(), camera.view.frustum.far());
        let between_planes = near - PLANE_TOLERANCE * near.abs()..=far + PLANE_TOLERANCE * far.abs();
        Self { drawn, plane_shape: camera.lens().plane_shape(), between_planes }
    }

    #[inline(always)]
    pub fn hit(&self, ray: &Ray, sightings: Sightings) -> Option<Hit<'a>> {
        let nearest = self.drawn.primitive(sightings.nearest);
        if let Some(primitive) = nearest {
            if primitive.draw.topology != Topology::Triangles {
                return Some(on_mark(primitive, ray));
            }
            let is_undisputed = sightings.is_on_ray || sightings.around == [sightings.nearest; 4];
            if is_undisputed
                && let Some(crossing) = ray.cross(primitive.corners()).filter(Crossing::is_inside)
            {
                let hit = self.between_planes(primitive, ray, crossing);
                if hit.is_some() {
                    return hit;
                }
            }
        }
        self.search_around(ray, sightings).or_else(|| {
            // Within an outline, a triangle that cannot be found is likelier than a hole.
            let is_on_outline = sightings.around.contains(&0);
            nearest.filter(|_| !is_on_outline).map(|primitive| near_miss(primitive, ray))
        })
    }

    /// The nearest of what can be reached from each sighting.
    #[inline(never)]
    fn search_around(&self, ray: &Ray, sightings: Sightings) -> Option<Hit<'a>> {
        let [a, b, c, d] = sightings.around;
        let numbers = [sightings.nearest, a, b, c, d];
        let mut tried = Vec::new();
        let mut best: Option<(f64, Hit)> = None;
        for (place, &number) in numbers.iter().enumerate() {
            let Some(start) = self.drawn.primitive(number).filter(|_| !numbers[..place].contains(&number))
            else {
                continue;
            };
            // Only the device knows where a texture cuts a triangle out, so such a one is a last resort.
            let is_needed = sightings.nearest != 0 && best.is_none();
            if start.draw.topology != Topology::Triangles || (start.draw.is_cut_out && !is_needed) {
                continue;
            }
            let Some((primitive, crossing)) = search(self.drawn, start, ray, &mut tried) else { continue };
            // A ray that just touches an outline is the device's to decide, so that two squares that meet
            // on pixel centres do not both have those pixels.
            let only_touches = sightings.is_on_ray
                && sightings.nearest == 0
                && crossing.weights.min_element() <= EDGE_TOLERANCE;
            let is_nearer = best.is_none_or(|(along, _)| crossing.along < along - 1e-9 * along.abs());
            if is_nearer
                && !only_touches
                && let Some(hit) = self.between_planes(primitive, ray, crossing)
            {
                best = Some((crossing.along, hit));
            }
        }
        best.map(|(_, hit)| hit)
    }

    #[inline(always)]
    fn between_planes(&self, primitive: Primitive<'a>, ray: &Ray, crossing: Crossing) -> Option<Hit<'a>> {
        let point = ray.at(crossing.along);
        let is_between = self.between_planes.contains(&self.plane_shape.distance(point));
        is_between.then_some(Hit { primitive, point, weights: crossing.weights })
    }
}

/// Goes from `start` across each edge that the ray passes outside, but not round a fold of the surface.
/// What is in `tried` has led wherever it leads already.
fn search<'a>(
    drawn: &'a Drawn,
    start: Primitive<'a>,
    ray: &Ray,
    tried: &mut Vec<Primitive<'a>>,
) -> Option<(Primitive<'a>, Crossing)> {
    let limit = tried.len() + MOST_STEPS;
    // Each with its corner that faces the edge that it was reached by.
    let mut pending = Vec::new();
    let mut next = Some((start, None));
    while let Some((triangle, facing)) = next.take().or_else(|| pending.pop()).filter(|_| tried.len() < limit)
    {
        let is_same =
            |other: &Primitive| std::ptr::eq(other.draw, triangle.draw) && other.number == triangle.number;
        if tried.iter().any(is_same) {
            continue;
        }
        let Some(crossing) = ray.cross(triangle.corners()) else { continue };
        let is_folded_back = facing.is_some_and(|corner: usize| crossing.weights[corner] < 0.0);
        if is_folded_back {
            continue;
        }
        tried.push(triangle);
        if crossing.is_inside() {
            return Some((triangle, crossing));
        }
        for corner in (0..3).filter(|&corner| crossing.weights[corner] < -EDGE_TOLERANCE) {
            pending
                .extend(drawn.across(triangle, corner).map(|(neighbour, facing)| (neighbour, Some(facing))));
        }
    }
    None
}

/// On the ray, where it meets the triangle's plane, but no deeper or shallower than the triangle goes: a
/// sliver seen edge-on would throw it anywhere.
fn near_miss<'a>(primitive: Primitive<'a>, ray: &Ray) -> Hit<'a> {
    let corners = primitive.corners();
    let alongs =
        corners.map(|corner| (corner - ray.origin).dot(ray.direction) / ray.direction.length_squared());
    let alongs = DVec3::from(alongs);
    let crossing = ray.cross(corners).unwrap_or(Crossing { along: alongs.x, weights: DVec3::X });
    let along = crossing.along.max(alongs.min_element()).min(alongs.max_element());
    let weights = crossing.weights.max(DVec3::ZERO);
    Hit { primitive, point: ray.at(along), weights: weights / weights.element_sum() }
}

/// A point itself, or the place on a line that is closest to the ray.
pub fn on_mark<'a>(primitive: Primitive<'a>, ray: &Ray) -> Hit<'a> {
    let corners = primitive.corners();
    let (from, to) = (primitive.corner, (primitive.corner + 1) % 3);
    let is_point = primitive.draw.topology == Topology::Points;
    let share = if is_point { 0.0 } else { ray.closest_along(corners[from], corners[to]) };
    let weights = DVec3::AXES[from].lerp(DVec3::AXES[to], share);
    Hit { primitive, point: corners[from].lerp(corners[to], share), weights }
}
