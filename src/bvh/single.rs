//! Casts one ray at a time, against eight boxes or four triangles at once.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};
use glam::{DMat3, DVec3, Vec3A};

use super::mesh::{LEAF_TRIANGLES, Leaf, Surface};
use super::oriented::Obb;
use super::query::{Hit, Query, Ray, TIE};
use super::scene::{Instance, SceneBvh};
use super::traversal::{FURTHEST_BOX, LEAST_COMPONENT, Probe, Slabs, Stack, Stacks, Traversal};
use super::tree::{Node, Tree};
use super::triangle::{Setup, sum_of_sizes};

/// The ray is restarted where it passes closest to the tree's origin, so that f32 serves however far off it began.
struct RayProbe {
    slabs: Slabs,
    /// The origin may be off by `error`.
    origin: Vec3A,
    error: f32,
    direction: Vec3A,
    limits: (f32, f32),
    /// These two take a distance along the ray to one along the probe.
    start: f64,
    scale: f64,
}

impl RayProbe {
    /// Returns `None` for a ray that has no direction, or is not finite.
    #[inline(always)]
    fn new(tree: &Tree, ray: &Ray, near: f64, far: f64) -> Option<Self> {
        let (origin, scale) = (ray.origin - tree.origin, ray.direction.abs().max_element());
        let start = -origin.dot(ray.direction) / ray.direction.length_squared();
        let closest = (origin + start * ray.direction).as_vec3a();
        let direction = (ray.direction * scale.recip()).as_vec3a();
        let inverse = inverse_of(direction);
        let error = (1e-14 * origin.abs().max_element()) as f32;
        let slabs = Slabs::new(closest, error, inverse, inverse);
        let near = (((near - start) * scale) as f32).max(-FURTHEST_BOX);
        let mut probe = Self { slabs, origin: closest, error, direction, limits: (near, 0.0), start, scale };
        probe.shorten(far);
        (closest.abs().element_sum() + error < 1e30).then_some(probe)
    }

    #[inline(always)]
    fn shorten(&mut self, far: f64) {
        self.limits.1 = (((far + 2.0 * TIE * far.abs() - self.start) * self.scale) as f32).min(FURTHEST_BOX);
    }
}

impl<S: Simd> Probe<S> for RayProbe {
    #[inline(always)]
    fn slabs(&self) -> &Slabs {
        &self.slabs
    }

    #[inline(always)]
    fn limits(&self) -> (f32, f32) {
        self.limits
    }

    #[inline(always)]
    fn entering(&self, _: &Node, _: usize) -> u64 {
        1
    }

    #[inline(always)]
    fn enters_oriented(&self, _: S, obb: &Obb) -> bool {
        let (bounds, inverse) =
            (obb.seen_from(self.origin, self.error), inverse_of(obb.box_from_tree * self.direction));
        let (low, high) = (bounds.min * inverse, bounds.max * inverse);
        low.min(high).max_element().max(self.limits.0) <= low.max(high).min_element().min(self.limits.1)
    }
}

#[inline(always)]
fn inverse_of(direction: Vec3A) -> Vec3A {
    direction.abs().max(Vec3A::splat(LEAST_COMPONENT)).copysign(direction).recip()
}

impl<M: Surface> SceneBvh<M> {
    /// Returns the nearest hit of a ray in the world, or [`Hit::NONE`].
    pub fn cast(&self, ray: &Ray, query: &Query, stacks: &mut Stacks) -> Hit {
        let mut best = Hit { distance: query.greatest_distance(), ..Hit::NONE };
        dispatch!(Level::new(), simd => self.cast_with(simd, ray, query, stacks, &mut best));
        if best.is_some() { best } else { Hit::NONE }
    }

    #[inline(always)]
    fn cast_with<S: Simd>(&self, simd: S, ray: &Ray, query: &Query, stacks: &mut Stacks, best: &mut Hit) {
        if let [only] = &self.instances[..] {
            return only.cast(simd, ray, query, &mut stacks.mesh, best);
        }
        let Some(mut probe) = RayProbe::new(&self.tree, ray, query.least_distance(), best.distance) else {
            return;
        };
        let mut traversal = Traversal::of_scene(simd, &self.tree, &probe, &mut stacks.scene);
        while let Some((leaf, _)) = traversal.next_leaf(simd, &probe) {
            self.instances[leaf].cast(simd, ray, query, &mut stacks.mesh, best);
            probe.shorten(best.distance);
        }
    }
}

impl<M: Surface> Instance<M> {
    #[inline(always)]
    fn cast<S: Simd>(&self, simd: S, ray: &Ray, query: &Query, stack: &mut Stack, best: &mut Hit) {
        let ray = Ray { origin: self.point(ray.origin), direction: self.direction(ray.direction) };
        let mesh = &*self.mesh;
        let Some(mut probe) = RayProbe::new(&mesh.tree, &ray, query.least_distance(), best.distance) else {
            return;
        };
        let mut traversal = Traversal::of_mesh(simd, mesh, &probe, stack);
        while let Some((leaf, _)) = traversal.next_leaf(simd, &probe) {
            let leaf = &mesh.leaves[leaf];
            self.intersect_one(
                leaf,
                &mesh.set_up(simd, leaf, ray.origin),
                ray.direction.to_array(),
                query,
                best,
            );
            probe.shorten(best.distance);
        }
    }

    /// Returns how far a triangle's plane lies from the ray's origin, in the world.
    #[inline(always)]
    fn distance_from_plane<S: Simd>(&self, setup: &Setup<f64x4<S>>, slot: usize) -> f64 {
        let normal = DMat3::from_cols_array_2d(&self.rows) * DVec3::from(setup.normal.map(|row| row[slot]));
        setup.offset[slot].abs() / normal.length()
    }

    /// Tests one ray against all of a leaf's triangles. Its direction is in the mesh's space.
    #[inline(always)]
    pub(super) fn intersect_one<S: Simd>(
        &self,
        leaf: &Leaf,
        setup: &Setup<f64x4<S>>,
        [x, y, z]: [f64; 3],
        query: &Query,
        best: &mut Hit,
    ) {
        let simd = setup.offset.token();
        let direction = [f64x4::splat(simd, x), f64x4::splat(simd, y), f64x4::splat(simd, z)];
        let crossing = setup.cross(direction, sum_of_sizes(direction));
        let mut inside = crossing.is_inside().to_bitmask();
        while inside != 0 {
            let slot = inside.trailing_zeros() as usize % LEAF_TRIANGLES;
            inside &= inside - 1;
            let (face, determinant) = (leaf.faces[slot], crossing.determinant[slot]);
            let hit = Hit::new(setup.offset[slot] / determinant, self.number, face & Leaf::FACE);
            let is_culled =
                determinant * self.culled_sign(query.culling) > 0.0 && face & Leaf::DOUBLE_SIDED == 0;
            let weights = crossing.weights.map(|weight| weight[slot] / determinant);
            if hit.distance >= query.least_distance()
                && !is_culled
                && hit.beats(best)
                && (query.clearance == 0.0 || self.distance_from_plane(setup, slot) > query.clearance)
                && self.mesh.is_solid(face, weights, query.hits_clear_texels)
            {
                *best = hit;
            }
        }
    }
}
