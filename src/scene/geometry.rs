//! A rigid body as its source gave it, and what has been derived from that.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use glam::{DMat4, DVec3, DVec4};

use super::adjacency::Adjacency;
use super::bounds::Bounds;
use super::chunk::{Chunk, ChunkBuilder, Detail, MAX_PRIMITIVES, Reusable};
use super::group::{Group, Primitives, Topology};
use super::positions::Positions;
use super::vertex_grid::VertexGrid;

/// Primitives that follow each other both in the source and in one group, and are of one part.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub group: usize,
    pub primitives: usize,
    pub part: usize,
}

impl Run {
    /// Lengthens the last of `runs` if this goes on from it.
    pub fn append_to(self, runs: &mut Vec<Self>) {
        match runs.last_mut() {
            Some(last) if (last.group, last.part) == (self.group, self.part) => {
                last.primitives += self.primitives
            }
            _ => runs.push(self),
        }
    }

    /// For a source that lists one group after another, and has no parts.
    pub fn of_whole(groups: &[Group]) -> Vec<Self> {
        let run = |(number, group): (usize, &Group)| Self {
            group: number,
            primitives: group.primitive_count(),
            part: 0,
        };
        groups.iter().enumerate().map(run).collect()
    }
}

/// Where a run begins.
#[derive(Debug)]
struct RunStart {
    /// In its group.
    primitive: usize,
    /// Among all the triangles, in the source's order.
    face: usize,
    part: usize,
}

#[derive(Debug)]
pub struct Geometry {
    /// End to end, they are the source's vertices. glTF has a list for each group, and other formats one.
    vertex_lists: Vec<Arc<Positions>>,
    groups: Arc<[Group]>,
    /// The source's order.
    runs: Arc<[Run]>,
    /// False once the vertices have been replaced, since the groups' normals were for the old ones.
    has_own_normals: bool,

    bounds: Bounds,
    /// Points, lines and triangles.
    counts: [usize; 3],
    origin: DVec3,
    grid: OnceLock<VertexGrid>,
    /// For each group.
    adjacencies: Arc<[OnceLock<Adjacency>]>,
    /// For each group, the vertices in the lists before its own, and its runs.
    starts: OnceLock<Vec<(usize, Vec<RunStart>)>>,
    /// For each [`Detail`].
    chunks: [OnceLock<Vec<Arc<Chunk>>>; 2],
    /// Of the geometry whose vertices were replaced to make this one.
    earlier_chunks: [Vec<Reusable>; 2],
}

impl Geometry {
    /// Every index must be in range, and every corner of a line or a triangle finite.
    pub fn new(
        vertex_lists: Vec<Arc<Positions>>,
        groups: impl Into<Arc<[Group]>>,
        runs: impl Into<Arc<[Run]>>,
    ) -> Self {
        let groups = groups.into();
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
        Self {
            adjacencies: groups.iter().map(|_| OnceLock::new()).collect(),
            starts: OnceLock::new(),
            vertex_lists,
            groups,
            runs: runs.into(),
            has_own_normals: true,
            bounds,
            counts,
            origin,
            grid: OnceLock::new(),
            chunks: Default::default(),
            earlier_chunks: Default::default(),
        }
    }

    /// One list of vertices, and groups in their source's order.
    pub fn of(positions: impl Into<Positions>, groups: Vec<Group>) -> Self {
        let runs = Run::of_whole(&groups);
        Self::new(vec![Arc::new(positions.into())], groups, runs)
    }

    /// Chooses what positions are measured from on the device.
    pub fn with_origin(self, origin: DVec3) -> Self {
        Self { origin, ..self }
    }

