//! A lighter scene to draw while the camera moves, so that a software device keeps up.

use bytemuck::cast_slice;
use glam::DVec3;

use crate::scene::{Mesh, MeshData, Scene, Topology};

const BUDGET: usize = 30_000;

/// `None` for a scene that is light already.
pub fn simplified(scene: &Scene) -> Option<Scene> {
    let total = scene.count(Topology::Triangles) + 2 * scene.count(Topology::Points);
    let fraction = BUDGET as f64 / total as f64;
    (fraction < 0.3).then(|| Scene {
        meshes: scene
            .meshes
            .iter()
            .map(|mesh| thinned(mesh, fraction).unwrap_or_else(|| mesh.clone()))
            .collect(),
        objects: scene.objects.clone(),
        ..Scene::default()
    })
}

fn thinned(mesh: &Mesh, fraction: f64) -> Option<Mesh> {
    const TOLERANCE: f32 = 0.05;
    let indices = match mesh.topology {
        Topology::Triangles => {
            let positions =
                meshopt::VertexDataAdapter::new(cast_slice(&mesh.positions), size_of::<glam::Vec3>(), 0)
                    .ok()?;
            let wanted = ((mesh.indices.len() as f64 * fraction) as usize).max(300).min(mesh.indices.len());
            meshopt::simplify_sloppy(&mesh.indices, &positions, wanted / 3 * 3, TOLERANCE, None)
        }
        Topology::Points => mesh.indices.iter().copied().step_by(fraction.recip() as usize).collect(),
        Topology::Lines => return None,
    };
    let positions: Vec<DVec3> =
        mesh.positions.iter().map(|position| mesh.origin + position.as_dvec3()).collect();
    let (normals, uvs, colors) = (mesh.normals.clone(), mesh.uvs.clone(), mesh.colors.clone());
    MeshData { topology: mesh.topology, positions, normals, uvs, colors, indices }
        .into_meshes(mesh.origin, &mesh.material)
        .pop()
}
