//! Defines a mesh: the contents of one model file, or of one pair of vertex and face arrays.

use std::sync::Arc;

use glam::{DMat4, DVec3};
use rustc_hash::FxHashSet;

use super::bounds::Bounds;
use super::geometry::Geometry;
use super::group::Topology;
use super::positions::{check_position, is_position};
use super::texture::Texture;
use crate::error::{Result, invalid};

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub name: String,
    /// Each instance places a geometry. Only glTF files have more than one.
    pub instances: Vec<Instance>,
    /// The parts are OBJ's groups, glTF's nodes or STL's solids. A name may be empty.
    pub part_names: Vec<String>,
    /// This counts the materials that the file defines, whether they are used or not.
    pub material_count: usize,
    /// These name the defined materials, and then those that are used without being defined. A name may be empty.
    pub material_names: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub geometry: Arc<Geometry>,
    pub mesh_from_geometry: DMat4,
    /// The geometry's parts are numbered from this index within the mesh.
    pub first_part: usize,
}

impl From<Geometry> for Mesh {
    fn from(geometry: Geometry) -> Self {
        let only =
            Instance { geometry: Arc::new(geometry), mesh_from_geometry: DMat4::IDENTITY, first_part: 0 };
        Self { instances: vec![only], part_names: vec![String::new()], ..Self::default() }
    }
}

impl Mesh {
    /// Counts the primitives of one topology, over all instances.
    pub fn count(&self, topology: Topology) -> usize {
        self.instances.iter().map(|instance| instance.geometry.count(topology)).sum()
    }

    /// Returns the names of the parts. A part with no name takes the mesh's name.
    pub fn named_parts(&self) -> Vec<&str> {
        self.part_names.iter().map(|name| if name.is_empty() { self.name.as_str() } else { name }).collect()
    }

    /// Returns the number of parts when parts are materials. Everything that has no material forms one extra, unnamed
    /// part.
    pub fn material_part_count(&self) -> usize {
        let mut groups = self.instances.iter().flat_map(|instance| instance.geometry.groups());
        self.material_names.len() + usize::from(groups.any(|group| group.material.number.is_none()))
    }

    pub fn is_empty(&self) -> bool {
        self.instances.iter().all(|instance| instance.geometry.is_empty())
    }

    pub fn bounds(&self, world_from_mesh: DMat4) -> Bounds {
        let of_instance =
            |instance: &Instance| instance.geometry.bounds(world_from_mesh * instance.mesh_from_geometry);
        self.instances.iter().map(of_instance).fold(Bounds::EMPTY, Bounds::union)
    }

    /// Returns all vertices in the source's order, including unused ones, and repeated for each instance.
    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        self.instances.iter().flat_map(|instance| {
            instance.geometry.vertices().map(|vertex| instance.mesh_from_geometry.transform_point3(vertex))
        })
    }

    /// Visits the triangles in the source's order, each with its indices into [`Mesh::vertices`] and its part.
    pub fn for_each_face(&self, mut visit: impl FnMut([usize; 3], usize)) {
        let mut first_vertex = 0;
        for instance in &self.instances {
            instance.geometry.for_each_face(|corners, part| {
                visit(corners.map(|corner| first_vertex + corner), instance.first_part + part);
            });
            first_vertex += instance.geometry.vertex_count();
        }
    }

    /// Returns each of its textures once.
    pub fn textures(&self) -> Vec<&Arc<Texture>> {
        let mut seen = FxHashSet::default();
        let mut textures = Vec::new();
        for group in self.instances.iter().flat_map(|instance| instance.geometry.groups()) {
            textures
                .extend(group.material.textures(true).filter(|texture| seen.insert(Arc::as_ptr(texture))));
        }
        textures
    }

    /// Returns a mesh with the same faces, parts and materials, and a new position for each of [`Mesh::vertices`].
    pub fn with_vertices(&self, vertices: &[DVec3]) -> Result<Self> {
        let count: usize = self.instances.iter().map(|instance| instance.geometry.vertex_count()).sum();
        if vertices.len() != count {
            return Err(invalid!("the mesh has {count} vertices, but {} were given", vertices.len()));
        }
        let mut mesh = self.clone();
        let mut rest = vertices;
        for instance in &mut mesh.instances {
            let (own, later) = rest.split_at(instance.geometry.vertex_count());
            instance.geometry = Arc::new(instance.geometry.with_vertices(own));
            instance.mesh_from_geometry = DMat4::IDENTITY;
            rest = later;
        }
        mesh.check_vertices().map(|()| mesh)
    }

    /// Validates the vertices. This is for meshes that did not come from a file reader, which does so itself.
    pub fn check_vertices(&self) -> Result<()> {
        let is_doubtful =
            |instance: &&Instance| instance.geometry.vertices().any(|vertex| !is_position(vertex));
        for instance in self.instances.iter().filter(is_doubtful) {
            for primitives in instance.geometry.primitives() {
                for &wedge in primitives.indices.iter() {
                    check_position(primitives.position(wedge)).map_err(|error| {
                        error.in_argument(format_args!("vertex {}", primitives.group.vertex_of(wedge)))
                    })?;
                }
            }
        }
        if self.is_empty() {
            return Err(invalid!("the mesh is empty: it has no triangles, lines or points"));
        }
        Ok(())
    }
}
