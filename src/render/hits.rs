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

/// With its corners in eye space.
#[derive(Clone, Copy)]
pub struct Triangle<'a> {
    primitive: Primitive<'a>,
    corners: [DVec3; 3],
}

impl Triangle<'_> {
    /// The edge of `other` that faces its `corner`.
    fn has_edge_of(&self, other: &Self, corner: usize) -> bool {
        let has = |step: usize| self.corners.contains(&other.corners[(corner + step) % 3]);
        std::ptr::eq(self.primitive.draw, other.primitive.draw) && has(1) && has(2)
    }
}

pub struct Caster<'a> {
    drawn: &'a Drawn,
    plane_shape: PlaneShape,
    between_planes: RangeInclusive<f64>,
    /// These two are kept from one search to the next only for their memory.
    tried: Vec<Triangle<'a>>,
    /// Each with its corner that faces the edge that it was reached by.
    pending: Vec<(Primitive<'a>, Option<usize>)>,
}

impl<'a> Caster<'a> {
    pub fn new(drawn: &'a Drawn, camera: &Camera) -> Self {
        let (near, far) = (camera.view.frustum.near(), camera.view.frustum.far());
        let between_planes = near - PLANE_TOLERANCE * near.abs()..=far + PLANE_TOLERANCE * far.abs();
        let plane_shape = camera.lens().plane_shape();
        Self { drawn, plane_shape, between_planes, tried: Vec::new(), pending: Vec::new() }
    }

    /// `None` for a number that is no triangle's. Each step waits for memory, and in a short loop of its own
    /// those waits overlap.
    pub fn triangles(&self, numbers: impl Iterator<Item = u32>) -> Vec<Option<Triangle<'a>>> {
        let is_triangle = |primitive: &Primitive| primitive.draw.topology == Topology::Triangles;
        let primitives: Vec<_> =
            numbers.map(|number| self.drawn.primitive(number).filter(is_triangle)).collect();
        let sources: Vec<_> =
            primitives.iter().flatten().map(|primitive| (primitive.source(), primitive.number)).collect();
        let mut indices: Vec<_> =
            sources.iter().map(|&((group, _), number)| group.wedges_of(number)).collect();
        for (wedges, ((group, _), _)) in indices.iter_mut().zip(&sources) {
            *wedges = group.vertices_of(*wedges);
        }
        let positions =
            indices.iter().zip(&sources).map(|(&vertices, ((_, positions), _))| positions.three(vertices));
        let mut positions = positions.collect::<Vec<_>>().into_iter();
        let mut placed = |primitive: Primitive<'a>| {
            Some(Triangle { primitive, corners: primitive.in_eye_space(positions.next()?) })
        };
        primitives.into_iter().map(|primitive| placed(primitive?)).collect()
    }

    /// All that most pixels need: `None` if the ray passes outside.
    #[inline(always)]
    pub fn inside(&self, triangle: &Triangle<'a>, ray: &Ray) -> Option<Hit<'a>> {
        let crossing = ray.cross(triangle.corners).filter(Crossing::is_inside)?;
        self.between_planes(triangle.primitive, ray, crossing)
    }

    pub fn hit(&mut self, ray: &Ray, sightings: Sightings) -> Option<Hit<'a>> {
        let nearest = self.drawn.primitive(sightings.nearest);
        if let Some(primitive) = nearest {
            if primitive.draw.topology != Topology::Triangles {
                return Some(on_mark(primitive, ray));
            }
            if sightings.is_undisputed()
                && let Some(hit) = self.inside(&Triangle { primitive, corners: primitive.corners() }, ray)
            {
                return Some(hit);
            }
        }
        self.search_around(ray, sightings).or_else(|| {
            // Within an outline, a triangle that cannot be found is likelier than a hole.
            let is_on_outline = sightings.around.contains(&0);
            nearest.filter(|_| !is_on_outline).map(|primitive| near_miss(primitive, ray))
        })
    }

    /// The nearest of what can be reached from each sighting.
    fn search_around(&mut self, ray: &Ray, sightings: Sightings) -> Option<Hit<'a>> {
        let [a, b, c, d] = sightings.around;
        let numbers = [sightings.nearest, a, b, c, d];
        self.tried.clear();
        let mut best: Option<(f64, Hit)> = None;
        for (place, &number) in numbers.iter().enumerate() {
            if numbers[..place].contains(&number) {
                continue;
            }
            let Some(start) = self.drawn.primitive(number) else { continue };
            // Only the device knows where a texture cuts a triangle out, so such a one is a last resort.
            let is_needed = sightings.nearest != 0 && best.is_none();
            if start.draw.topology != Topology::Triangles || (start.draw.is_cut_out && !is_needed) {
                continue;
            }
            let Some((primitive, crossing)) = self.search(start, ray) else { continue };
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

    /// Goes from `start` across each edge that the ray passes outside, but not round a fold of the surface.
    /// What has been tried has led wherever it leads already.
    #[inline(always)]
    fn search(&mut self, start: Primitive<'a>, ray: &Ray) -> Option<(Primitive<'a>, Crossing)> {
        let limit = self.tried.len() + MOST_STEPS;
        self.pending.clear();
        self.pending.push((start, None));
        while let Some((primitive, facing)) = self.pending.pop().filter(|_| self.tried.len() < limit) {
            if self.tried.iter().any(|tried| tried.primitive == primitive) {
                continue;
            }
            let triangle = Triangle { primitive, corners: primitive.corners() };
            let Some(crossing) = ray.cross(triangle.corners) else { continue };
            let is_folded_back = facing.is_some_and(|corner| crossing.weights[corner] < 0.0);
            if is_folded_back {
                continue;
            }
            for corner in (0..3).filter(|&corner| crossing.weights[corner] < -EDGE_TOLERANCE) {
                // Looking a neighbour up is slow, and most have been tried.
                if !self.tried.iter().any(|tried| tried.has_edge_of(&triangle, corner))
                    && let Some((neighbour, facing)) = self.drawn.across(primitive, corner)
                {
                    self.pending.push((neighbour, Some(facing)));
                }
            }
            self.tried.push(triangle);
            if crossing.is_inside() {
                return Some((primitive, crossing));
            }
        }
        None
    }

    #[inline(always)]
    fn between_planes(&self, primitive: Primitive<'a>, ray: &Ray, crossing: Crossing) -> Option<Hit<'a>> {
        let point = ray.at(crossing.along);
        let is_between = self.between_planes.contains(&self.plane_shape.distance(point));
        is_between.then_some(Hit { primitive, point, weights: crossing.weights })
    }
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
