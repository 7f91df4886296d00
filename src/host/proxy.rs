//! Builds simplified scenes to draw while the camera moves, so that a software device keeps up.

use std::sync::Arc;

use bytemuck::cast_slice;
use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use crate::scene::{Chunk, Detail, Geometry, Group, Mesh, Scene, Topology};

const CAMERA_BUDGET: usize = 30_000;
const LEAST_OBSERVER_BUDGET: usize = 2_500;
const TOLERANCE: f32 = 0.05;

/// Each is `None` where the scene is light enough already.
#[derive(Default)]
pub struct Proxies {
    pub camera: Option<Scene>,
    /// It sees the scene small, and draws it twice.
    pub observer: Option<Scene>,
}

impl Proxies {
    pub fn of(scene: &Scene) -> Self {
        let camera = simplified(scene, CAMERA_BUDGET);
        let lighter = camera.as_ref().unwrap_or(scene);
        let budget = LEAST_OBSERVER_BUDGET.max(cost(lighter) / 4);
        Self { observer: simplified(lighter, budget).or_else(|| camera.clone()), camera }
    }
}

/// In triangles.
fn cost(scene: &Scene) -> usize {
    scene.count(Topology::Triangles) + 2 * scene.count(Topology::Points)
}

fn simplified(scene: &Scene, budget: usize) -> Option<Scene> {
    let fraction = budget as f64 / cost(scene) as f64;
    if fraction >= 0.3 {
        return None;
    }
    let mut lighter = FxHashMap::default();
    let mut proxy = scene.clone();
    for object in proxy.objects_mut() {
        let mut mesh = Mesh::clone(object.mesh());
        for instance in &mut mesh.instances {
            let full = &instance.geometry;
            instance.geometry =
                lighter.entry(Arc::as_ptr(full)).or_insert_with(|| Arc::new(thinned(full, fraction))).clone();
        }
        object.set_mesh_and_pose(Arc::new(mesh), object.pose()).ok()?;
    }
    Some(proxy)
}

fn thinned(geometry: &Geometry, fraction: f64) -> Geometry {
    let mut positions: Vec<DVec3> = Vec::new();
    let mut groups = Vec::new();
    for chunk in geometry.chunks(Detail::WithNormals) {
        let mut group =
            Group { topology: chunk.topology, material: chunk.material.clone(), ..Group::default() };
        let mut wedges = FxHashMap::default();
        let mut wedge_vertices = Vec::new();
        let mut indices = Vec::new();
        for vertex in fewer_indices(chunk, fraction).unwrap_or_else(|| chunk.indices.to_vec()) {
            let vertex = vertex as usize;
            let wedge = *wedges.entry(vertex).or_insert_with(|| {
                wedge_vertices.push(positions.len() as u32);
                positions.push(chunk.origin + chunk.positions[vertex].as_dvec3());
                group.normals.extend(chunk.normals.get(vertex));
                group.uvs.extend(chunk.uvs.get(vertex));
                group.map_uvs.extend(chunk.map_uvs.get(vertex));
                group.colors.extend(chunk.colors.get(vertex));
                wedge_vertices.len() as u32 - 1
            });
            indices.push(wedge);
        }
        groups.push(Group { indices: indices.into(), wedge_vertices: Some(wedge_vertices), ..group });
    }
    Geometry::of(positions, groups)
}

fn fewer_indices(chunk: &Chunk, fraction: f64) -> Option<Vec<u32>> {
    let indices = match chunk.topology {
        Topology::Triangles => {
            let positions =
                meshopt::VertexDataAdapter::new(cast_slice(&chunk.positions), size_of::<Vec3>(), 0).ok()?;
            let wanted = ((chunk.indices.len() as f64 * fraction) as usize).max(300).min(chunk.indices.len());
            meshopt::simplify_sloppy(&chunk.indices, &positions, wanted / 3 * 3, TOLERANCE, None)
        }
        Topology::Points => chunk.indices.iter().copied().step_by(fraction.recip() as usize).collect(),
        Topology::Lines => return None,
    };
    Some(indices).filter(|indices| !indices.is_empty())
}
