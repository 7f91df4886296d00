//! Reads glTF and GLB models.

mod accessors;
mod buffers;
pub mod cameras;
mod container;
mod draco;
mod materials;
mod meshopt;
mod nodes;
mod primitives;
mod schema;
mod vertices;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::DMat4;

use super::loader::{Loader, check_count};
use crate::error::{Result, failed};
use crate::scene::{Geometry, Instance, Mesh, check_position};
use crate::words::quoted;
use buffers::Buffers;
use container::split_container;
use materials::Materials;
use nodes::{Shown, Skins};
use schema::Root;
use vertices::{Deformation, Skinning};

/// How the names begin of those that we implement, and of those that move nothing that we draw.
const KNOWN_EXTENSIONS: [&str; 22] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_draco_mesh_compression",
    "KHR_mesh_quantization",
    "KHR_node_",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
    "EXT_lights_",
    "KHR_animation_pointer",
    "KHR_interactivity",
    "KHR_audio",
    "KHR_physics_",
    "KHR_implicit_shapes",
    "KHR_xmp",
    "EXT_mesh_features",
    "EXT_mesh_manifold",
    "EXT_instance_features",
    "EXT_structural_metadata",
    "MSFT_lod",
];

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Mesh> {
    read_mesh(path, &bytes, loader).map_err(|error| error.in_file(path))
}

fn read_mesh(path: &Path, bytes: &[u8], loader: &mut Loader) -> Result<Mesh> {
    let (json, binary) = split_container(bytes)?;
    let root = Root::parse(&json)?;
    drop(json);
    check_extensions(path, &root, loader)?;
    let shown = nodes::shown(&root)?;
    check_claims(&root, &shown)?;

    let buffers = Buffers::load(path, &root, binary, loader);
    let skins = Skins::new(&buffers);
    let mut builder = Builder {
        buffers: &buffers,
        reader: primitives::Reader::new(&buffers, Materials::new(path, &buffers, loader)),
        shared: HashMap::new(),
        mesh: Mesh {
            material_count: root.materials.len(),
            material_names: root
                .materials
                .iter()
                .map(|material| material.name.as_str().unwrap_or_default().into())
                .collect(),
            ..Mesh::default()
        },
    };
    for one in &shown {
        builder.add(one, &skins, loader)?;
    }
    Ok(builder.mesh)
}

fn check_extensions(path: &Path, root: &Root, loader: &mut Loader) -> Result<()> {
    let is_unknown = |name: &&String| !KNOWN_EXTENSIONS.iter().any(|known| name.starts_with(known));
    if let Some(name) = root.extensions_required.iter().find(is_unknown) {
        return Err(failed!(
            "the model needs the extension {}, which is not supported; export it without",
            quoted(name)
        ));
    }
    for name in root.extensions_used.iter().filter(is_unknown) {
        loader.warnings.add("unsupported extensions", || {
            format!("{}: the extension {} is not supported; drawn without it", path.display(), quoted(name))
        });
    }
    Ok(())
}

fn check_claims(root: &Root, shown: &[Shown]) -> Result<()> {
    let size_of = |mesh: &schema::Mesh| {
        mesh.primitives
            .iter()
            .map(|primitive| primitives::claimed_size(root, primitive))
            .fold(0, usize::saturating_add)
    };
    let sizes: Vec<usize> = root.meshes.iter().map(size_of).collect();
    let (mut size, mut instances) = (0_usize, 0_usize);
    for one in shown {
        let copies = one.claimed_copies(root);
        size = size.saturating_add(copies.saturating_mul(sizes[one.mesh]));
        instances =
            instances.saturating_add(copies.saturating_mul(root.meshes[one.mesh].primitives.len().max(1)));
    }
    check_count(size, "triangles, lines and points, with instances counted")?;
    nodes::check_instances(instances)
}

struct Builder<'a> {
    buffers: &'a Buffers<'a>,
    reader: primitives::Reader<'a>,
    /// The file's meshes that no node has deformed in a way of its own, by their index.
    shared: HashMap<usize, Arc<Geometry>>,
    mesh: Mesh,
}

impl Builder<'_> {
    fn add(&mut self, shown: &Shown, skins: &Skins, loader: &mut Loader) -> Result<()> {
        let own_weights =
            shown.node.map(|node| node.weights.as_slice()).filter(|weights| !weights.is_empty());
        let joints =
            shown.node.and_then(|node| node.skin).map(|skin| skins.world_from_bind(skin)).transpose()?;
        let deformation = Deformation {
            weights: own_weights.unwrap_or(&self.buffers.root.meshes[shown.mesh].weights),
            skin: joints
                .map(|world_from_bind| Skinning { world_from_bind, world_from_node: shown.world_from_node }),
        };
        let is_shared = own_weights.is_none() && joints.is_none();
        let geometry = match self.shared.get(&shown.mesh).filter(|_| is_shared) {
            Some(geometry) => geometry.clone(),
            None => {
                let read = self.reader.geometry(shown.mesh, &deformation, loader);
                Arc::new(read.map_err(|error| error.at(format_args!("mesh {}", shown.mesh)))?)
            }
        };
        // The joints alone place a skinned mesh; its own node does not.
        let world_from_node = if joints.is_some() { DMat4::IDENTITY } else { shown.world_from_node };
        let first_part = self.mesh.part_names.len();
        for node_from_copy in shown.copies(self.buffers)? {
            let mesh_from_geometry = world_from_node * node_from_copy;
            for corner in geometry.corners() {
                check_position(mesh_from_geometry.transform_point3(corner))?;
            }
            self.mesh.instances.push(Instance { geometry: geometry.clone(), mesh_from_geometry, first_part });
        }
        let name = shown.node.and_then(|node| node.name.as_str());
        let name = name.or(self.buffers.root.meshes[shown.mesh].name.as_str());
        self.mesh.part_names.push(name.unwrap_or_default().into());
        if is_shared {
            self.shared.insert(shown.mesh, geometry);
        }
        Ok(())
    }
}
