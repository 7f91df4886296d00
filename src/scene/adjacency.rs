//! Which of a group's triangles share an edge.

use super::group::Group;
use super::positions::Positions;
use super::weld;

#[derive(Debug)]
pub struct Adjacency {
    /// For each wedge, a number that it shares with the others of its vertex; `None` if it is alone there.
    joints: Option<Vec<u32>>,
    /// Where each joint's triangles begin in `triangles`, and where the last one's end.
    starts: Vec<u32>,
    triangles: Vec<u32>,
}

impl Adjacency {
    pub fn new(group: &Group, positions: &Positions) -> Self {
        let wedge_count = group.wedge_vertices.as_ref().map_or(positions.count(), Vec::len);
        // Welded by place, so that neither a seam nor an STL's lack of indices parts two triangles.
        let joints = (group.is_soup || group.wedge_vertices.is_some()).then(|| {
            weld::firsts(wedge_count, wedge_count / 2, |wedge| positions.get(group.vertex_of(wedge)))
        });
        let joint_of = |wedge: u32| joints.as_ref().map_or(wedge, |joints| joints[wedge as usize]) as usize;

        let mut starts = vec![0_u32; wedge_count + 1];
        for &wedge in group.indices.iter() {
            starts[joint_of(wedge)] += 1;
        }
        for joint in 0..wedge_count {
            starts[joint + 1] += starts[joint];
        }
        // Each entry is now its joint's end, and comes down to its start.
        let mut triangles = vec![0; group.indices.len()];
        for (corner, &wedge) in group.indices.iter().enumerate() {
            let start = &mut starts[joint_of(wedge)];
            *start -= 1;
            triangles[*start as usize] = (corner / 3) as u32;
        }
        Self { joints, starts, triangles }
    }

    /// The triangle across the edge that faces `corner`, and its own corner that faces that edge.
    pub fn across(&self, group: &Group, triangle: usize, corner: usize) -> Option<(usize, usize)> {
        let joints_of = |triangle: usize| {
            let [a, b, c] = group.indices.as_chunks::<3>().0[triangle];
            self.joints
                .as_ref()
                .map_or([a, b, c], |joints| [joints[a as usize], joints[b as usize], joints[c as usize]])
        };
        let around = |joint: u32| {
            &self.triangles[self.starts[joint as usize] as usize..self.starts[joint as usize + 1] as usize]
        };
        let own = joints_of(triangle);
        let (from, to) = (own[(corner + 1) % 3], own[(corner + 2) % 3]);
        // The middle of a fan has any number of triangles.
        let (fewer, more) = if around(from).len() <= around(to).len() {
            (around(from), around(to))
        } else {
            (around(to), around(from))
        };
        // The lists fall, and are quicker to look through than the triangles are to fetch.
        let is_at_both = |other: &&u32| more.binary_search_by(|listed| other.cmp(&listed)).is_ok();
        fewer
            .iter()
            .filter(is_at_both)
            .map(|&other| other as usize)
            .filter(|&other| other != triangle)
            .find_map(|other| {
                Some((other, joints_of(other).iter().position(|&joint| joint != from && joint != to)?))
            })
    }
}
