//! glTF and GLB.

mod accessors;
mod buffers;
mod draco;
mod materials;
mod meshopt;
mod nodes;
mod primitives;
mod schema;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use glam::{DMat4, DVec3};

use super::{Loader, check_count, check_position};
use crate::error::{Result, failed};
use crate::formats::text;
use crate::scene::{Object, Scene};
use crate::words::quoted;
use buffers::Buffers;
use materials::Materials;
use nodes::{Shown, Skins};
use primitives::{Deformation, Skinning};
use schema::Root;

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

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Scene> {
    read_scene(path, &bytes, loader).map_err(|error| error.in_file(path))
}

fn read_scene(path: &Path, bytes: &[u8], loader: &mut Loader) -> Result<Scene> {
    let (json, binary) = split_container(bytes)?;
    let root = Root::parse(&json)?;
    drop(json);
    check_extensions(path, &root, loader)?;
    let shown = nodes::shown(&root)?;
    check_claims(&root, &shown)?;

    let buffers = Buffers::load(path, &root, binary, loader);
    let skins = Skins::new(&buffers);
    let mut builder = Builder {
        path,
        buffers: &buffers,
        materials: Materials::new(path, &buffers, loader),
        loaded: HashMap::new(),
        scene: Scene { material_count: root.materials.len(), ..Scene::default() },
    };
    for one in &shown {
        builder.add(one, &skins, loader)?;
    }
    Ok(builder.scene)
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
    path: &'a Path,
    buffers: &'a Buffers<'a>,
    materials: Materials<'a>,
    /// The meshes that no node has deformed in a way of its own, by their index in the file.
    loaded: HashMap<usize, Loaded>,
    scene: Scene,
}

/// One of the file's meshes.
struct Loaded {
    /// Among the scene's.
    meshes: Range<usize>,
    file_vertices: Vec<DVec3>,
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
        let loaded = match is_shared.then(|| self.loaded.remove(&shown.mesh)).flatten() {
            Some(loaded) => loaded,
            None => self
                .load(shown.mesh, &deformation, loader)
                .map_err(|error| error.at(format_args!("mesh {}", shown.mesh)))?,
        };
        // The joints alone place a skinned mesh; its own node does not.
        let world_from_node = if joints.is_some() { DMat4::IDENTITY } else { shown.world_from_node };
        for node_from_copy in shown.copies(self.buffers)? {
            self.place(&loaded, world_from_node * node_from_copy)?;
        }
        if is_shared {
            self.loaded.insert(shown.mesh, loaded);
        }
        Ok(())
    }

    fn load(&mut self, mesh: usize, deformation: &Deformation, loader: &mut Loader) -> Result<Loaded> {
        let (mut parts, mut file_vertices) = (Vec::new(), Vec::new());
        for primitive in &self.buffers.root.meshes[mesh].primitives {
            let (data, material) =
                primitives::read(primitive, deformation, self.buffers, &mut self.materials, loader)?;
            if loader.wants_file_vertices() {
                file_vertices.extend(&data.positions);
            }
            parts.push((data, material));
        }
        let first = self.scene.meshes.len();
        self.scene.meshes.extend(loader.meshes(self.path, parts)?);
        Ok(Loaded { meshes: first..self.scene.meshes.len(), file_vertices })
    }

    fn place(&mut self, loaded: &Loaded, world_from_model: DMat4) -> Result<()> {
        for mesh in loaded.meshes.clone() {
            for corner in self.scene.meshes[mesh].bounds.corners() {
                check_position(world_from_model.transform_point3(corner))?;
            }
            self.scene.objects.push(Object { mesh, world_from_model, id: 1 });
        }
        let placed = loaded.file_vertices.iter().map(|&vertex| world_from_model.transform_point3(vertex));
        self.scene.file_vertices.extend(placed);
        Ok(())
    }
}

/// The JSON, and a GLB's binary chunk.
fn split_container(bytes: &[u8]) -> Result<(String, Option<&[u8]>)> {
    const HEADER_BYTES: usize = 12;
    if !bytes.starts_with(b"glTF") {
        return Ok((text::decode(bytes.to_vec()), None));
    }
    if word_at(bytes, 4) == Some(1) {
        return Err(failed!("this is glTF 1, and only glTF 2 is read; gltf-pipeline converts it"));
    }
    let claimed = word_at(bytes, 8).unwrap_or(HEADER_BYTES);
    let Some(mut rest) = bytes.get(HEADER_BYTES..claimed) else {
        return Err(failed!(
            "byte {}: the file is truncated; its header claims {claimed} bytes",
            bytes.len()
        ));
    };
    let mut chunk = |kind: &[u8]| {
        let length = word_at(rest, 0).filter(|_| rest.get(4..8) == Some(kind))?;
        Some(&rest.split_off(..8 + length)?[8..])
    };
    let json = chunk(b"JSON").ok_or_else(|| failed!("this is not valid GLB: it has no whole JSON chunk"))?;
    Ok((text::decode(json.to_vec()).trim_end_matches('\0').to_owned(), chunk(b"BIN\0")))
}

fn word_at(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}
