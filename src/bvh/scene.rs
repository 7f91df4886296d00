//! Builds the top level of the BVH, over instances of meshes.

use std::sync::Arc;

use glam::{BVec3, DAffine3, DMat3, DVec3};

use super::build::{Item, build};
use super::mesh::{LEAF_TRIANGLES, Leaf, MeshBvh, Surface};
use super::query::{Culling, Hit, Query, Ray};
use super::tree::{Aabb, Tree};
use super::triangle::{distance_to_plane, dot};

#[derive(Debug)]
pub struct Instance<M> {
    pub mesh: Arc<MeshBvh<M>>,
    /// Hits report this number, and of two at one distance the lower wins.
    pub number: u32,
    /// These are the rows of the matrix that takes a direction from the world to the mesh.
    pub(super) rows: [[f64; 3]; 3],
    /// This is where the mesh's zero lies in the world.
    position: DVec3,
    is_mirrored: bool,
}

impl<M: Surface> Instance<M> {
    /// The matrix must have an inverse.
    pub fn new(number: u32, mesh: Arc<MeshBvh<M>>, world_from_mesh: DAffine3) -> Self {
        let DAffine3 { matrix3, translation } = world_from_mesh;
        let rows = matrix3.inverse().transpose().to_cols_array_2d();
        Self { mesh, number, rows, position: translation, is_mirrored: matrix3.determinant() < 0.0 }
    }

    /// Takes a direction from the world to the mesh.
    #[inline(always)]
    pub fn direction(&self, direction: DVec3) -> DVec3 {
        let (rows, direction) = (&self.rows, direction.to_array());
        DVec3::new(dot(rows[0], direction), dot(rows[1], direction), dot(rows[2], direction))
    }

    /// Takes a point from the world to the mesh. Subtracting first keeps the digits of map coordinates.
    #[inline(always)]
    pub fn point(&self, point: DVec3) -> DVec3 {
        self.direction(point - self.position)
    }

    /// Returns the sign of the determinant on the side that is culled, or 0 if none is.
    #[inline(always)]
    pub fn culled_sign(&self, culling: Culling) -> f64 {
        let handedness = if self.is_mirrored { -1.0 } else { 1.0 };
        match culling {
            Culling::None => 0.0,
            Culling::Back => 1.0,
            Culling::Clockwise => handedness,
            Culling::Anticlockwise => -handedness,
        }
    }

    fn bounds_in_world(&self) -> [DVec3; 2] {
        let world_from_mesh = DMat3::from_cols_array_2d(&self.rows).transpose().inverse();
        let Tree { origin, bounds, .. } = &self.mesh.tree;
        let corners = [bounds.min, bounds.max].map(|corner| origin + corner.as_dvec3());
        transformed(corners, |corner| world_from_mesh * corner + self.position)
    }
}

/// Returns a box round another that has been moved, with a margin for the rounding of f64.
fn transformed([min, max]: [DVec3; 2], transform: impl Fn(DVec3) -> DVec3) -> [DVec3; 2] {
    let corner = |bits: u8| DVec3::select(BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), max, min);
    let corners = (0..8).map(corner).map(transform);
    let [min, max] = corners.fold([DVec3::MAX, DVec3::MIN], |[min, max], at| [min.min(at), max.max(at)]);
    let margin = 1e-12 * min.abs().max(max.abs()).max_element();
    [min - margin, max + margin]
}

#[derive(Debug)]
pub struct SceneBvh<M> {
    pub tree: Tree,
    /// Each is one leaf, and they are in the order of the leaves.
    pub instances: Vec<Instance<M>>,
}

impl<M: Surface> SceneBvh<M> {
    pub fn new(mut instances: Vec<Instance<M>>) -> Self {
        let origin = instances.get(instances.len() / 2).map_or(DVec3::ZERO, |middle| {
            let [min, max] = middle.bounds_in_world();
            min.midpoint(max)
        });
        let item = |(index, instance): (u32, &Instance<M>)| {
            let [min, max] = instance.bounds_in_world();
            Item::new(index, Aabb::new(min - origin, max - origin))
        };
        let mut items: Vec<Item> = (0..).zip(&instances).map(item).collect();
        let (tree, _) = build(origin, &mut items, 1);
        let mut unsorted: Vec<_> = instances.drain(..).map(Some).collect();
        let sorted = items.iter().filter_map(|item| unsorted[item.number as usize].take());
        Self { tree, instances: sorted.collect() }
    }

    /// Returns the query for a ray that must not hit a surface that it starts on.
    #[inline]
    pub fn query_leaving(&self, origin: DVec3, near: f64, far: f64) -> Query {
        // This is several hundred times the rounding of a point on any triangle.
        let clearance = 1e-13 * (origin.abs().max_element() + f64::from(self.tree.bounds.reach()));
        Query { clearance, ..Query::between(near, far) }
    }

    /// Returns false only if no triangle touches the box from `min` to `max`, which is in the world.
    pub fn may_touch(&self, min: DVec3, max: DVec3) -> bool {
        self.tree.any_leaf_in(min, max, |leaf| {
            let instance = &self.instances[leaf];
            let [min, max] = transformed([min, max], |corner| instance.point(corner));
            instance.mesh.tree.any_leaf_in(min, max, |_| true)
        })
    }

    /// Returns the hit of a ray that is known to meet one triangle first, as a cast on the CPU would give it.
    /// `instance` is a leaf of the top level, and `slot` counts through the leaves of its mesh, four to each.
    #[inline]
    pub fn hit_on(&self, ray: &Ray, instance: usize, slot: usize) -> Option<Hit> {
        let instance = self.instances.get(instance)?;
        let (leaf, slot) = (instance.mesh.leaves.get(slot / LEAF_TRIANGLES)?, slot % LEAF_TRIANGLES);
        let corners = leaf.corners.map(|row| instance.mesh.surface.vertex(row[slot]).to_array());
        let (origin, direction) = (instance.point(ray.origin), instance.direction(ray.direction));
        let distance = distance_to_plane(corners, origin.to_array(), direction.to_array());
        Some(Hit::new(distance, instance.number, leaf.faces[slot] & Leaf::FACE))
    }
}
