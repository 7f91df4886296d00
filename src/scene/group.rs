//! Defines a group: primitives that share one topology and one material.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::material::Material;
use super::positions::Positions;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Topology {
    Points = 1,
    Lines = 2,
    #[default]
    Triangles = 3,
}

impl Topology {
    pub fn corners(self) -> usize {
        self as usize
    }
}

/// Selects how triangles that have no normals get them.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Smoothing {
    #[default]
    KeepsCreases,
    /// Each wedge gets one normal, however sharp the corner is.
    Everywhere,
    /// No normals are computed.
    Off,
}

/// Holds primitives of one topology and material. Their corners are *wedges*. A wedge is a vertex together with one
/// set of attributes, so a vertex on a texture seam has several.
#[derive(Debug, Default)]
pub struct Group {
    pub topology: Topology,
    pub material: Material,
    /// These give the wedge at each corner of each primitive.
    pub indices: Arc<Vec<u32>>,
    /// This is the index of the geometry's vertex list that the group uses.
    pub vertex_list: usize,
    /// This gives the vertex of each wedge. It is `None` if wedges and vertices correspond one to one.
    pub wedge_vertices: Option<Vec<u32>>,
    /// Each attribute is empty, or has an entry for each wedge.
    pub normals: Vec<Vec3>,
    /// Each tangent has the sign of its bitangent in w, as in glTF. If there are none, the shader derives them for a
    /// normal map.
    pub tangents: Vec<Vec4>,
    pub uvs: Vec<Vec2>,
    /// These are the texture coordinates of each of the material's maps. They are stored only if any differs from
    /// `uvs`.
    pub map_uvs: Vec<[Vec2; 4]>,
    /// Vertex colours are sRGB, with straight alpha.
    pub colors: Vec<[u8; 4]>,
    /// This is true for a triangle soup, such as STL's, in which faces share no vertices. They are welded for drawing.
    pub is_soup: bool,
    pub smoothing: Smoothing,
}

impl Group {
    /// Turns the group into a point cloud of all its vertices.
    pub fn into_cloud(self, vertex_count: usize) -> Self {
        Self { topology: Topology::Points, indices: Arc::new((0..vertex_count as u32).collect()), ..self }
    }

    pub fn primitive_count(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    #[inline]
    pub fn vertex_of(&self, wedge: u32) -> u32 {
        self.wedge_vertices.as_ref().map_or(wedge, |vertices| vertices[wedge as usize])
    }

    /// Returns a primitive's three wedges. For a line the last one is repeated, and for a point all three are the
    /// same.
    #[inline(always)]
    pub fn wedges_of(&self, primitive: usize) -> [u32; 3] {
        let count = self.topology.corners();
        let wedges = &self.indices[primitive * count..][..count];
        [wedges[0], wedges[count / 2], wedges[count - 1]]
    }

    #[inline(always)]
    pub fn vertices_of(&self, [a, b, c]: [u32; 3]) -> [u32; 3] {
        [self.vertex_of(a), self.vertex_of(b), self.vertex_of(c)]
    }
}

/// Gives access to a group's primitives together with their positions. A scan's missing points are left out.
pub struct Primitives<'a> {
    pub group: &'a Group,
    pub indices: Cow<'a, [u32]>,
    positions: &'a Positions,
}

impl<'a> Primitives<'a> {
    pub fn new(group: &'a Group, positions: &'a Positions) -> Self {
        let mut indices = Cow::Borrowed(group.indices.as_slice());
        let is_finite = |wedge: &u32| positions.get(group.vertex_of(*wedge)).is_finite();
        if group.topology == Topology::Points && !indices.iter().all(is_finite) {
            indices.to_mut().retain(is_finite);
        }
        Self { group, indices, positions }
    }

    pub fn wedge_count(&self) -> usize {
        self.group.wedge_vertices.as_ref().map_or(self.positions.count(), Vec::len)
    }

    #[inline]
    pub fn position(&self, wedge: u32) -> DVec3 {
        self.positions.get(self.group.vertex_of(wedge))
    }

    /// Returns the positions of the wedges that some primitive uses.
    pub fn used_positions(&self) -> impl Iterator<Item = DVec3> {
        let mut is_used = vec![false; self.wedge_count()];
        for &wedge in self.indices.iter() {
            is_used[wedge as usize] = true;
        }
        (0..).zip(is_used).filter(|&(_, is_used)| is_used).map(|(wedge, _)| self.position(wedge))
    }

    /// Returns the corners of each triangle, or nothing if the group has another topology.
    pub fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        let triangles =
            if self.group.topology == Topology::Triangles { self.indices.as_chunks().0 } else { &[] };
        triangles.iter().map(|triangle| triangle.map(|wedge| self.position(wedge)))
    }
}
