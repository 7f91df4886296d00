//! OBJ. tobj parses it, but only after we have rewritten it in the one spelling that tobj reads
//! rightly: first all the vertices, then the faces in groups that are alike in every way.

mod elements;
mod materials;
mod statements;
mod vertices;

use std::io::{self, BufReader, Read};
use std::path::Path;

use glam::{DVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::{Loader, polygon};
use crate::error::{Error, Result, failed};
use crate::formats::Progress;
use crate::scene::{Material, MeshData, Scene, Topology, color};
use elements::Elements;
#[cfg(any(test, fuzzing))]
pub use materials::parse_library;
use vertices::Vertices;

/// Each parser reads all the vertices again, so more than a few gain nothing.
const MAX_PARSERS: usize = 4;

pub fn read(path: &Path, source: String, loader: &mut Loader) -> Result<Scene> {
    let vertices = Vertices::read(path, &source, loader)?;
    let Elements { batches, libraries, material_names } = Elements::read(path, &source, &vertices, loader)?;
    drop(source);
    let (materials, material_count) = materials::resolve(path, &libraries, &material_names, loader);

    let all_vertices =
        if loader.wants_file_vertices() { elements::every_vertex(&vertices) } else { Vec::new() };
    let groups: Vec<&[u8]> =
        batches.iter().flat_map(|batch| &batch.groups).chain(&all_vertices).map(Vec::as_slice).collect();
    let mut parsed =
        parse(&vertices, &groups, loader.progress).map_err(|error| error.in_file(path))?.into_iter();

    let mut parts = Vec::new();
    for batch in batches {
        let mut data = MeshData { topology: batch.kind.topology, ..MeshData::default() };
        parsed
            .by_ref()
            .take(batch.groups.len())
            .for_each(|mesh| append(&mut data, &mesh, vertices.full_color()));
        let material = batch.kind.material.and_then(|index| materials[index].as_ref());
        parts.push(with_material(data, material));
    }
    let file_vertices = parsed.flat_map(|mesh| positions(&mesh).collect::<Vec<_>>()).collect();
    drop(vertices);
    Ok(Scene { file_vertices, material_count, ..Scene::from_meshes(loader.meshes(path, parts)?) })
}

/// One mesh for each group.
fn parse(vertices: &Vertices, groups: &[&[u8]], progress: &Progress) -> Result<Vec<tobj::Mesh>> {
    let options = tobj::LoadOptions {
        single_index: true,
        triangulate: false,
        ignore_points: false,
        ignore_lines: false,
    };
    let parsers = rayon::current_num_threads().min(MAX_PARSERS);
    let parse_share = |share: &[&[u8]]| {
        let texts = [&[vertices.text.as_slice()], share].concat();
        let mut feed = BufReader::new(Feed { current: &[], texts: &texts, next: 0, progress });
        let (models, _) =
            tobj::load_obj_buf(&mut feed, &options, |_| Ok(Default::default())).map_err(Error::failed)?;
        Ok(models.into_iter().map(|model| model.mesh).collect::<Vec<_>>())
    };
    let shares: Vec<_> =
        groups.par_chunks(groups.len().div_ceil(parsers).max(1)).map(parse_share).collect::<Result<_>>()?;
    let meshes: Vec<_> = shares.into_iter().flatten().collect();
    if meshes.len() == groups.len() { Ok(meshes) } else { Err(failed!("the parser lost a group of faces")) }
}

/// Texts read end to end, with progress reported between them.
struct Feed<'a> {
    current: &'a [u8],
    texts: &'a [&'a [u8]],
    next: usize,
    progress: &'a Progress,
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let (true, Some(text)) = (self.current.is_empty(), self.texts.get(self.next)) {
            self.progress
                .report(0.3 + 0.6 * self.next as f64 / self.texts.len() as f64)
                .map_err(io::Error::other)?;
            (self.current, self.next) = (text, self.next + 1);
        }
        self.current.read(buffer)
    }
}

fn positions(mesh: &tobj::Mesh) -> impl Iterator<Item = DVec3> {
    mesh.positions.chunks_exact(3).map(DVec3::from_slice)
}

fn append(data: &mut MeshData, mesh: &tobj::Mesh, full_color: f64) {
    let first = data.positions.len() as u32;
    data.positions.extend(positions(mesh));
    data.normals
        .extend(mesh.normals.chunks_exact(3).map(|normal| DVec3::from_slice(normal).normalize().as_vec3()));
    data.uvs.extend(mesh.texcoords.chunks_exact(2).map(|uv| Vec2::new(uv[0] as f32, uv[1] as f32)));
    data.colors.extend(mesh.vertex_color.chunks_exact(3).map(|rgb| {
        let fractions: Vec3 = (DVec3::from_slice(rgb) / full_color).as_vec3();
        if rgb[0] == vertices::NO_COLOR {
            [0; 4]
        } else {
            fractions.extend(1.0).to_array().map(color::to_byte)
        }
    }));

    let corners: Vec<u32> = mesh.indices.iter().map(|index| first + index).collect();
    // tobj leaves the counts out when they are all 3.
    let counts = mesh.face_arities.iter().map(|&count| count as usize).chain(std::iter::repeat(3));
    let mut rest = corners.as_slice();
    for element in counts.map_while(|count| rest.split_off(..count)) {
        match data.topology {
            Topology::Triangles => polygon::triangulate(element, &data.positions, &mut data.indices),
            Topology::Lines => data.indices.extend(element.windows(2).flatten()),
            Topology::Points => data.indices.extend(element),
        }
    }
}

fn with_material(mut data: MeshData, found: Option<&materials::Entry>) -> (MeshData, Material) {
    // Vertices without a colour, marked by zero alpha, look as they would in a file with no colours.
    let plain = if found.is_some() { [255; 4] } else { color::srgb_from_linear(Material::CLAY) };
    data.colors.iter_mut().filter(|color| color[3] == 0).for_each(|color| *color = plain);
    let Some(entry) = found else {
        let material = Material::fallback(!data.colors.is_empty());
        return (MeshData { uvs: Vec::new(), ..data }, material);
    };
    let mut material = entry.material.clone();
    if data.uvs.is_empty() || material.texture.is_none() {
        (material.texture, data.uvs) = (None, Vec::new());
    }
    for uv in &mut data.uvs {
        // OBJ's v runs up the image.
        let placed = *uv * entry.uv_scale + entry.uv_offset;
        *uv = Vec2::new(placed.x, 1.0 - placed.y);
    }
    (data, material)
}
