use glam::{DVec3, Vec2, Vec3};

use super::{Bounds, Material, normals};

/// Keeps each of a mesh's buffers under the 128 MiB that every WebGPU device can bind.
const MAX_PRIMITIVES: usize = 1 << 21;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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

/// Geometry as a reader finds it. Each attribute is empty or has one entry for each position.
#[derive(Clone, Debug, Default)]
pub struct MeshData {
    pub topology: Topology,
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// sRGB, with straight alpha.
    pub colors: Vec<[u8; 4]>,
    /// All within `positions`.
    pub indices: Vec<u32>,
}

/// Geometry of one topology and one material, small enough for one draw, with no unused vertex.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub topology: Topology,
    /// What `positions` are measured from, so that map coordinates keep their millimetres in f32.
    pub origin: DVec3,
    /// In the file's coordinates, and exact.
    pub bounds: Bounds,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<[u8; 4]>,
    pub indices: Vec<u32>,
    pub material: Material,
}

/// An origin among the bulk of the positions: a median, which one stray vertex cannot drag away.
pub fn typical_position<'a>(parts: impl Iterator<Item = &'a MeshData> + Clone) -> DVec3 {
    let stride = parts.clone().map(|part| part.indices.len()).sum::<usize>() / 1000 + 1;
    let sample_of =
        |part: &'a MeshData| part.indices.iter().step_by(stride).map(|&i| part.positions[i as usize]);
    let mut sample: Vec<DVec3> = parts.flat_map(sample_of).collect();
    let middle = sample.len() / 2;
    if sample.is_empty() {
        return DVec3::ZERO;
    }
    DVec3::from(
        [0, 1, 2]
            .map(|axis| sample.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis]),
    )
}

impl MeshData {
    /// Every position as a point.
    pub fn into_point_cloud(self) -> Self {
        Self { topology: Topology::Points, indices: (0..self.positions.len() as u32).collect(), ..self }
    }

    /// Gives triangles normals, smooth but for creases, unless they have usable ones.
    pub fn with_normals(mut self) -> Self {
        let usable = |normal: &Vec3| normal.is_finite() && normal.length_squared() > 1e-20;
        if !self.normals.iter().all(usable) {
            self.normals.clear();
        }
        if self.topology != Topology::Triangles || !self.normals.is_empty() {
            return self;
        }
        let keep_vertices_apart = !self.uvs.is_empty() || !self.colors.is_empty();
        let (sources, normals) = normals::smooth(&self.positions, &mut self.indices, keep_vertices_apart);
        Self {
            positions: gather(&self.positions, &sources),
            uvs: gather(&self.uvs, &sources),
            colors: gather(&self.colors, &sources),
            normals,
            ..self
        }
    }

    /// Parts that touch must share `origin`, or their common vertices round apart and leave cracks.
    pub fn into_meshes(self, origin: DVec3, material: &Material) -> Vec<Mesh> {
        self.split(origin, material, MAX_PRIMITIVES)
    }

    pub(crate) fn split(self, origin: DVec3, material: &Material, max_primitives: usize) -> Vec<Mesh> {
        const UNSEEN: u32 = u32::MAX;
        let mut renumbered = vec![UNSEEN; self.positions.len()];
        let mesh_of = |corners: &[u32]| {
            let mut sources = Vec::new();
            let renumber = |&source: &u32| {
                if renumbered[source as usize] == UNSEEN {
                    renumbered[source as usize] = sources.len() as u32;
                    sources.push(source);
                }
                renumbered[source as usize]
            };
            let indices = corners.iter().map(renumber).collect();
            sources.iter().for_each(|&source| renumbered[source as usize] = UNSEEN);
            let positions = sources.iter().map(|&source| self.positions[source as usize]);
            Mesh {
                topology: self.topology,
                origin,
                bounds: Bounds::of(positions.clone()),
                positions: positions.map(|position| (position - origin).as_vec3()).collect(),
                normals: gather(&self.normals, &sources),
                uvs: gather(&self.uvs, &sources),
                colors: gather(&self.colors, &sources),
                indices,
                material: material.clone(),
            }
        };
        self.indices.chunks(max_primitives * self.topology.corners()).map(mesh_of).collect()
    }
}

/// An absent attribute stays absent.
fn gather<T: Copy>(attribute: &[T], sources: &[u32]) -> Vec<T> {
    if attribute.is_empty() {
        Vec::new()
    } else {
        sources.iter().map(|&source| attribute[source as usize]).collect()
    }
}

impl Mesh {
    pub fn primitives(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    pub fn triangles(&self) -> &[[u32; 3]] {
        if self.topology == Topology::Triangles { self.indices.as_chunks().0 } else { &[] }
    }

    /// Each edge of the triangles, once.
    pub fn edges(&self) -> Vec<[u32; 2]> {
        let of_triangle =
            |&[a, b, c]: &[u32; 3]| [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)]);
        let mut edges: Vec<_> = self.triangles().iter().flat_map(of_triangle).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }
}
