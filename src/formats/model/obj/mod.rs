//! Reads OBJ models. tobj does the parsing, after we have rewritten the file in the one form that tobj reads
//! correctly: first all the vertices, and then the faces, in buckets that share a material and a layout.

mod elements;
mod maps;
mod materials;
mod parsers;
mod statements;
mod vertices;

use std::path::Path;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use super::loader::Loader;
use super::polygon;
use crate::error::Result;
use crate::formats::text;
use crate::scene::{Geometry, Group, Material, Mesh, Run, Topology, color};
use elements::{Bucket, Elements};
#[cfg(any(test, fuzzing))]
pub use materials::parse_library;
use vertices::Vertices;

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Mesh> {
    let encoding = text::encoding_of(&bytes);
    let source = text::decode_as(encoding, bytes);
    let vertices = Vertices::read(path, &source, loader)?;
    let progress = loader.progress.clone();
    let ((elements, unused), parsed) = parsers::parse_while(&vertices.text, source.len(), &progress, || {
        let mut elements = Elements::read(path, &source, &vertices, loader)?;
        drop(source);
        let mut unused = Bucket::of_points(elements.unused_vertices(vertices.counts[0]));
        let buckets = elements.buckets.iter_mut().chain([&mut unused]);
        let blocks = buckets.flat_map(|bucket| &mut bucket.blocks).map(std::mem::take).collect();
        Ok(((elements, unused), blocks))
    })?;
    let mut parsed = parsed.map_err(|error| error.in_file(path))?.into_iter();
    let materials = materials::resolve(path, encoding, &elements.libraries, &elements.material_names, loader);

    let mut positions = vec![DVec3::ZERO; vertices.counts[0]];
    let full_color = vertices.full_color();
    drop(vertices);
    let mut groups = Vec::new();
    let mut element_sizes = Vec::new();
    for bucket in elements.buckets {
        let material = bucket.layout.material.map(|index| &materials.used[index]);
        let (group, sizes) =
            assemble(bucket, &mut parsed, &mut positions, full_color).map_err(|error| error.in_file(path))?;
        let mut group = with_material(group, material.and_then(|(_, entry)| entry.as_ref()));
        group.material.number = material.map(|&(number, _)| number);
        groups.push(group);
        element_sizes.push(sizes.into_iter());
    }
    assemble(unused, &mut parsed, &mut positions, full_color)?;

    let mut runs = Vec::new();
    for stretch in elements.stretches {
        let primitives = element_sizes[stretch.bucket].by_ref().take(stretch.elements).sum::<u32>();
        runs.push(Run { group: stretch.bucket, primitives: primitives as usize, part: stretch.part });
    }
    let geometry = Geometry::new(vec![Arc::new(positions.into())], groups, runs);
    Ok(Mesh {
        part_names: elements.part_names,
        material_count: materials.defined_count,
        material_names: materials.names,
        ..geometry.into()
    })
}

/// Joins the bucket's meshes, and puts their vertices at their places in the file's `positions`. With the
/// group comes the number of primitives that each element made.
fn assemble(
    bucket: Bucket,
    parsed: &mut impl Iterator<Item = tobj::Mesh>,
    positions: &mut [DVec3],
    full_color: f64,
) -> Result<(Group, Vec<u32>)> {
    let mut group = Group { topology: bucket.layout.topology, ..Group::default() };
    let mut indices = Vec::with_capacity(bucket.corner_vertices.len());
    let mut wedge_vertices = Vec::new();
    let mut element_sizes = Vec::new();
    let mut corner_vertices = bucket.corner_vertices.into_iter();
    for mesh in parsed.take(bucket.blocks.len()) {
        let first = wedge_vertices.len();
        let own_positions: &[DVec3] = bytemuck::cast_slice(&mesh.positions);
        wedge_vertices.resize(first + own_positions.len(), 0);
        for (&wedge, vertex) in mesh.indices.iter().zip(&mut corner_vertices) {
            wedge_vertices[first + wedge as usize] = vertex;
        }
        for (&vertex, &position) in wedge_vertices[first..].iter().zip(own_positions) {
            positions[vertex as usize] = position;
        }
        append_attributes(&mut group, &mesh, full_color);

        let corners: Vec<u32> = mesh.indices.iter().map(|wedge| first as u32 + wedge).collect();
        // tobj leaves the counts out when they are all 3.
        let counts = mesh.face_arities.iter().map(|&count| count as usize).chain(std::iter::repeat(3));
        let mut rest = corners.as_slice();
        for element in counts.map_while(|count| rest.split_off(..count)) {
            let before = indices.len();
            match group.topology {
                Topology::Triangles => {
                    polygon::triangulate(
                        element,
                        |wedge| own_positions[wedge as usize - first],
                        &mut indices,
                    )?;
                }
                Topology::Lines => indices.extend(element.windows(2).flatten()),
                Topology::Points => indices.extend(element),
            }
            element_sizes.push(((indices.len() - before) / group.topology.corners()) as u32);
        }
    }
    Ok((Group { indices: indices.into(), wedge_vertices: Some(wedge_vertices), ..group }, element_sizes))
}

fn append_attributes(group: &mut Group, mesh: &tobj::Mesh, full_color: f64) {
    group
        .normals
        .extend(mesh.normals.chunks_exact(3).map(|normal| DVec3::from_slice(normal).normalize().as_vec3()));
    group.uvs.extend(mesh.texcoords.chunks_exact(2).map(|uv| Vec2::new(uv[0] as f32, uv[1] as f32)));
    for rgb in mesh.vertex_color.chunks_exact(3) {
        let fractions: Vec3 = (DVec3::from_slice(rgb) / full_color).as_vec3();
        let is_absent = rgb[0] == vertices::NO_COLOR;
        group.colors.push(if is_absent {
            [0; 4]
        } else {
            fractions.extend(1.0).to_array().map(color::to_byte)
        });
    }
}

fn with_material(mut group: Group, found: Option<&materials::Entry>) -> Group {
    // Vertices without a colour, marked by zero alpha, look as they would in a file with no colours.
    let plain = if found.is_some() { [255; 4] } else { color::srgb_from_linear(Material::CLAY) };
    for color in group.colors.iter_mut().filter(|color| color[3] == 0) {
        *color = plain;
    }
    let Some(entry) = found else {
        return Group { uvs: Vec::new(), material: Material::fallback(!group.colors.is_empty()), ..group };
    };
    group.material = entry.material.clone();
    if group.uvs.is_empty() || group.material.textures(true).next().is_none() {
        group.material.drop_textures();
        group.uvs = Vec::new();
    }
    if entry.map_placements != [entry.placement; 4] {
        group.map_uvs =
            group.uvs.iter().map(|&uv| entry.map_placements.map(|own| own.transform_point2(uv))).collect();
    }
    for uv in &mut group.uvs {
        *uv = entry.placement.transform_point2(*uv);
    }
    group
}
