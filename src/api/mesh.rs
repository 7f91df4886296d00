//! Defines the public `Mesh`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mesh_arrays::MeshArrays;
use crate::error::Result;
use crate::formats::model::{self, Loader};
use crate::scene;

/// Vertices and faces, with their colours and textures. It never changes, and a clone shares its memory.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(super) mesh: Arc<scene::Mesh>,
    pub(super) warnings: Arc<[String]>,
}

impl Mesh {
    /// Each face counts into `vertices`, from 0. With no faces it is a cloud, in which a vertex that is not
    /// finite is a hole.
    pub fn new(vertices: &[[f64; 3]], faces: &[[u32; 3]]) -> Result<Self> {
        Self::builder(vertices, faces).build()
    }

    /// As [`Mesh::new`], for a mesh with colours, normals or a texture.
    pub fn builder<'a>(vertices: &'a [[f64; 3]], faces: &'a [[u32; 3]]) -> MeshBuilder<'a> {
        MeshBuilder(MeshArrays {
            vertices: vertices.into(),
            indices: faces.as_flattened().into(),
            ..MeshArrays::default()
        })
    }

    /// Reads OBJ, PLY, STL, glTF, GLB, OFF or XYZ, gzipped or not, or the points of a COLMAP folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::load(path.as_ref(), None, Loader::default())
    }

    /// As [`Mesh::open`], which reads a glTF's buffers only from under the model's own folder. Here they may also lie
    /// anywhere under the folder `root`.
    pub fn open_under(path: impl AsRef<Path>, root: impl AsRef<Path>) -> Result<Self> {
        Self::load(path.as_ref(), Some(root.as_ref().into()), Loader::default())
    }

    pub(super) fn of(mesh: scene::Mesh) -> Self {
        Self { mesh: Arc::new(mesh), warnings: Arc::default() }
    }

    pub(super) fn load(path: &Path, root: Option<PathBuf>, mut loader: Loader) -> Result<Self> {
        loader.set_root(root.as_deref())?;
        let mesh = model::open(path, &mut loader)?;
        Ok(Self { mesh: Arc::new(mesh), warnings: loader.into_warnings().take().into() })
    }

    /// What was wrong with its file but did not stop it opening. A texture that is damaged past its header is
    /// told only by [`Scene::warnings`](crate::Scene::warnings).
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// In the file's or the caller's order, used or not. glTF's are listed for each primitive of each node.
    pub fn vertices(&self) -> Vec<[f64; 3]> {
        self.mesh.vertices().map(Into::into).collect()
    }

    /// The triangles, in the file's or the caller's order. A face of more corners is several; lines and points
    /// are none.
    pub fn faces(&self) -> Vec<[u32; 3]> {
        let mut faces = Vec::new();
        self.mesh.for_each_face(|corners, _| faces.push(corners.map(|corner| corner as u32)));
        faces
    }

    /// The names of OBJ's groups, glTF's nodes or STL's solids. What has no name takes the file's.
    pub fn parts(&self) -> Vec<&str> {
        self.mesh.named_parts()
    }

    /// For each of [`Mesh::faces`], its place in [`Mesh::parts`].
    pub fn face_parts(&self) -> Vec<u32> {
        let mut parts = Vec::new();
        self.mesh.for_each_face(|_, part| parts.push(part as u32));
        parts
    }
}

/// From [`Mesh::builder`]. Each attribute has one entry for each vertex.
#[derive(Clone, Debug)]
#[must_use]
pub struct MeshBuilder<'a>(MeshArrays<'a>);

impl<'a> MeshBuilder<'a> {
    /// sRGB, with straight alpha. They multiply any texture.
    pub fn colors(self, colors: &'a [[u8; 4]]) -> Self {
        Self(MeshArrays { colors: Some(colors.into()), ..self.0 })
    }

    /// Without them, normals are smooth but for creases over 40°.
    pub fn normals(self, normals: &'a [[f32; 3]]) -> Self {
        Self(MeshArrays { normals: Some(normals.into()), ..self.0 })
    }

    /// `pixels` are sRGB with straight alpha, along rows from the top left, which is (0, 0) in `uvs`.
    pub fn texture(self, uvs: &'a [[f32; 2]], width: u32, height: u32, pixels: &'a [[u8; 4]]) -> Self {
        Self(MeshArrays { uvs: Some(uvs.into()), texture: Some((width, height, pixels.into())), ..self.0 })
    }

    /// Checks the arrays, and copies them.
    pub fn build(self) -> Result<Mesh> {
        self.0.into_mesh(|_| {}).map(Mesh::of)
    }
}
