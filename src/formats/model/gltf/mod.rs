//! glTF and GLB. The gltf crate gives the JSON its types; we follow its indices ourselves, because
//! the crate's own accessors panic on those that are out of range.

mod accessors;
mod materials;
mod nodes;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::path::Path;

use glam::{DVec2, DVec3, DVec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::root::Get;
use gltf::json::validation::Checked;
use gltf::json::{Index, Root};

use super::{Loader, check_count, check_position};
use crate::error::{Error, Result, failed};
use crate::formats::text;
use crate::scene::{Material, MeshData, Object, Scene, Topology, color};
use crate::words::quoted;
use accessors::{Buffers, Chosen};
use materials::Materials;

/// Those that we implement, and those that change only shading that we do not do.
fn is_supported(extension: &str) -> bool {
    matches!(extension, "KHR_mesh_quantization" | "KHR_texture_transform" | "KHR_lights_punctual")
        || extension.starts_with("KHR_materials_")
}

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Scene> {
    read_scene(path, &bytes, loader).map_err(|error| error.in_file(path))
}

fn read_scene(path: &Path, bytes: &[u8], loader: &mut Loader) -> Result<Scene> {
    let (json, binary) = split_container(bytes)?;
    let outline = nodes::Outline::parse(&json)?;
    if let Some(extension) = outline.extensions_required.iter().find(|extension| !is_supported(extension)) {
        return Err(failed!(
            "the model needs the extension {}, which is not supported; export it without",
            quoted(extension)
        ));
    }
    if outline.extensions_used.iter().any(|extension| extension == "EXT_mesh_gpu_instancing") {
        let message = || {
            format!("{}: EXT_mesh_gpu_instancing is not supported; one of each set is drawn", path.display())
        };
        loader.warnings.add("unsupported extensions", message);
    }
    let root: Root = serde_json::from_str(&json).map_err(broken_json)?;
    drop(json);
    let instances = outline.instances(root.meshes.len())?;
    let sizes: Vec<usize> = root.meshes.iter().map(|mesh| claimed_primitives(&root, mesh)).collect();
    let total = instances.iter().fold(0_usize, |total, &(mesh, _)| total.saturating_add(sizes[mesh]));
    check_count(total, "triangles, lines and points, with instances counted")?;
    nodes::check_instances(instances.iter().map(|&(mesh, _)| root.meshes[mesh].primitives.len()).sum())?;

    let buffers = Buffers::load(path, &root, binary, loader);
    let mut materials = Materials::new(path, &root, &buffers);
    let mut scene = Scene { material_count: root.materials.len(), ..Scene::default() };
    let mut loaded: HashMap<usize, (Range<usize>, Vec<DVec3>)> = HashMap::new();
    for (index, world_from_model) in instances {
        if let Entry::Vacant(entry) = loaded.entry(index) {
            let parts = root.meshes[index]
                .primitives
                .iter()
                .map(|primitive| read_primitive(primitive, &buffers, &mut materials, loader));
            let parts =
                parts.collect::<Result<Vec<_>>>().map_err(|error| error.at(format_args!("mesh {index}")))?;
            let vertices = parts
                .iter()
                .filter(|_| loader.wants_file_vertices())
                .flat_map(|(data, _)| data.positions.clone())
                .collect();
            let first = scene.meshes.len();
            scene.meshes.extend(loader.meshes(parts)?);
            entry.insert((first..scene.meshes.len(), vertices));
        }
        let (meshes, vertices) = &loaded[&index];
        for corner in scene.meshes[meshes.clone()].iter().flat_map(|mesh| mesh.bounds.corners()) {
            check_position(world_from_model.transform_point3(corner))?;
        }
        scene.objects.extend(meshes.clone().map(|mesh| Object { mesh, world_from_model, id: 1 }));
        scene.file_vertices.extend(vertices.iter().map(|&vertex| world_from_model.transform_point3(vertex)));
    }
    Ok(scene)
}

fn broken_json(error: serde_json::Error) -> Error {
    let fault = if error.is_eof() { "the file is truncated" } else { "this is not valid glTF" };
    failed!("{fault}: {error}")
}

/// The JSON, and a GLB's binary chunk.
fn split_container(bytes: &[u8]) -> Result<(String, Option<&[u8]>)> {
    const HEADER_BYTES: usize = 12;
    if !bytes.starts_with(b"glTF") {
        return Ok((text::decode(bytes.to_vec()), None));
    }
    let claimed = bytes
        .get(8..)
        .and_then(<[u8]>::first_chunk)
        .map_or(HEADER_BYTES, |&word| u32::from_le_bytes(word) as usize);
    if claimed < HEADER_BYTES || claimed > bytes.len() {
        return Err(failed!(
            "byte {}: the file is truncated; its header claims {claimed} bytes",
            bytes.len()
        ));
    }
    let container = gltf::Glb::from_slice(&bytes[..claimed])
        .map_err(|error| failed!("this is not valid GLB: {error}"))?;
    let binary = match container.bin {
        Some(std::borrow::Cow::Borrowed(binary)) => Some(binary),
        _ => None,
    };
    Ok((text::decode(container.json.into_owned()).trim_end_matches('\0').to_owned(), binary))
}

fn follow<'a, T>(root: &'a Root, index: Index<T>, what: &str) -> Result<&'a T>
where
    Root: Get<T>,
{
    root.get(index).ok_or_else(|| failed!("{what} {} is used, but there is no such {what}", index.value()))
}

