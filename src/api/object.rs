//! Defines the public `Object`, which places a mesh in a scene.

use std::sync::Arc;

use super::mesh::Mesh;
use crate::camera::{affine_from_rows, to_rows};
use crate::error::Result;
use crate::scene::{self, color};

/// One appearance of a [`Mesh`] in a [`Scene`](crate::Scene). A change that fails leaves it as it was.
#[derive(Debug)]
pub struct Object {
    pub(super) object: scene::Object,
    pub(super) warnings: Arc<[String]>,
}

impl Object {
    /// From 1, and never used again in its scene. [`Frame::ids`](crate::Frame::ids) holds it.
    pub fn id(&self) -> u32 {
        self.object.id
    }

    /// With the vertices that it has now.
    pub fn mesh(&self) -> Mesh {
        Mesh { mesh: self.object.mesh().clone(), warnings: self.warnings.clone() }
    }

    /// Its mesh's, before the pose moves them.
    pub fn vertices(&self) -> Vec<[f64; 3]> {
        self.mesh().vertices()
    }

    /// Gives this object's faces other vertices: one for each of [`Object::vertices`]. Normals are computed
    /// afresh. Other objects keep the mesh that they shared with it.
    pub fn set_vertices(&mut self, vertices: &[[f64; 3]]) -> Result<&mut Self> {
        let mesh = self.object.mesh().with_vertices(bytemuck::cast_slice(vertices))?;
        self.object
            .set_mesh_and_pose(Arc::new(mesh), self.object.pose())
            .map_err(|error| error.in_argument("once placed"))?;
        Ok(self)
    }

    /// The matrix from the mesh to the world, by rows.
    pub fn pose(&self) -> [[f64; 4]; 4] {
        to_rows(self.object.pose())
    }

    /// It may also scale, shear or mirror.
    pub fn set_pose(&mut self, rows: [[f64; 4]; 4]) -> Result<&mut Self> {
        let pose = affine_from_rows(rows.as_flattened())?;
        self.object
            .set_mesh_and_pose(self.object.mesh().clone(), pose)
            .map_err(|error| error.in_argument("once placed"))?;
        Ok(self)
    }

    /// `None` where it shows the mesh's own colours.
    pub fn color(&self) -> Option<[u8; 4]> {
        self.object.color.map(color::srgb_from_linear)
    }

    /// sRGB with straight alpha, in place of the mesh's own colours. What a texture cuts out stays cut out.
    pub fn set_color(&mut self, color: Option<[u8; 4]>) -> &mut Self {
        self.object.color = color.map(color::linear_from_srgb);
        self
    }

    /// True until it is hidden.
    pub fn is_visible(&self) -> bool {
        self.object.is_visible
    }

    /// A hidden object is in no output, and cameras and planes that fit the scene leave it out.
    pub fn set_visible(&mut self, is_visible: bool) -> &mut Self {
        self.object.is_visible = is_visible;
        self
    }
}
