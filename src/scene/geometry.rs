//! Holds the vertices and primitives of one rigid shape as its source gave them, and caches what is derived from them.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock};

use glam::{DMat4, DVec3, DVec4};

use super::bounds::Bounds;
use super::chunk::{Chunk, ChunkBuilder, Detail, MAX_PRIMITIVES, ReusableArrays};
use super::connectivity::{Connectivity, Run};
use super::group::{Group, Primitives, Topology};
use super::positions::Positions;
use super::surface::MeshSurface;
use super::vertex_grid::VertexGrid;
use crate::bvh::MeshBvh;

#[derive(Debug)]
pub struct Geometry {
    /// Concatenated, these lists are the source's vertices. glTF has one list for each group, and other formats have
    /// one in all.
    vertex_lists: Vec<Arc<Positions>>,
    /// These are the indices at which the lists begin.
    list_starts: Vec<usize>,
    connectivity: Arc<Connectivity>,
    /// This is false once the vertices have been replaced, since the groups' normals belonged to the old ones.
    has_own_normals: bool,

    bounds: Bounds,
    /// These count the points, lines and triangles.
    counts: [usize; 3],
    origin: DVec3,
    grid: OnceLock<VertexGrid>,
    bvh: OnceLock<Arc<MeshBvh<MeshSurface>>>,
    /// There is one list of chunks for each [`Detail`].
    chunks: [OnceLock<Vec<Arc<Chunk>>>; 2],
    /// If this geometry was made by replacing another's vertices, these are the arrays that it may reuse.
    earlier_chunks: [Vec<ReusableArrays>; 2],
    /// This is that earlier geometry's BVH, which is kept until it has been refitted.
    earlier_bvh: Mutex<Option<Arc<MeshBvh<MeshSurface>>>>,
}

impl Geometry {
    /// Every index must be in range, and every corner of a line or a triangle finite.
    pub fn new(
        vertex_lists: Vec<Arc<Positions>>,
        groups: impl Into<Arc<[Group]>>,
        runs: impl Into<Arc<[Run]>>,
    ) -> Self {
        Self::connect(vertex_lists, Arc::new(Connectivity::new(groups.into(), runs.into())))
    }

    fn connect(vertex_lists: Vec<Arc<Positions>>, connectivity: Arc<Connectivity>) -> Self {
        let groups = &connectivity.groups;
        let all: Vec<_> =
            groups.iter().map(|group| Primitives::new(group, &vertex_lists[group.vertex_list])).collect();
        let mut bounds = Bounds::EMPTY;
        let mut counts = [0; 3];
        for primitives in &all {
            let corners = primitives.group.topology.corners();
            bounds = bounds.union(Bounds::of(primitives.used_positions()));
            counts[corners - 1] += primitives.indices.len() / corners;
        }
        let origin = typical_position(&all);
        let mut list_starts = vec![0];
        for (number, list) in vertex_lists.iter().enumerate() {
            list_starts.push(list_starts[number] + list.count());
        }
        Self {
            list_starts,
            vertex_lists,
            connectivity,
            has_own_normals: true,
            bounds,
            counts,
            origin,
            grid: OnceLock::new(),
            chunks: Default::default(),
            earlier_chunks: Default::default(),
            bvh: OnceLock::new(),
            earlier_bvh: Mutex::default(),
        }
    }

    /// Creates a geometry from one list of vertices, and groups that are in their source's order.
    pub fn of(positions: impl Into<Positions>, groups: Vec<Group>) -> Self {
        let runs = Run::of_whole(&groups);
        Self::new(vec![Arc::new(positions.into())], groups, runs)
    }

    /// Sets the origin that positions are measured from on the GPU.
    pub fn with_origin(self, origin: DVec3) -> Self {
        Self { origin, ..self }
    }

    /// Returns a geometry with the same faces and new `vertices`. The number of vertices must not change.
    pub fn with_vertices(&self, mut vertices: &[DVec3]) -> Self {
        let mut vertex_lists = Vec::new();
        for list in &self.vertex_lists {
            let (own, rest) = vertices.split_at(list.count());
            vertex_lists.push(Arc::new(Cow::from(own).into()));
            vertices = rest;
        }
        let latest = |detail: usize| match self.chunks[detail].get() {
            Some(chunks) => chunks.iter().map(|chunk| chunk.reusable()).collect(),
            None => self.earlier_chunks[detail].clone(),
        };
        Self {
            has_own_normals: false,
            earlier_bvh: self.bvh.get().cloned().or_else(|| self.earlier_bvh.lock().ok()?.clone()).into(),
            earlier_chunks: std::array::from_fn(latest),
            ..Self::connect(vertex_lists, self.connectivity.clone())
        }
    }

    /// Returns the vertex lists and runs that [`Geometry::new`] was given, and whether the groups' normals are still
    /// valid.
    pub fn source(&self) -> (&[Arc<Positions>], &[Run], bool) {
        (&self.vertex_lists, &self.connectivity.runs, self.has_own_normals)
    }

    pub fn groups(&self) -> &[Group] {
        &self.connectivity.groups
    }

    pub fn connectivity(&self) -> &Connectivity {
        &self.connectivity
    }

