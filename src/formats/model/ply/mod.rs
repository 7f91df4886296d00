//! PLY: what its elements mean.

mod header;
mod records;

use std::path::Path;

use glam::{Vec2, Vec3};
use ply_rs_bw::ply::{ElementDef, PropertyType, ScalarType};
use rustc_hash::FxHashMap;

use super::{Loader, check_count, check_position, polygon};
use crate::error::{Result, failed};
use crate::scene::{Material, MeshData, Scene, Topology};
use crate::words::Exact;
use records::{Field, Record, Records};

pub fn read(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Scene> {
    let (header, mut records) = header::read(path, bytes)?;
    let vertex_count =
        header.elements.values().filter(|element| is_named(element, "vertex")).map(|e| e.count).sum();
    check_count(vertex_count, "vertices").map_err(|error| error.in_file(path))?;
    let mut body = Body { vertex_count, ..Body::default() };
    for element in header.elements.values() {
        body.read_element(element, &mut records, loader)?;
    }
    records.finish(&mut loader.warnings);
    let file_vertices =
        if loader.wants_file_vertices() { body.vertices.positions.clone() } else { Vec::new() };
    let textures: Vec<_> = header.comments.iter().filter_map(|comment| texture_name(comment)).collect();
    let parts = body.into_parts().into_iter().map(|(mut data, texture_number)| {
        let name = textures.get(texture_number).filter(|_| !data.uvs.is_empty());
        let Some(texture) = name.and_then(|name| loader.texture(path, &[name])) else {
            let material = Material::fallback(!data.colors.is_empty());
            return (data, material);
        };
        // Scanners store the same colours both ways; multiplied, they would come out dark.
        data.colors.clear();
        let alpha = texture.likely_alpha();
        (data, Material { texture: Some(texture), alpha, ..Material::fallback(true) })
    });
    let parts = parts.collect();
    Ok(Scene { file_vertices, ..Scene::from_meshes(loader.meshes(parts)?) })
}

fn is_named(element: &ElementDef, name: &str) -> bool {
    element.name.eq_ignore_ascii_case(name)
}

/// MeshLab's convention.
fn texture_name(comment: &str) -> Option<&str> {
    let (word, name) = comment.trim().split_once(char::is_whitespace)?;
    word.eq_ignore_ascii_case("TextureFile").then(|| name.trim())
}

#[derive(Default)]
struct Body {
    vertex_count: usize,
    vertices: MeshData,
    edges: Vec<u32>,
    /// The corners of all faces, end to end. They are cut up last, as vertices may come after them.
    corners: Vec<u32>,
    corner_counts: Vec<u32>,
    corner_uvs: Vec<Vec2>,
    /// One for each face, or empty.
    face_colors: Vec<[u8; 4]>,
    texture_numbers: Vec<usize>,
}

impl Body {
    fn read_element(&mut self, element: &ElementDef, records: &mut Records, loader: &Loader) -> Result<()> {
        let type_of =
            |field| element.properties.values().find(|p| Field::of(p) == field).map(|p| &p.data_type);
        let has = |field| type_of(field).is_some();
        let color_scale = type_of(Field::Red).map(|data_type| match data_type {
            PropertyType::Scalar(ScalarType::Float | ScalarType::Double) => None,
            PropertyType::Scalar(ScalarType::UShort | ScalarType::Short) => Some(65_535.0),
            _ => Some(255.0),
        });
        let mut raw_colors = Vec::new();
        let mut keep_color = |record: &Record| {
            if color_scale.is_some() {
                raw_colors.push(record.triple(Field::Red).as_vec3());
            }
        };
        let lacks =
            |what: &str| Err(failed!("the {} element has no {what}", element.name).in_file(records.path()));
        if is_named(element, "vertex") {
            if element.count > 0 && !(has(Field::X) && has(Field::Y)) {
                return lacks("x and y");
            }
            let (has_normals, has_uvs) = (has(Field::NormalX), has(Field::U));
            records.each(element, loader.progress, |record| {
                self.vertices.positions.push(check_position(record.triple(Field::X))?);
                self.vertices.normals.extend(has_normals.then(|| record.triple(Field::NormalX).as_vec3()));
                self.vertices.uvs.extend(has_uvs.then(|| uv(record.get(Field::U), record.get(Field::V))));
                keep_color(record);
                Ok(())
            })?;
            self.vertices.colors.extend(to_bytes(&raw_colors, color_scale.flatten()));
        } else if is_named(element, "face") {
            if element.count > 0 && !has(Field::Corners) {
                return lacks("list of vertex_indices");
            }
            let (has_uvs, has_texture_numbers) = (has(Field::CornerUvs), has(Field::TextureNumber));
            records.each(element, loader.progress, |record| {
                keep_color(record);
                self.texture_numbers
                    .extend(has_texture_numbers.then(|| record.get(Field::TextureNumber) as usize));
                self.add_face(record, has_uvs)
            })?;
            self.face_colors.extend(to_bytes(&raw_colors, color_scale.flatten()));
        } else if is_named(element, "tristrips") {
            records.each(element, loader.progress, |record| self.add_strips(&record.corners))?;
        } else if is_named(element, "edge") && has(Field::From) && has(Field::To) {
            records.each(element, loader.progress, |record| {
                self.edges.extend([self.index(record.get(Field::From))?, self.index(record.get(Field::To))?]);
                Ok(())
            })?;
        } else {
            records.each(element, loader.progress, |_| Ok(()))?;
        }
        Ok(())
    }

    fn index(&self, value: f64) -> Result<u32> {
        let index = value as u32;
        if f64::from(index) == value && (index as usize) < self.vertex_count {
            return Ok(index);
        }
        Err(failed!(
            "vertex {} is used, but the file has only {}, counted from 0",
            Exact(value),
            self.vertex_count
        ))
    }

    fn add_face(&mut self, record: &Record, has_uvs: bool) -> Result<()> {
        for (place, &corner) in record.corners.iter().enumerate() {
            self.corners.push(self.index(corner)?);
            let coordinate = |offset| record.corner_uvs.get(2 * place + offset).copied().unwrap_or(0.0);
            self.corner_uvs.extend(has_uvs.then(|| uv(coordinate(0), coordinate(1))));
        }
        self.corner_counts.push(record.corners.len() as u32);
        Ok(())
    }

    /// Stanford's scans: strips parted by -1.
    fn add_strips(&mut self, corners: &[f64]) -> Result<()> {
        for (place, triangle) in
            corners.split(|&corner| corner == -1.0).flat_map(|strip| strip.windows(3).enumerate())
        {
            let (a, b, c) = (self.index(triangle[0])?, self.index(triangle[1])?, self.index(triangle[2])?);
            self.corners.extend(if place % 2 == 0 { [a, b, c] } else { [b, a, c] });
            self.corner_counts.push(3);
        }
        Ok(())
    }

    /// Each part comes with the number of its texture.
    fn into_parts(mut self) -> Vec<(MeshData, usize)> {
        let mut parts = Vec::new();
        if !self.edges.is_empty() {
            let indices = std::mem::take(&mut self.edges);
            parts.push((MeshData { topology: Topology::Lines, indices, ..self.vertices.clone() }, 0));
        }
        if self.corner_counts.is_empty() {
            return if parts.is_empty() { vec![(self.vertices.into_point_cloud(), 0)] } else { parts };
        }
        if !self.vertices.colors.is_empty() {
            self.face_colors.clear();
        }
        if self.corner_uvs.is_empty() && self.face_colors.is_empty() {
            let mut rest = self.corners.as_slice();
            for &count in &self.corner_counts {
                let corners = rest.split_off(..count as usize).unwrap_or_default();
                polygon::triangulate(corners, &self.vertices.positions, &mut self.vertices.indices);
            }
            parts.push((self.vertices, 0));
        } else {
            parts.extend(self.parts_with_own_corners());
        }
        parts
    }

    /// Where attributes belong to faces or corners, no two faces can share a vertex.
    fn parts_with_own_corners(&self) -> Vec<(MeshData, usize)> {
        let mut parts: FxHashMap<usize, MeshData> = FxHashMap::default();
        let mut start = 0;
        for (face, &count) in self.corner_counts.iter().enumerate() {
            let part = parts.entry(self.texture_numbers.get(face).copied().unwrap_or(0)).or_default();
            let own: Vec<u32> = (part.positions.len() as u32..).take(count as usize).collect();
            for place in start..start + count as usize {
                let vertex = self.corners[place] as usize;
                part.positions.push(self.vertices.positions[vertex]);
                part.normals.extend(self.vertices.normals.get(vertex));
                part.uvs.push(
                    *self.corner_uvs.get(place).or(self.vertices.uvs.get(vertex)).unwrap_or(&Vec2::ZERO),
                );
                if !self.vertices.colors.is_empty() || !self.face_colors.is_empty() {
                    part.colors.push(
                        *self.vertices.colors.get(vertex).or(self.face_colors.get(face)).unwrap_or(&[255; 4]),
                    );
                }
            }
            polygon::triangulate(&own, &part.positions, &mut part.indices);
            start += count as usize;
        }
        let mut parts: Vec<_> = parts.into_iter().map(|(number, part)| (part, number)).collect();
        parts.sort_by_key(|&(_, number)| number);
        parts
    }
}

/// PLY's v runs up the image.
fn uv(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, 1.0 - v as f32)
}

/// Alpha is left out: writers fill it with 0 as readily as with 255. Floats may run to 1 or to 255,
/// and shorts often hold only bytes.
fn to_bytes(colors: &[Vec3], integer_maximum: Option<f32>) -> Vec<[u8; 4]> {
    let brightest = colors.iter().map(|color| color.max_element()).fold(0.0, f32::max);
    let full = match integer_maximum {
        Some(maximum) if brightest > 255.0 => maximum,
        None if brightest <= super::BRIGHTEST_FRACTION => 1.0,
        _ => 255.0,
    };
    colors
        .iter()
        .map(|&color| (color / full).extend(1.0).to_array().map(crate::scene::color::to_byte))
        .collect()
}
