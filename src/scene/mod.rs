//! Meshes, materials, placed objects and bounds. Plain data.

mod bounds;
pub mod color;
mod depths;
mod material;
mod mesh;
mod normals;
mod pick;
mod z_fighting;

use glam::{DMat4, DVec3};

pub use bounds::Bounds;
pub use material::{Alpha, Filter, Material, Sampler, Texture, Wrap};
pub use mesh::{Mesh, MeshData, Topology, typical_position};
pub use z_fighting::z_fighting_scene;

/// One appearance of a mesh in the world.
#[derive(Clone, Copy, Debug)]
pub struct Object {
    /// An index into [`Scene::meshes`].
    pub mesh: usize,
    /// From the file's coordinates, not yet counting the mesh's own origin.
    pub world_from_model: DMat4,
    /// Which model it came from, from 1.
    pub id: u32,
}

#[derive(Debug, Default)]
pub struct Scene {
    pub name: String,
    pub meshes: Vec<Mesh>,
    pub objects: Vec<Object>,
    /// Every vertex of the files, in their order and in the world. Empty unless asked for.
    pub file_vertices: Vec<DVec3>,
    pub material_count: usize,
    pub texture_count: usize,
}

impl Scene {
    /// Shows each mesh once, where it is.
    pub fn from_meshes(meshes: Vec<Mesh>) -> Self {
        let objects =
            (0..meshes.len()).map(|mesh| Object { mesh, world_from_model: DMat4::IDENTITY, id: 1 }).collect();
        Self { meshes, objects, ..Self::default() }
    }

    /// Adds a model, and gives its objects the next id.
    pub fn place(&mut self, model: Scene, world_from_model: DMat4) {
        let id = self.objects.last().map_or(1, |object| object.id + 1);
        if id == 1 {
            self.name = model.name;
        }
        self.objects.extend(model.objects.iter().map(|object| Object {
            mesh: self.meshes.len() + object.mesh,
            world_from_model: world_from_model * object.world_from_model,
            id,
        }));
        self.meshes.extend(model.meshes);
        self.file_vertices
            .extend(model.file_vertices.iter().map(|&vertex| world_from_model.transform_point3(vertex)));
        self.material_count += model.material_count;
        self.texture_count += model.texture_count;
    }

    /// Each object's mesh, with the matrix from its stored positions to the world.
    pub fn placed_meshes(&self) -> impl Iterator<Item = (&Mesh, DMat4)> {
        self.objects.iter().map(|object| {
            let mesh = &self.meshes[object.mesh];
            (mesh, object.world_from_model * DMat4::from_translation(mesh.origin))
        })
    }

    /// The tightest box, which for a rotated object takes a visit to each vertex.
    pub fn bounds(&self) -> Bounds {
        let of_object = |object: &Object| {
            let (mesh, matrix) = (&self.meshes[object.mesh], object.world_from_model);
            let to_world = |point| matrix.transform_point3(point);
            let keeps_axes =
                (0..3).all(|axis| matrix.col(axis).cmpne(glam::DVec4::ZERO).bitmask().count_ones() <= 1);
            if keeps_axes {
                Bounds::of(mesh.bounds.corners().map(to_world))
            } else {
                Bounds::of(mesh.positions.iter().map(|position| to_world(mesh.origin + position.as_dvec3())))
            }
        };
        self.objects.iter().map(of_object).fold(Bounds::EMPTY, Bounds::union)
    }

    pub fn count(&self, topology: Topology) -> usize {
        self.placed_meshes()
            .filter(|(mesh, _)| mesh.topology == topology)
            .map(|(mesh, _)| mesh.primitives())
            .sum()
    }

    pub fn area(&self) -> f64 {
        let of_mesh = |(mesh, matrix): (&Mesh, DMat4)| -> f64 {
            let doubled = mesh.triangles().iter().map(|triangle| {
                let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize].as_dvec3());
                matrix.transform_vector3(b - a).cross(matrix.transform_vector3(c - a)).length()
            });
            doubled.sum::<f64>() / 2.0
        };
        self.placed_meshes().map(of_mesh).sum::<f64>() + 0.0
    }
}