    pub fn primitives(&self) -> impl Iterator<Item = Primitives<'_>> {
        self.groups().iter().map(|group| Primitives::new(group, &self.vertex_lists[group.vertex_list]))
    }

    /// Counts the primitives of one topology. A scan's missing points are not counted.
    pub fn count(&self, topology: Topology) -> usize {
        self.counts[topology.corners() - 1]
    }

    pub fn is_empty(&self) -> bool {
        self.counts == [0; 3]
    }

    pub fn vertex_count(&self) -> usize {
        self.list_starts[self.vertex_lists.len()]
    }

    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        self.vertex_lists.iter().flat_map(|list| list.iter())
    }

    /// Visits the triangles in the source's order, each with its vertices and its part.
    pub fn for_each_face(&self, mut visit: impl FnMut([usize; 3], usize)) {
        let mut visited = vec![0; self.groups().len()];
        for run in self
            .connectivity
            .runs
            .iter()
            .filter(|run| self.groups()[run.group].topology == Topology::Triangles)
        {
            let group = &self.groups()[run.group];
            let vertex_of = |wedge| self.list_starts[group.vertex_list] + group.vertex_of(wedge) as usize;
            for triangle in &group.indices.as_chunks().0[visited[run.group]..][..run.primitives] {
                visit(triangle.map(vertex_of), run.part);
            }
            visited[run.group] += run.primitives;
        }
    }

    #[inline(always)]
    pub fn group_and_positions(&self, group: usize) -> (&Group, &Positions) {
        let group = &self.groups()[group];
        (group, &self.vertex_lists[group.vertex_list])
    }

    /// Returns a point's index in [`Geometry::vertices`].
    pub fn vertex_of_point(&self, group: usize, point: usize) -> usize {
        let group = &self.groups()[group];
        self.list_starts[group.vertex_list] + group.vertex_of(group.indices[point]) as usize
    }

    /// Returns the BVH of the triangles, which is built or refitted when it is first asked for.
    pub(super) fn bvh(&self) -> &Arc<MeshBvh<MeshSurface>> {
        self.bvh.get().unwrap_or_else(|| {
            // No lock is held during the build. A thread that waits for rayon may steal a task that needs this
            // geometry, and would deadlock.
            let earlier = self.earlier_bvh.lock().ok().and_then(|mut earlier| earlier.take());
            let surface = MeshSurface::new(&self.vertex_lists, self.connectivity.clone());
            let built = surface.into_bvh(self.origin, self.count(Topology::Triangles), earlier.as_deref());
            self.bvh.get_or_init(|| Arc::new(built))
        })
    }

    /// Returns the corners of the bounding box, or nothing if the geometry is empty.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.bounds.corners().into_iter().filter(|_| !self.is_empty())
    }

    /// Returns the tightest axis-aligned box round the primitives, after `matrix` has transformed them.
    pub fn bounds(&self, matrix: DMat4) -> Bounds {
        if self.is_empty() {
            return Bounds::EMPTY;
        }
        let keeps_axes = (0..3).all(|axis| matrix.col(axis).cmpne(DVec4::ZERO).bitmask().count_ones() <= 1);
        if keeps_axes {
            return self.bounds.transformed(matrix);
        }
        let grid = self.grid.get_or_init(|| {
            let all: Vec<_> = self.primitives().collect();
            let wedge_count = all.iter().map(Primitives::wedge_count).sum();
            VertexGrid::new(
                all.iter().flat_map(Primitives::used_positions),
                wedge_count,
                self.bounds,
                self.origin,
            )
        });
        grid.bounds(matrix)
    }

    /// Returns the chunks to draw. They are built when they are first asked for.
    pub fn chunks(&self, detail: Detail) -> &[Arc<Chunk>] {
        let may_have_normals = |group: &Group| match group.topology {
            Topology::Points => false,
            Topology::Lines => !group.normals.is_empty(),
            Topology::Triangles => true,
        };
        let detail = if !self.groups().iter().any(may_have_normals) { Detail::Bare } else { detail };
        self.chunks[detail as usize].get_or_init(|| self.derive(detail, MAX_PRIMITIVES))
    }

    #[cfg(test)]
    pub fn in_chunks_of(mut self, max_primitives: usize) -> Self {
        self.chunks =
            [Detail::Bare, Detail::WithNormals].map(|detail| self.derive(detail, max_primitives).into());
        self
    }

    fn derive(&self, detail: Detail, max_primitives: usize) -> Vec<Arc<Chunk>> {
        let mut chunks = Vec::new();
        for (group, primitives) in self.primitives().enumerate() {
            let mut builder = ChunkBuilder::new(&primitives);
            if detail == Detail::WithNormals {
                builder.add_normals(if self.has_own_normals { &primitives.group.normals } else { &[] });
            }
            chunks.extend(builder.split(group, self.origin, max_primitives));
        }
        for (chunk, earlier) in chunks.iter_mut().zip(&self.earlier_chunks[detail as usize]) {
            chunk.share_with(earlier);
        }
        chunks.into_iter().map(Arc::new).collect()
    }
}

/// Returns the median position, for use as an origin. Unlike a mean, one stray vertex cannot pull it away.
fn typical_position(all: &[Primitives]) -> DVec3 {
    let stride = all.iter().map(|primitives| primitives.indices.len()).sum::<usize>() / 1000 + 1;
    let mut sample = Vec::new();
    for primitives in all {
        sample.extend(primitives.indices.iter().step_by(stride).map(|&wedge| primitives.position(wedge)));
    }
    if sample.is_empty() {
        return DVec3::ZERO;
    }
    let middle = sample.len() / 2;
    let median =
        |axis: usize| sample.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis];
    DVec3::from([0, 1, 2].map(median))
}