/// From the counts alone, so that too many are refused before any is read.
fn claimed_primitives(root: &Root, mesh: &gltf::json::Mesh) -> usize {
    let of_primitive = |primitive: &Primitive| {
        let positions = primitive.attributes.get(&Checked::Valid(Semantic::Positions)).copied();
        let corners = primitive
            .indices
            .or(positions)
            .and_then(|index| root.get(index))
            .map_or(0, |accessor| accessor.count.0);
        (if primitive.mode == Checked::Valid(Mode::Triangles) { corners / 3 } else { corners }) as usize
    };
    mesh.primitives.iter().map(of_primitive).fold(0, usize::saturating_add)
}

fn read_primitive(
    primitive: &Primitive,
    buffers: &Buffers,
    materials: &mut Materials,
    loader: &mut Loader,
) -> Result<(MeshData, Material)> {
    let attribute = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    let Some(positions) = attribute(Semantic::Positions) else {
        return Ok((MeshData::default(), Material::fallback(false)));
    };
    let count = buffers.count(positions)?;
    let mut corners = match primitive.indices {
        Some(indices) => buffers.read(Some(indices), &Chosen::all(buffers.count(indices)?), |index| {
            if index.x < 0.0 { u32::MAX } else { index.x as u32 }
        })?,
        None => Vec::new(),
    };
    if let Some(corner) = corners.iter().find(|&&corner| corner as usize >= count) {
        return Err(failed!("vertex {corner} is used, but there are only {count}, counted from 0"));
    }
    let needs_all = primitive.indices.is_none() || loader.wants_file_vertices();
    let chosen = &if needs_all { Chosen::all(count) } else { Chosen::used_by(&mut corners, count) };
    let positions = buffers.read(Some(positions), chosen, DVec4::truncate)?;
    positions.iter().try_for_each(|&position| check_position(position).map(drop))?;
    corners.extend((0..count as u32).take(if primitive.indices.is_none() { count } else { 0 }));
    let Checked::Valid(mode) = primitive.mode else { return Err(failed!("a primitive has an unknown mode")) };
    let (topology, indices) = unroll(mode, corners);

    let colors = buffers
        .read(attribute(Semantic::Colors(0)), chosen, |rgba| color::srgb_from_linear(rgba.as_vec4()))?;
    let normals = buffers.read(attribute(Semantic::Normals), chosen, |normal| normal.truncate().as_vec3())?;
    let mut look = materials.get(primitive.material, !colors.is_empty(), loader);
    let uv_accessor = attribute(Semantic::TexCoords(look.uv_set)).filter(|_| look.material.texture.is_some());
    let uvs = buffers.read(uv_accessor, chosen, |uv| {
        look.uv_transform.transform_point2(DVec2::new(uv.x, uv.y).as_vec2())
    })?;
    if uvs.is_empty() {
        look.material.texture = None;
    }
    Ok((MeshData { topology, positions, normals, uvs, colors, indices }, look.material))
}

/// Strips, fans and loops as plain lists.
fn unroll(mode: Mode, mut corners: Vec<u32>) -> (Topology, Vec<u32>) {
    let (topology, mut indices) = match mode {
        Mode::Points => (Topology::Points, corners),
        Mode::Lines => (Topology::Lines, corners),
        Mode::Triangles => (Topology::Triangles, corners),
        Mode::LineStrip | Mode::LineLoop => {
            corners.extend(corners.first().copied().filter(|_| mode == Mode::LineLoop));
            (Topology::Lines, corners.windows(2).flatten().copied().collect())
        }
        Mode::TriangleStrip => {
            let wound =
                |(place, three): (usize, &[u32])| [three[0], three[1 + place % 2], three[2 - place % 2]];
            (Topology::Triangles, corners.windows(3).enumerate().flat_map(wound).collect())
        }
        Mode::TriangleFan => (
            Topology::Triangles,
            corners.windows(2).skip(1).flat_map(|pair| [corners[0], pair[0], pair[1]]).collect(),
        ),
    };
    indices.truncate(indices.len() - indices.len() % topology.corners());
    (topology, indices)
}
