//! What is derived from a group for drawing: welded, given normals, split, and narrowed to f32.
//!
//! Primitives keep their order, and a group's chunks follow each other. So the nth primitive of those
//! chunks is the nth of the group, a cloud's holes aside.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::bounds::Bounds;
use super::color::{linear_from_srgb, srgb_from_linear};
use super::group::{Primitives, Smoothing, Topology};
use super::material::Material;
use super::{normals, weld};

/// Keeps each of a chunk's buffers under the 128 MiB that every WebGPU device can bind.
pub const MAX_PRIMITIVES: usize = 1 << 21;

/// Normals take longer than all the rest, so they are derived only for pictures that show them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Bare,
    WithNormals,
}

/// It has no unused vertex. The device keeps one copy of each array, for as long as that is shared.
#[derive(Debug)]
pub struct Chunk {
    pub topology: Topology,
    pub material: Material,
    /// What `positions` are measured from, so that map coordinates keep their millimetres in f32.
    pub origin: DVec3,
    /// Exact, and not from `origin`.
    pub bounds: Bounds,
    pub positions: Arc<Vec<Vec3>>,
    pub normals: Arc<Vec<Vec3>>,
    pub tangents: Arc<Vec<Vec4>>,
    pub uvs: Arc<Vec<Vec2>>,
    pub map_uvs: Arc<Vec<[Vec2; 4]>>,
    pub colors: Arc<Vec<[u8; 4]>>,
    pub indices: Arc<Vec<u32>>,
    /// Which of its geometry's groups it is from, and how many of that group's primitives come before it.
    pub group: usize,
    pub first: usize,
}

/// A point on a primitive, as three of a chunk's vertices and their weights.
#[derive(Clone, Copy)]
pub struct Blend(pub [u32; 3], pub Vec3);

impl Blend {
    pub fn of<T: std::ops::Mul<f32, Output = T> + std::iter::Sum>(self, value: impl Fn(usize) -> T) -> T {
        (0..3).map(|corner| value(self.0[corner] as usize) * self.1[corner]).sum()
    }
}

impl Chunk {
    /// Returns a chunk of separate primitives, whose vertices are these points of this one.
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

    /// Returns each edge of the triangles once, with its lesser vertex first.
    pub fn edges(&self) -> Vec<[u32; 2]> {
        let edges = self.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        let mut edges: Vec<_> = edges.map(|(from, to)| [from.min(to), from.max(to)]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    pub(super) fn reusable(&self) -> Reusable {
        Reusable { uvs: self.uvs.clone(), colors: self.colors.clone(), indices: self.indices.clone() }
    }

    /// Takes over those of `earlier`'s arrays that are the same, so that they are not uploaded again.
    pub(super) fn share_with(&mut self, earlier: &Reusable) {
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

/// The arrays of a chunk that new vertices may leave as they are.
#[derive(Clone, Debug)]
pub struct Reusable {
    uvs: Arc<Vec<Vec2>>,
    colors: Arc<Vec<[u8; 4]>>,
    indices: Arc<Vec<u32>>,
}

/// A group on its way to chunks.
pub struct ChunkBuilder<'a> {
    primitives: &'a Primitives<'a>,
    /// Into the builder's own vertices.
    indices: Cow<'a, [u32]>,
    /// The wedge that each of those came from; `None` while they are the wedges.
    wedges: Option<Vec<u32>>,
    normals: Cow<'a, [Vec3]>,
    /// The source's tangents hold only with its normals.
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
        // In a closed surface, six corners meet at a vertex.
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

    /// Gives triangles normals, unless those `given` for the wedges are usable. Lines only keep theirs.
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

    /// Groups that touch must share `origin`, or their common vertices round apart and leave cracks.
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
            // Where a source already lists its vertices as they are first used, one copy will do.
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

/// An absent attribute stays absent.
fn gather<T: Copy>(attribute: &[T], sources: impl Iterator<Item = u32>) -> Arc<Vec<T>> {
    if attribute.is_empty() {
        return Arc::default();
    }
    Arc::new(sources.map(|source| attribute[source as usize]).collect())
}
