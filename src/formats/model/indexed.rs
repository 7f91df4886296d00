//! Builds a mesh from one list of vertices and the faces and edges that index it, as PLY, OFF and XYZ store them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use super::loader::{BRIGHTEST_FRACTION, Loader};
use super::polygon;
use crate::error::{Error, Result, failed};
use crate::scene::{Geometry, Group, Material, Mesh, Run, Topology, check_position, color};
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

/// After the number of its texture.
type NumberedGroup = (usize, Group);

#[derive(Default)]
pub struct Indexed {
    /// As the header claims, since faces may come before their vertices.
    pub vertex_count: usize,
    pub positions: Vec<DVec3>,
    /// Only its normals, texture coordinates and colours, which are the vertices'.
    pub attributes: Group,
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
            self.holes.push((self.positions.len() as u32, place));
        }
        self.positions.push(position);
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
    pub fn into_mesh(mut self, path: &Path, textures: &[&str], loader: &mut Loader) -> Result<Mesh> {
        self.check_no_hole_is_used(path)?;
        let (numbered_groups, runs) = self.take_groups().map_err(|error| error.in_file(path))?;
        let mut groups = Vec::new();
        for (texture_number, mut group) in numbered_groups {
            let name = textures.get(texture_number).filter(|_| !group.uvs.is_empty());
            group.material = match name.and_then(|name| loader.texture(path, &[name])) {
                Some(texture) => {
                    // Scanners store the same colours both ways; multiplied, they would come out dark.
                    group.colors.clear();
                    Material { alpha: None, texture: Some(texture), ..Material::fallback(true) }
                }
                None => Material::fallback(!group.colors.is_empty()),
            };
            groups.push(group);
        }
        let positions = std::mem::take(&mut self.positions);
        drop(self);
        Ok(Geometry::new(vec![Arc::new(positions.into())], groups, runs).into())
    }

    fn check_no_hole_is_used(&self, path: &Path) -> Result<()> {
        if self.holes.is_empty() {
            return Ok(());
        }
        for vertex in self.corners.iter().chain(&self.edges) {
            if let Ok(found) = self.holes.binary_search_by_key(vertex, |&(hole, _)| hole) {
                let (_, place) = self.holes[found];
                check_position(self.positions[*vertex as usize])
                    .map_err(|error| place.locate(path, error))?;
            }
        }
        Ok(())
    }

    fn take_groups(&mut self) -> Result<(Vec<NumberedGroup>, Vec<Run>)> {
        let mut groups = Vec::new();
        let mut runs = Vec::new();
        let mut add = |group: Group| {
            runs.push(Run { group: groups.len(), primitives: group.primitive_count(), part: 0 });
            groups.push((0, group));
        };
        let has_edges = !self.edges.is_empty();
        if has_edges {
            add(Group {
                topology: Topology::Lines,
                indices: std::mem::take(&mut self.edges).into(),
                uvs: self.attributes.uvs.clone(),
                colors: self.attributes.colors.clone(),
                ..Group::default()
            });
        }
        if !self.attributes.colors.is_empty() {
            self.face_colors.clear();
        }
        if self.corner_counts.is_empty() {
            if !has_edges {
                add(std::mem::take(&mut self.attributes).into_cloud(self.positions.len()));
            }
        } else if self.corner_uvs.is_empty() && self.face_colors.is_empty() {
            let mut indices = Vec::with_capacity(self.corners.len());
            let mut rest = self.corners.as_slice();
            for &count in &self.corner_counts {
                let corners = rest.split_off(..count as usize).unwrap_or_default();
                polygon::triangulate(corners, |vertex| self.positions[vertex as usize], &mut indices)?;
            }
            add(Group { indices: indices.into(), ..std::mem::take(&mut self.attributes) });
        } else {
            self.add_faces_with_own_wedges(&mut groups, &mut runs)?;
        }
        Ok((groups, runs))
    }

    /// Where attributes belong to faces or corners, no two faces can share a wedge.
    fn add_faces_with_own_wedges(&self, groups: &mut Vec<NumberedGroup>, runs: &mut Vec<Run>) -> Result<()> {
        let texture_of = |face: usize| self.texture_numbers.get(face).copied().unwrap_or(0);
        let mut group_of_texture: BTreeMap<_, _> =
            (0..self.corner_counts.len()).map(|face| (texture_of(face), 0)).collect();
        for (&texture, group) in &mut group_of_texture {
            *group = groups.len();
            groups.push((texture, Group::default()));
        }
        let Group { normals, uvs, colors, .. } = &self.attributes;
        let mut start = 0;
        for (face, &count) in self.corner_counts.iter().enumerate() {
            let number = group_of_texture[&texture_of(face)];
            let (_, group) = &mut groups[number];
            let vertices = group.wedge_vertices.get_or_insert_default();
            let wedges: Vec<u32> = (vertices.len() as u32..).take(count as usize).collect();
            for corner in start..start + count as usize {
                let vertex = self.corners[corner] as usize;
                vertices.push(vertex as u32);
                group.normals.extend(normals.get(vertex));
                group.uvs.push(*self.corner_uvs.get(corner).or(uvs.get(vertex)).unwrap_or(&Vec2::ZERO));
                if !colors.is_empty() || !self.face_colors.is_empty() {
                    group
                        .colors
                        .push(*colors.get(vertex).or(self.face_colors.get(face)).unwrap_or(&[255; 4]));
                }
            }
            let position = |wedge: u32| self.positions[vertices[wedge as usize] as usize];
            let primitives = polygon::triangulate(&wedges, position, Arc::make_mut(&mut group.indices))?;
            Run { group: number, primitives, part: 0 }.append_to(runs);
            start += count as usize;
        }
        Ok(())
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