    /// The same faces on other `vertices`, of which there are as many.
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
            adjacencies: self.adjacencies.clone(),
            earlier_chunks: std::array::from_fn(latest),
            ..Self::new(vertex_lists, self.groups.clone(), self.runs.clone())
        }
    }

    /// What [`Geometry::new`] was given, and whether the groups' normals still hold.
    #[cfg(all(feature = "cli", feature = "window"))]
    pub fn source(&self) -> (&[Arc<Positions>], &[Run], bool) {
        (&self.vertex_lists, &self.runs, self.has_own_normals)
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub fn primitives(&self) -> impl Iterator<Item = Primitives<'_>> {
        self.groups.iter().map(|group| Primitives::new(group, &self.vertex_lists[group.vertex_list]))
    }

    /// Without a cloud's holes.
    pub fn count(&self, topology: Topology) -> usize {
        self.counts[topology.corners() - 1]
    }

    pub fn is_empty(&self) -> bool {
        self.counts == [0; 3]
    }

    pub fn vertex_count(&self) -> usize {
        self.vertex_lists.iter().map(|list| list.count()).sum()
    }

    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        self.vertex_lists.iter().flat_map(|list| list.iter())
    }

    /// Visits the triangles in the source's order, each with its vertices and its part.
    pub fn for_each_face(&self, mut visit: impl FnMut([usize; 3], usize)) {
        let list_starts = self.list_starts();
        let mut visited = vec![0; self.groups.len()];
        for run in self.runs.iter().filter(|run| self.groups[run.group].topology == Topology::Triangles) {
            let group = &self.groups[run.group];
            let vertex_of = |wedge| list_starts[group.vertex_list] + group.vertex_of(wedge) as usize;
            for triangle in &group.indices.as_chunks().0[visited[run.group]..][..run.primitives] {
                visit(triangle.map(vertex_of), run.part);
            }
            visited[run.group] += run.primitives;
        }
    }

    #[inline(always)]
    pub fn group_and_positions(&self, group: usize) -> (&Group, &Positions) {
        let group = &self.groups[group];
        (group, &self.vertex_lists[group.vertex_list])
    }

    /// The triangle across the edge that faces `corner`, and its own corner that faces that edge.
    pub fn across(&self, group: usize, triangle: usize, corner: usize) -> Option<(usize, usize)> {
        self.adjacency(group).across(&self.groups[group], triangle, corner)
    }

    /// Does now what [`Self::across`] would otherwise do first.
    #[cfg(feature = "cli")]
    pub fn find_neighbours(&self) {
        for group in
            (0..self.groups.len()).filter(|&group| self.groups[group].topology == Topology::Triangles)
        {
            self.adjacency(group);
        }
    }

    fn adjacency(&self, group: usize) -> &Adjacency {
        let (own, positions) = self.group_and_positions(group);
        self.adjacencies[group].get_or_init(|| Adjacency::new(own, positions))
    }

    /// A triangle's place in the source's order, and any primitive's part.
    pub fn face_and_part(&self, group: usize, primitive: usize) -> (usize, usize) {
        let (_, runs) = &self.starts()[group];
        let run = &runs[runs.partition_point(|run| run.primitive <= primitive) - 1];
        (run.face + primitive - run.primitive, run.part)
    }

    /// A point's place in [`Geometry::vertices`].
    pub fn vertex_of_point(&self, group: usize, point: usize) -> usize {
        let own = &self.groups[group];
        self.starts()[group].0 + own.vertex_of(own.indices[point]) as usize
    }

    fn starts(&self) -> &[(usize, Vec<RunStart>)] {
        self.starts.get_or_init(|| {
            let list_starts = self.list_starts();
            let mut starts: Vec<_> =
                self.groups.iter().map(|group| (list_starts[group.vertex_list], Vec::new())).collect();
            let (mut visited, mut face) = (vec![0; self.groups.len()], 0);
            for run in self.runs.iter() {
                starts[run.group].1.push(RunStart { primitive: visited[run.group], face, part: run.part });
                visited[run.group] += run.primitives;
                if self.groups[run.group].topology == Topology::Triangles {
                    face += run.primitives;
                }
            }
            starts
        })
    }

    fn list_starts(&self) -> Vec<usize> {
        let mut starts = vec![0];
        for (number, list) in self.vertex_lists.iter().enumerate() {
            starts.push(starts[number] + list.count());
        }
        starts
    }

    /// Of its box; none if it is empty.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.bounds.corners().into_iter().filter(|_| !self.is_empty())
    }

    /// The tightest box round what is drawn, once `matrix` has moved it.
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

    /// Derived when they are first asked for.
    pub fn chunks(&self, detail: Detail) -> &[Arc<Chunk>] {
        let may_have_normals = |group: &Group| match group.topology {
            Topology::Points => false,
            Topology::Lines => !group.normals.is_empty(),
            Topology::Triangles => true,
        };
        let detail = if !self.groups.iter().any(may_have_normals) { Detail::Bare } else { detail };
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

/// An origin among the bulk of the positions: a median, which one stray vertex cannot drag away.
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
