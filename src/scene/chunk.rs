//! Turns a group of primitives into chunks that are ready to draw: welded, given normals, split to a size limit, and
//! converted to f32.
//!
//! Primitives keep their order, and a group's chunks are consecutive. So primitive n of the chunks is primitive n of
//! the group, except that a scan's missing points are left out.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::bounds::Bounds;
use super::color::{linear_from_srgb, srgb_from_linear};
use super::group::{Primitives, Smoothing, Topology};
use super::material::Material;
use super::{normals, weld};

/// This keeps each of a chunk's buffers under the 128 MiB that every WebGPU device can bind.
pub const MAX_PRIMITIVES: usize = 1 << 21;

/// Selects whether chunks get normals. Normals take longer to compute than everything else, so only shaded pictures
/// ask for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Bare,
    WithNormals,
}

/// Holds the arrays of one draw call, with no unused vertices. The GPU keeps one copy of each array, however many
/// chunks share it.
#[derive(Debug)]
pub struct Chunk {
    pub topology: Topology,
    pub material: Material,
    /// `positions` are relative to this point, so that large coordinates, such as a map's, keep their millimetres in
    /// f32.
    pub origin: DVec3,
    /// These are the exact bounds. Unlike `positions`, they are not relative to `origin`.
    pub bounds: Bounds,
    pub positions: Arc<Vec<Vec3>>,
    pub normals: Arc<Vec<Vec3>>,
    pub tangents: Arc<Vec<Vec4>>,
    pub uvs: Arc<Vec<Vec2>>,
    pub map_uvs: Arc<Vec<[Vec2; 4]>>,
    pub colors: Arc<Vec<[u8; 4]>>,
    pub indices: Arc<Vec<u32>>,
    /// These are the index of the chunk's group in its geometry, and the index in that group of the chunk's first
    /// primitive.
    pub group: usize,
    pub first: usize,
}

/// Describes a point on a primitive, by three of a chunk's vertices and their barycentric weights.
#[derive(Clone, Copy)]
pub struct Blend(pub [u32; 3], pub Vec3);

impl Blend {
    pub fn of<T: std::ops::Mul<f32, Output = T> + std::iter::Sum>(self, value: impl Fn(usize) -> T) -> T {
        (0..3).map(|corner| value(self.0[corner] as usize) * self.1[corner]).sum()
    }
}

impl Chunk {
    /// Returns a chunk of unconnected primitives, whose vertices are interpolated from this chunk at `points`.
    pub fn resampled(&self, points: &[Blend]) -> Self {
        fn each<T, U>(source: &[T], points: &[Blend], at: impl Fn(&[T], Blend) -> U) -> Arc<Vec<U>> {
            Arc::new(points.iter().filter(|_| !source.is_empty()).map(|&point| at(source, point)).collect())
        }
        Self {
            material: self.material.clone(),
            positions: each(&self.positions, points, |own, point| point.of(|at| own[at])),
            normals: each(&self.normals, points, |own, point| point.of(|at| own[at])),
            tangents: each(&self.tangents, points, |own, point| point.of(|at| own[at])),
            uvs: each(&self.uvs, points, |own, point| point.of(|at| own[at])),
            map_uvs: each(&self.map_uvs, points, |own, point| {
                [0, 1, 2, 3].map(|map| point.of(|at| own[at][map]))
            }),
            colors: each(&self.colors, points, |own, point| {
                srgb_from_linear(point.of(|at| linear_from_srgb(own[at])))
            }),
            indices: Arc::new((0..points.len() as u32).collect()),
            ..*self
        }
    }

    pub fn triangles(&self) -> &[[u32; 3]] {
        if self.topology == Topology::Triangles { self.indices.as_chunks().0 } else { &[] }
    }

    /// Returns each edge of the triangles once, with its smaller vertex index first.
    pub fn edges(&self) -> Vec<[u32; 2]> {
        let edges = self.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        let mut edges: Vec<_> = edges.map(|(from, to)| [from.min(to), from.max(to)]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    pub(super) fn reusable(&self) -> ReusableArrays {
        ReusableArrays { uvs: self.uvs.clone(), colors: self.colors.clone(), indices: self.indices.clone() }
    }

    /// Shares those arrays of `earlier` that are equal to this chunk's, so that they are not uploaded again.
    pub(super) fn share_with(&mut self, earlier: &ReusableArrays) {
        fn share<T: PartialEq>(own: &mut Arc<T>, earlier: &Arc<T>) {
            if own == earlier {
                *own = earlier.clone();
            }
        }
        share(&mut self.uvs, &earlier.uvs);
        share(&mut self.colors, &earlier.colors);
        share(&mut self.indices, &earlier.indices);
    }
}

/// Holds the arrays of a chunk that may stay the same when its mesh gets new vertex positions.
#[derive(Clone, Debug)]
pub struct ReusableArrays {
    uvs: Arc<Vec<Vec2>>,
    colors: Arc<Vec<[u8; 4]>>,
    indices: Arc<Vec<u32>>,
}

/// Builds the chunks of one group.
pub struct ChunkBuilder<'a> {
    primitives: &'a Primitives<'a>,
    /// These index the builder's own list of vertices.
    indices: Cow<'a, [u32]>,
    /// This maps each of the builder's vertices to its wedge, which [`Group`] defines. `None` means the identity.
    wedges: Option<Vec<u32>>,
    normals: Cow<'a, [Vec3]>,
    /// The source's tangents are valid only together with its normals.
    tangents: &'a [Vec4],
}

impl<'a> ChunkBuilder<'a> {
    pub fn new(primitives: &'a Primitives) -> Self {
        let indices = Cow::Borrowed(&*primitives.indices);
        let mut builder = Self { primitives, indices, wedges: None, normals: Cow::default(), tangents: &[] };
        if primitives.group.is_soup {
            builder.weld();
        }
        builder
    }

