//! Flattens the instances of all a scene's objects into one list, and builds the top-level BVH over them.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::geometry::Geometry;
use super::group::Topology;
use super::object::Object;
use super::surface::MeshSurface;
use crate::bvh::{self, SceneBvh};

/// A matrix with a larger condition number than this would lose too much precision when a ray is transformed by its
/// inverse.
const WORST_CONDITION: f64 = 1e6;

/// A hit's instance is an index into [`Scene::instances`](super::Scene::instances).
pub type Bvh = SceneBvh<MeshSurface>;

/// Describes a geometry placed in the world, with the offsets at which its faces, vertices, parts and materials are
/// numbered.
#[derive(Debug)]
pub struct PlacedInstance {
    pub geometry: Arc<Geometry>,
    pub world_from_geometry: DAffine3,
    pub object_id: u32,
    /// These two offsets are within the object's mesh.
    pub first_face: usize,
    pub first_vertex: usize,
    /// These offsets are across all objects, including hidden ones.
    pub first_part: usize,
    pub first_material: usize,
    /// This is the number, within its mesh, of the part that has no material.
    pub no_material: usize,
}

pub(super) fn place(objects: &[Object]) -> Vec<PlacedInstance> {
    let mut placed = Vec::new();
    let (mut first_part, mut first_material) = (0, 0);
    for (index, object) in objects.iter().enumerate() {
        let (mesh, mut first_face, mut first_vertex) = (object.mesh(), 0, 0);
        for instance in mesh.instances.iter().filter(|_| object.is_visible) {
            placed.push(PlacedInstance {
                geometry: instance.geometry.clone(),
                world_from_geometry: DAffine3::from_mat4(object.pose() * instance.mesh_from_geometry),
                object_id: object.id,
                first_face,
                first_vertex,
                first_part: first_part + instance.first_part,
                first_material,
                no_material: mesh.material_names.len(),
            });
            first_face += instance.geometry.count(Topology::Triangles);
            first_vertex += instance.geometry.vertex_count();
        }
        if index + 1 < objects.len() {
            first_part += mesh.part_names.len();
            first_material += mesh.material_part_count();
        }
    }
    placed
}

pub(super) fn build_bvh(placed: &[PlacedInstance]) -> Bvh {
    let has_triangles = |instance: &PlacedInstance| instance.geometry.count(Topology::Triangles) > 0;
    let mut seen = FxHashSet::default();
    let is_new =
        |instance: &&PlacedInstance| has_triangles(instance) && seen.insert(Arc::as_ptr(&instance.geometry));
    Vec::from_iter(placed.iter().filter(is_new)).par_iter().for_each(|instance| _ = instance.geometry.bvh());
    let numbered = (0..).zip(placed).filter(|(_, instance)| has_triangles(instance));
    Bvh::new(numbered.filter_map(|(number, instance)| instance.in_bvh(number)).collect())
}

impl PlacedInstance {
    /// Returns the instance for the BVH, or `None` if the matrix collapses the triangles to no area.
    fn in_bvh(&self, number: u32) -> Option<bvh::Instance<MeshSurface>> {
        let size = |matrix: DMat3| matrix.to_cols_array().into_iter().map(f64::abs).sum::<f64>();
        let linear @ DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.world_from_geometry.matrix3;
        if size(linear) * size(linear.inverse()) < WORST_CONDITION {
            return Some(bvh::Instance::new(number, self.geometry.bvh().clone(), self.world_from_geometry));
        }
        if [x.cross(y), y.cross(z), z.cross(x)] == [DVec3::ZERO; 3] {
            return None;
        }
        // A nearly singular matrix is applied to a copy of the vertices. Any mirroring stays in the matrix, since it
        // decides which side is culled.
        let mirror =
            DMat3::from_diagonal(DVec3::new(if linear.determinant() < 0.0 { -1.0 } else { 1.0 }, 1.0, 1.0));
        let vertices: Vec<_> = self.geometry.vertices().map(|vertex| mirror * linear * vertex).collect();
        let matrix = DAffine3 { matrix3: mirror, ..self.world_from_geometry };
        Some(bvh::Instance::new(number, self.geometry.with_vertices(&vertices).bvh().clone(), matrix))
    }
}
