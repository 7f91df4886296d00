//! Holds the part of a geometry that does not depend on vertex positions: its groups, and their order in the source
//! file.

use std::sync::{Arc, OnceLock};

use super::cutout::Cutout;
use super::group::{Group, Topology};

/// Describes primitives that are consecutive both in the source and in one group, and that belong to one part.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub group: usize,
    pub primitives: usize,
    pub part: usize,
}

impl Run {
    /// Appends this run to `runs`, or merges it into the last one if it continues that.
    pub fn append_to(self, runs: &mut Vec<Self>) {
        match runs.last_mut() {
            Some(last) if (last.group, last.part) == (self.group, self.part) => {
                last.primitives += self.primitives
            }
            _ => runs.push(self),
        }
    }

    /// Returns the runs of a source that lists one group after another, and has no parts.
    pub fn of_whole(groups: &[Group]) -> Vec<Self> {
        let run = |(number, group): (usize, &Group)| Self {
            group: number,
            primitives: group.primitive_count(),
            part: 0,
        };
        groups.iter().enumerate().map(run).collect()
    }
}

#[derive(Clone, Copy, Debug)]
struct RunStart {
    group: usize,
    /// This is an index among the primitives of the group.
    primitive: usize,
    /// This is an index among all the triangles, in the source's order.
    face: usize,
    part: usize,
}

#[derive(Debug)]
pub struct Connectivity {
    pub groups: Arc<[Group]>,
    pub runs: Arc<[Run]>,
    /// These are the runs of triangles, in the source's order.
    by_face: Vec<RunStart>,
    /// These are all the runs, sorted by group.
    by_group: Vec<RunStart>,
    cutouts: OnceLock<Vec<Option<Cutout>>>,
}

impl Connectivity {
    pub fn new(groups: Arc<[Group]>, runs: Arc<[Run]>) -> Self {
        let (mut by_face, mut by_group) = (Vec::new(), Vec::new());
        let (mut visited, mut face) = (vec![0; groups.len()], 0);
        for &Run { group, primitives, part } in runs.iter() {
            let start = RunStart { group, primitive: visited[group], face, part };
            by_group.push(start);
            visited[group] += primitives;
            if groups[group].topology == Topology::Triangles {
                by_face.push(start);
                face += primitives;
            }
        }
        by_group.sort_by_key(|start| start.group);
        Self { groups, runs, by_face, by_group, cutouts: OnceLock::new() }
    }

    /// Returns the index of a triangle's group, and the triangle's index in that group.
    #[inline]
    pub fn locate(&self, face: usize) -> (usize, usize) {
        let run = &self.by_face[self.by_face.partition_point(|run| run.face <= face) - 1];
        (run.group, run.primitive + face - run.face)
    }

    /// Returns a triangle's index in the source's order, and the part that the primitive belongs to.
    pub fn face_and_part(&self, group: usize, primitive: usize) -> (usize, usize) {
        let is_earlier = |run: &RunStart| (run.group, run.primitive) <= (group, primitive);
        let run = &self.by_group[self.by_group.partition_point(is_earlier) - 1];
        (run.face + primitive - run.primitive, run.part)
    }

    /// Returns each group's alpha test, if it has one. This may decode textures.
    pub fn cutouts(&self) -> &[Option<Cutout>] {
        self.cutouts.get_or_init(|| self.groups.iter().map(Cutout::of).collect())
    }
}
