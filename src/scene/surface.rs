//! Presents a geometry's triangles to the BVH.

use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::connectivity::Connectivity;
use super::positions::Positions;
use crate::bvh::{MeshBvh, Surface, Triangle};

#[derive(Debug)]
pub struct MeshSurface {
    /// These are the geometry's vertex lists, concatenated. A list that several groups share appears only once.
    positions: Arc<Positions>,
    /// These are the indices in `positions` at which the lists begin.
    list_starts: Vec<u32>,
    connectivity: Arc<Connectivity>,
}

impl MeshSurface {
    pub(super) fn new(lists: &[Arc<Positions>], connectivity: Arc<Connectivity>) -> Self {
        if let [only] = lists {
            return Self { positions: only.clone(), list_starts: vec![0], connectivity };
        }
        let (mut joined, mut starts) = (Vec::new(), FxHashMap::default());
        let start_of = |list: &Arc<Positions>| {
            *starts.entry(Arc::as_ptr(list)).or_insert_with(|| {
                joined.extend(list.iter());
                (joined.len() - list.count()) as u32
            })
        };
        let list_starts = lists.iter().map(start_of).collect();
        Self { positions: Arc::new(joined.into()), list_starts, connectivity }
    }

    /// Builds the BVH of the `count` triangles, or refits the `earlier` one of the same faces.
    pub(super) fn into_bvh(
        mut self,
        origin: DVec3,
        count: usize,
        earlier: Option<&MeshBvh<Self>>,
    ) -> MeshBvh<Self> {
        if let Some(earlier) = earlier.filter(|earlier| earlier.surface.list_starts == self.list_starts) {
            match earlier.refit(self, origin) {
                Ok(refitted) => return refitted,
                Err(surface) => self = surface,
            }
        }
        let (connectivity, list_starts) = (self.connectivity.clone(), self.list_starts.clone());
        let cutouts = connectivity.cutouts();
        MeshBvh::new(self, origin, count, |face| {
            let (number, triangle) = connectivity.locate(face as usize);
            let group = &connectivity.groups[number];
            let vertices = group.vertices_of(group.indices.as_chunks().0[triangle]);
            Triangle {
                vertices: vertices.map(|vertex| list_starts[group.vertex_list] + vertex),
                may_be_cut_out: cutouts[number].is_some(),
                is_double_sided: group.material.is_double_sided,
            }
        })
    }
}

impl Surface for MeshSurface {
    fn vertex_count(&self) -> usize {
        self.positions.count()
    }

    #[inline(always)]
    fn vertex(&self, index: u32) -> DVec3 {
        self.positions.get(index)
    }

    #[inline(always)]
    fn four_vertices(&self, [a, b, c, d]: [u32; 4]) -> [[f64; 4]; 3] {
        let [a, b, c, d] = [self.vertex(a), self.vertex(b), self.vertex(c), self.vertex(d)];
        [[a.x, b.x, c.x, d.x], [a.y, b.y, c.y, d.y], [a.z, b.z, c.z, d.z]]
    }

    fn is_solid(&self, face: usize, weights: DVec3, hits_clear_texels: bool) -> bool {
        let (group, triangle) = self.connectivity.locate(face);
        self.connectivity.cutouts()[group].as_ref().is_none_or(|cutout| {
            cutout.is_solid(&self.connectivity.groups[group], triangle, weights, hits_clear_texels)
        })
    }
}
