//! Builds a `Mesh` from a caller's arrays.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use crate::error::{Result, invalid};
use crate::formats::model::check_count;
use crate::scene::{self, Alpha, Geometry, Group, Image, Material, Texture, Topology};

/// Width, height and pixels.
type Picture<'a> = (u32, u32, Cow<'a, [[u8; 4]]>);

/// A mesh as a caller has it. What is owned is taken over, and not copied.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct MeshArrays<'a> {
    pub vertices: Cow<'a, [[f64; 3]]>,
    /// Three for each face, or two for each line. With none, it is a cloud.
    pub indices: Cow<'a, [u32]>,
    pub is_lines: bool,
    pub colors: Option<Cow<'a, [[u8; 4]]>>,
    /// The colours are the faces', and not the vertices'.
    pub colors_faces: bool,
    pub normals: Option<Cow<'a, [[f32; 3]]>>,
    pub uvs: Option<Cow<'a, [[f32; 2]]>>,
    pub texture: Option<Picture<'a>>,
}

impl MeshArrays<'_> {
    /// `adjust` has the last word on its material.
    pub(super) fn into_mesh(self, adjust: impl FnOnce(&mut Group)) -> Result<scene::Mesh> {
        let topology = if self.is_lines { Topology::Lines } else { Topology::Triangles };
        let (vertex_count, face_count) = (self.vertices.len(), self.indices.len() / topology.corners());
        check_count(vertex_count, "vertices")
            .and(check_count(face_count, "faces"))
            .map_err(|error| invalid!("{error}"))?;
        if let Some(corner) = self.indices.iter().position(|&vertex| vertex as usize >= vertex_count) {
            let (face, vertex) = (corner / topology.corners(), self.indices[corner]);
            return Err(invalid!(
                "face {face} uses vertex {vertex}, but there are only {vertex_count}, counted from 0"
            ));
        }
        if self.texture.is_some() != self.uvs.is_some() {
            return Err(invalid!("a texture and its coordinates go together: give both ‹texture› and ‹uvs›"));
        }

        let vertices = (vertex_count, "vertices");
        let colored = if self.colors_faces { (face_count, "faces") } else { vertices };
        let colors = attribute(self.colors, colored, "colour", Some)?;
        let finite = |uv| Some(Vec2::from(uv)).filter(|uv| uv.is_finite());
        let mut group = Group {
            topology,
            indices: self.indices.into_owned().into(),
            normals: attribute(self.normals, vertices, "normal", |normal| {
                Vec3::from(normal).try_normalize()
            })?,
            uvs: attribute(self.uvs, vertices, "texture coordinate", finite)?,
            material: material(&colors, self.texture)?,
            colors,
            ..Group::default()
        };
        if face_count == 0 {
            group = group.into_cloud(vertex_count);
        } else if self.colors_faces {
            group = with_colored_faces(group);
        }
        adjust(&mut group);
        let positions: Vec<DVec3> = bytemuck::cast_vec(self.vertices.into_owned());
        let mesh = scene::Mesh { name: "mesh".into(), ..Geometry::of(positions, vec![group]).into() };
        mesh.check_vertices().map(|()| mesh)
    }
}

/// `convert` gives `None` for a value that cannot be used.
fn attribute<T: Copy + std::fmt::Debug, U>(
    given: Option<Cow<[T]>>,
    (count, owners): (usize, &str),
    name: &str,
    convert: impl Fn(T) -> Option<U>,
) -> Result<Vec<U>> {
    let Some(values) = given else { return Ok(Vec::new()) };
    if values.len() != count {
        return Err(invalid!("{count} {owners} need a {name} each, but there are {}", values.len()));
    }
    let checked = |(vertex, value): (usize, T)| {
        convert(value).ok_or_else(|| invalid!("vertex {vertex}: {value:?} is no {name}"))
    };
    values.into_owned().into_iter().enumerate().map(checked).collect()
}

fn material(colors: &[[u8; 4]], texture: Option<Picture>) -> Result<Material> {
    let alpha = colors.iter().any(|color| color[3] < 255).then_some(Alpha::Blend);
    let Some((width, height, pixels)) = texture else {
        return Ok(Material { alpha, ..Material::fallback(!colors.is_empty()) });
    };
    if pixels.is_empty() || u64::from(width) * u64::from(height) != pixels.len() as u64 {
        return Err(invalid!("the texture is {width}x{height}, but {} pixels were given", pixels.len()));
    }
    let image = Arc::new(Image { width, height, pixels: pixels.into_owned() });
    let texture = Texture::new(true, move || Ok(image.clone()));
    Ok(Material { texture: Some(Arc::new(texture)), alpha, ..Material::fallback(true) })
}

/// Each corner becomes a wedge of its own, with its face's colour.
fn with_colored_faces(group: Group) -> Group {
    fn at_corners<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
        indices.iter().filter_map(|&vertex| values.get(vertex as usize).copied()).collect()
    }
    let corners = 0..group.indices.len();
    Group {
        normals: at_corners(&group.normals, &group.indices),
        uvs: at_corners(&group.uvs, &group.indices),
        colors: corners.clone().map(|corner| group.colors[corner / group.topology.corners()]).collect(),
        indices: Arc::new(corners.map(|corner| corner as u32).collect()),
        wedge_vertices: Some(group.indices.to_vec()),
        ..group
    }
}
