//! Defines an object, which places a mesh in the world.

use std::sync::Arc;

use glam::{DMat4, Vec4};

use super::bounds::Bounds;
use super::geometry::Geometry;
use super::mesh::Mesh;
use super::positions::check_position;
use crate::error::Result;

#[derive(Clone, Debug)]
pub struct Object {
    /// Ids count from 1.
    pub id: u32,
    /// If this is set, it replaces the mesh's own colours. It is linear, with straight alpha.
    pub color: Option<Vec4>,
    pub is_visible: bool,
    /// If this is given, only these of the scene's lights shine on it. Ambient ones are not counted.
    pub lights: Option<Arc<[u8]>>,
    mesh: Arc<Mesh>,
    world_from_mesh: DMat4,
    /// These are the world-space bounds. They are computed when the mesh or the pose changes, and not for each frame.
    bounds: Bounds,
}

impl Object {
    /// The mesh must not be empty.
    pub fn new(id: u32, mesh: Arc<Mesh>, world_from_mesh: DMat4) -> Result<Self> {
        let bounds = mesh.bounds(world_from_mesh);
        check_position(bounds.min)?;
        check_position(bounds.max)?;
        Ok(Self { id, color: None, is_visible: true, lights: None, mesh, world_from_mesh, bounds })
    }

    pub fn mesh(&self) -> &Arc<Mesh> {
        &self.mesh
    }

    /// Returns the matrix from the mesh's coordinates to the world.
    pub fn pose(&self) -> DMat4 {
        self.world_from_mesh
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Replaces the mesh and the pose. If that fails, the object is unchanged.
    pub fn set_mesh_and_pose(&mut self, mesh: Arc<Mesh>, world_from_mesh: DMat4) -> Result<()> {
        *self = Self {
            color: self.color,
            is_visible: self.is_visible,
            lights: self.lights.clone(),
            ..Self::new(self.id, mesh, world_from_mesh)?
        };
        Ok(())
    }

    /// Returns each geometry of the mesh, with its matrix to the world.
    pub(super) fn placed_geometries(&self) -> impl Iterator<Item = (&Geometry, DMat4)> {
        self.mesh
            .instances
            .iter()
            .map(|instance| (&*instance.geometry, self.world_from_mesh * instance.mesh_from_geometry))
    }
}