    fn weld(&mut self) {
        let count = self.primitives.wedge_count();
        // The estimate assumes a closed surface, where about six triangles meet at each vertex.
        let mut vertex_of = weld::firsts(count, count / 6, |wedge| self.primitives.position(wedge));
        let mut wedges = Vec::new();
        for wedge in 0..count {
            let first = vertex_of[wedge] as usize;
            if first == wedge {
                vertex_of[wedge] = wedges.len() as u32;
                wedges.push(wedge as u32);
            } else {
                vertex_of[wedge] = vertex_of[first];
            }
        }
        for corner in self.indices.to_mut() {
            *corner = vertex_of[*corner as usize];
        }
        self.wedges = Some(wedges);
    }

    /// Uses the normals `given` for the wedges if they are valid, and otherwise computes normals for triangles. Lines
    /// never get computed normals.
    pub fn add_normals(&mut self, given: &'a [Vec3]) {
        let group = self.primitives.group;
        let is_usable = |normal: &Vec3| normal.is_finite() && normal.length_squared() > 1e-20;
        let may_keep = group.topology != Topology::Points && !group.is_soup;
        if may_keep && !given.is_empty() && given.iter().all(is_usable) {
            self.normals = Cow::Borrowed(given);
            self.tangents = &group.tangents;
            return;
        }
        if group.topology != Topology::Triangles || group.smoothing == Smoothing::Off {
            return;
        }
        let positions: Vec<_> = (0..self.vertex_count() as u32)
            .map(|vertex| self.primitives.position(self.wedge_of(vertex)))
            .collect();
        if group.smoothing == Smoothing::Everywhere {
            self.normals = normals::of_vertices(&positions, &self.indices).into();
            return;
        }
        let keep_vertices_apart = !group.uvs.is_empty() || !group.colors.is_empty();
        let (mut sources, normals) = normals::smooth(&positions, self.indices.to_mut(), keep_vertices_apart);
        for source in &mut sources {
            *source = self.wedge_of(*source);
        }
        self.wedges = Some(sources);
        self.normals = normals.into();
    }

    /// Splits the group into chunks. Groups that touch must share `origin`, or their common vertices would round
    /// differently and leave cracks.
    pub fn split(self, group: usize, origin: DVec3, max_primitives: usize) -> Vec<Chunk> {
        const UNSEEN: u32 = u32::MAX;
        let corners_per_chunk = max_primitives * self.primitives.group.topology.corners();
        let mut renumbered = vec![UNSEEN; self.vertex_count()];
        let mut chunks = Vec::new();
        for corners in self.indices.chunks(corners_per_chunk) {
            let mut vertices = Vec::new();
            let mut indices = Vec::with_capacity(corners.len());
            for &vertex in corners {
                let number = &mut renumbered[vertex as usize];
                if *number == UNSEEN {
                    *number = vertices.len() as u32;
                    vertices.push(vertex);
                }
                indices.push(*number);
            }
            for &vertex in &vertices {
                renumbered[vertex as usize] = UNSEEN;
            }
            let first = chunks.len() * max_primitives;
            chunks.push(Chunk { group, first, ..self.chunk(&vertices, indices, origin) });
        }
        chunks
    }

    fn chunk(&self, vertices: &[u32], indices: Vec<u32>, origin: DVec3) -> Chunk {
        let group = self.primitives.group;
        let wedges = vertices.iter().map(|&vertex| self.wedge_of(vertex));
        let positions = wedges.clone().map(|wedge| self.primitives.position(wedge));
        Chunk {
            topology: group.topology,
            material: group.material.clone(),
            origin,
            bounds: Bounds::of(positions.clone()),
            positions: Arc::new(positions.map(|position| (position - origin).as_vec3()).collect()),
            normals: gather(&self.normals, vertices.iter().copied()),
            tangents: gather(self.tangents, wedges.clone()),
            uvs: gather(&group.uvs, wedges.clone()),
            map_uvs: gather(&group.map_uvs, wedges.clone()),
            colors: gather(&group.colors, wedges),
            // If the source already lists its vertices in order of first use, the indices are unchanged, and the array
            // is shared.
            indices: if indices == *group.indices { group.indices.clone() } else { Arc::new(indices) },
            group: 0,
            first: 0,
        }
    }

    fn vertex_count(&self) -> usize {
        self.wedges.as_ref().map_or(self.primitives.wedge_count(), Vec::len)
    }

    fn wedge_of(&self, vertex: u32) -> u32 {
        self.wedges.as_ref().map_or(vertex, |wedges| wedges[vertex as usize])
    }
}

/// Gathers an attribute for the given vertices. An empty attribute stays empty.
fn gather<T: Copy>(attribute: &[T], sources: impl Iterator<Item = u32>) -> Arc<Vec<T>> {
    if attribute.is_empty() {
        return Arc::default();
    }
    Arc::new(sources.map(|source| attribute[source as usize]).collect())
}
