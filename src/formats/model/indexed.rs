//! One list of vertices, and faces and edges that count into it: what PLY, OFF and XYZ hold.

use std::path::Path;

use glam::{DVec3, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::{BRIGHTEST_FRACTION, Loader, check_position, polygon};
use crate::error::{Error, Result, failed};
use crate::scene::{Material, MeshData, Scene, Topology, color};
use crate::words::Exact;

/// Where in a file a record begins.
#[derive(Clone, Copy)]
pub enum Place {
    Line(usize),
    Byte(usize),
}

impl Place {
    pub fn locate(self, path: &Path, error: Error) -> Error {
        match self {
            Self::Line(number) => error.on_line(path, number),
            Self::Byte(offset) => error.at(format_args!("{}: byte {offset}", path.display())),
        }
    }
}

#[derive(Default)]
pub struct Indexed {
    /// As the header claims, since faces may come before their vertices.
    pub vertex_count: usize,
    pub vertices: MeshData,
    /// The vertices that are not finite, in order.
    holes: Vec<(u32, Place)>,
    pub edges: Vec<u32>,
    /// The corners of all faces, end to end.
    pub corners: Vec<u32>,
    pub corner_counts: Vec<u32>,
    pub corner_uvs: Vec<Vec2>,
    /// One for each face, or empty.
    pub face_colors: Vec<[u8; 4]>,
    pub texture_numbers: Vec<usize>,
}

impl Indexed {
    pub fn new(vertex_count: usize) -> Self {
        Self { vertex_count, ..Self::default() }
    }

    pub fn add_position(&mut self, position: DVec3, place: Place) -> Result<()> {
        if position.is_finite() {
            check_position(position)?;
        } else {
            self.holes.push((self.vertices.positions.len() as u32, place));
        }
        self.vertices.positions.push(position);
        Ok(())
    }

    pub fn index(&self, value: f64) -> Result<u32> {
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

    pub fn add_face(&mut self, corners: &[f64]) -> Result<()> {
        for &corner in corners {
            self.corners.push(self.index(corner)?);
        }
        self.corner_counts.push(corners.len() as u32);
        Ok(())
    }

    /// `textures` are the names that the texture numbers stand for.
    pub fn into_scene(self, path: &Path, textures: &[&str], loader: &mut Loader) -> Result<Scene> {
        self.check_no_hole_is_used(path)?;
        let file_vertices =
            if loader.wants_file_vertices() { self.vertices.positions.clone() } else { Vec::new() };
        let mut parts = Vec::new();
        for (mut data, texture_number) in self.into_parts() {
            let name = textures.get(texture_number).filter(|_| !data.uvs.is_empty());
            let material = match name.and_then(|name| loader.texture(path, &[name])) {
                Some(texture) => {
                    // Scanners store the same colours both ways; multiplied, they would come out dark.
                    data.colors.clear();
                    Material {
                        alpha: texture.likely_alpha(),
                        texture: Some(texture),
                        ..Material::fallback(true)
                    }
                }
                None => Material::fallback(!data.colors.is_empty()),
            };
            parts.push((data, material));
        }
        Ok(Scene { file_vertices, ..Scene::from_meshes(loader.meshes(path, parts)?) })
    }

    fn check_no_hole_is_used(&self, path: &Path) -> Result<()> {
        if self.holes.is_empty() {
            return Ok(());
        }
        for vertex in self.corners.iter().chain(&self.edges) {
            if let Ok(found) = self.holes.binary_search_by_key(vertex, |&(hole, _)| hole) {
                let (_, place) = self.holes[found];
                check_position(self.vertices.positions[*vertex as usize])
                    .map_err(|error| place.locate(path, error))?;
            }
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

/// Alpha is left out: writers fill it with 0 as readily as with 255. Floats may run to 1 or to 255,
/// and shorts often hold only bytes.
pub fn color_bytes(colors: &[Vec3], integer_maximum: Option<f32>) -> Vec<[u8; 4]> {
    let brightest = colors.iter().map(|color| color.max_element()).fold(0.0, f32::max);
    let full = match integer_maximum {
        Some(maximum) if brightest > 255.0 => maximum,
        None if brightest <= BRIGHTEST_FRACTION => 1.0,
        _ => 255.0,
    };
    colors.iter().map(|&color| (color / full).extend(1.0).to_array().map(color::to_byte)).collect()
}
