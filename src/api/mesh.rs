use std::path::Path;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use crate::error::{Result, invalid};
use crate::formats::model::{self, Loader, check_count};
use crate::scene::{self, Alpha, Geometry, Group, Image, Material, Texture};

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
        MeshBuilder { vertices, faces, colors: None, normals: None, uvs: None, texture: None }
    }

    /// Reads OBJ, PLY, STL, glTF, GLB, OFF or XYZ, gzipped or not, or the points of a COLMAP folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut loader = Loader::default();
        let mesh = model::open(path.as_ref(), &mut loader)?;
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
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct MeshBuilder<'a> {
    vertices: &'a [[f64; 3]],
    faces: &'a [[u32; 3]],
    colors: Option<&'a [[u8; 4]]>,
    normals: Option<&'a [[f32; 3]]>,
    uvs: Option<&'a [[f32; 2]]>,
    texture: Option<(u32, u32, &'a [[u8; 4]])>,
}

impl<'a> MeshBuilder<'a> {
    /// sRGB, with straight alpha. They multiply any texture.
    pub fn colors(self, colors: &'a [[u8; 4]]) -> Self {
        Self { colors: Some(colors), ..self }
    }

    /// Without them, normals are smooth but for creases over 40°.
    pub fn normals(self, normals: &'a [[f32; 3]]) -> Self {
        Self { normals: Some(normals), ..self }
    }

    /// `pixels` are sRGB with straight alpha, along rows from the top left, which is (0, 0) in `uvs`.
    pub fn texture(self, uvs: &'a [[f32; 2]], width: u32, height: u32, pixels: &'a [[u8; 4]]) -> Self {
        Self { uvs: Some(uvs), texture: Some((width, height, pixels)), ..self }
    }

    /// Checks the arrays, and copies them.
    pub fn build(self) -> Result<Mesh> {
        self.check_faces()?;
        let mut group = Group {
            indices: self.faces.as_flattened().to_vec().into(),
            colors: self.attribute(self.colors, "colour", Some)?,
            normals: self.attribute(self.normals, "normal", |normal| Vec3::from(normal).try_normalize())?,
            uvs: self.attribute(self.uvs, "texture coordinate", |uv| {
                Some(Vec2::from(uv)).filter(|uv| uv.is_finite())
            })?,
            material: self.material()?,
            ..Group::default()
        };
        if self.faces.is_empty() {
            group = group.into_cloud(self.vertices.len());
        }
        let positions: Vec<_> = self.vertices.iter().copied().map(DVec3::from).collect();
        let mesh = scene::Mesh { name: "mesh".into(), ..Geometry::of(positions, vec![group]).into() };
        mesh.check_vertices()?;
        Ok(Mesh { mesh: Arc::new(mesh), warnings: Arc::default() })
    }

    fn check_faces(&self) -> Result<()> {
        let count = self.vertices.len();
        check_count(count, "vertices")
            .and(check_count(self.faces.len(), "faces"))
            .map_err(|error| invalid!("{error}"))?;
        for (number, face) in self.faces.iter().enumerate() {
            if let Some(vertex) = face.iter().find(|&&vertex| vertex as usize >= count) {
                return Err(invalid!(
                    "face {number} uses vertex {vertex}, but there are only {count}, counted from 0"
                ));
            }
        }
        Ok(())
    }

    /// `convert` gives `None` for a value that cannot be used.
    fn attribute<T: Copy + std::fmt::Debug, U>(
        &self,
        given: Option<&[T]>,
        name: &str,
        convert: impl Fn(T) -> Option<U>,
    ) -> Result<Vec<U>> {
        let Some(values) = given else { return Ok(Vec::new()) };
        if values.len() != self.vertices.len() {
            return Err(invalid!(
                "{} vertices need a {name} each, but there are {}",
                self.vertices.len(),
                values.len()
            ));
        }
        let checked = |(vertex, &value): (usize, &T)| {
            convert(value).ok_or_else(|| invalid!("vertex {vertex}: {value:?} is no {name}"))
        };
        values.iter().enumerate().map(checked).collect()
    }

    fn material(&self) -> Result<Material> {
        let is_translucent = self.colors.is_some_and(|colors| colors.iter().any(|color| color[3] < 255));
        let alpha = is_translucent.then_some(Alpha::Blend);
        let Some((width, height, pixels)) = self.texture else {
            return Ok(Material { alpha, ..Material::fallback(self.colors.is_some()) });
        };
        if pixels.is_empty() || u64::from(width) * u64::from(height) != pixels.len() as u64 {
            return Err(invalid!("the texture is {width}x{height}, but {} pixels were given", pixels.len()));
        }
        let image = Image { width, height, pixels: pixels.to_vec() };
        let texture = Texture::new(true, move || Ok(image));
        Ok(Material { texture: Some(Arc::new(texture)), alpha, ..Material::fallback(true) })
    }
}
