//! From the number that the surface pass writes, back to a primitive as its source has it.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::request::{PartsBy, Request};
use crate::error::Result;
use crate::gpu::first_primitive_numbers;
use crate::scene::{Alpha, Chunk, Draw, Geometry, Group, Positions, Topology};

/// A frame's draws. It shares their meshes, so a frame can be finished after the scene has changed.
pub struct Drawn {
    /// That of each draw's first primitive.
    first_numbers: Vec<u32>,
    draws: Vec<PlacedChunk>,
}

pub struct PlacedChunk {
    index: usize,
    pub chunk: Arc<Chunk>,
    pub geometry: Arc<Geometry>,
    /// As the style has it drawn.
    pub topology: Topology,
    pub is_cut_out: bool,
    pub object_id: u32,
    pub eye_from_geometry: DAffine3,
    /// Where the vertices are drawn as points, the first corner of each; empty if each is one.
    first_corners: Vec<u32>,
    first_face: usize,
    first_vertex: usize,
    /// Its parts count on from this, or it is all of this one.
    first_part: usize,
}

/// One triangle, line or point of a source; and where only a piece of it is drawn, which.
#[derive(Clone, Copy)]
pub struct Primitive<'a> {
    pub draw: &'a PlacedChunk,
    /// In its group.
    pub number: usize,
    /// The corner that is drawn as a point, or at which the edge that is drawn begins.
    pub corner: usize,
}

impl PartialEq for Primitive<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.draw, other.draw) && (self.number, self.corner) == (other.number, other.corner)
    }
}

impl Drawn {
    pub fn new(draws: &[Draw], eye_from_world: DMat4, request: &Request) -> Result<Self> {
        let style = request.options.style;
        let place = |(index, draw): (usize, &Draw)| {
            let (chunk, topology) = (draw.chunk, style.topology_of(draw.chunk.topology));
            let is_each_a_corner = chunk.positions.len() == chunk.indices.len();
            let own_material = chunk.material.number.unwrap_or(draw.object.mesh().material_names.len());
            PlacedChunk {
                index,
                chunk: chunk.clone(),
                geometry: draw.instance.geometry.clone(),
                topology,
                is_cut_out: matches!(chunk.material.alpha(), Alpha::Cutout(_)),
                object_id: draw.object.id,
                eye_from_geometry: DAffine3::from_mat4(
                    eye_from_world * draw.object.pose() * draw.instance.mesh_from_geometry,
                ),
                first_corners: if topology == Topology::Points && !is_each_a_corner {
                    chunk.first_corners()
                } else {
                    Vec::new()
                },
                first_face: draw.before.faces,
                first_vertex: draw.before.vertices,
                first_part: match request.parts_by {
                    PartsBy::Object => draw.before.parts + draw.instance.first_part,
                    PartsBy::Material => draw.before.materials + own_material,
                },
            }
        };
        Ok(Self {
            first_numbers: first_primitive_numbers(draws, style)?,
            draws: draws.iter().enumerate().map(place).collect(),
        })
    }

    pub fn first_number(&self, draw: usize) -> u32 {
        self.first_numbers[draw]
    }

    /// The triangle across the edge that faces `corner`, and its own corner that faces that edge.
    pub fn across(&self, triangle: Primitive, corner: usize) -> Option<(Primitive<'_>, usize)> {
        let own = triangle.draw;
        let (number, facing) = own.geometry.across(own.chunk.group, triangle.number, corner)?;
        // A group's chunks are drawn one after another.
        let holds = |draw: &&PlacedChunk| {
            (draw.chunk.first..draw.chunk.first + draw.chunk.triangles().len()).contains(&number)
        };
        let (earlier, later) = self.draws.split_at(own.index);
        let draw =
            if number < own.chunk.first { earlier.iter().rfind(holds) } else { later.iter().find(holds) }?;
        Some((Primitive { draw, number, corner: 0 }, facing))
    }

    /// `None` for 0, and for a number that no draw wrote.
    #[inline(always)]
    pub fn primitive(&self, number: u32) -> Option<Primitive<'_>> {
        let index = self.first_numbers.partition_point(|&first| first <= number).checked_sub(1)?;
        let draw = self.draws.get(index)?;
        let drawn = (number - self.first_numbers[index]) as usize;
        let corners = draw.chunk.topology.corners();
        let (in_chunk, corner) = match draw.topology {
            Topology::Points => {
                let corner = draw.first_corners.get(drawn).map_or(drawn, |&corner| corner as usize);
                (corner / corners, corner % corners)
            }
            own if own == draw.chunk.topology => (drawn, 0),
            _ => (drawn / 3, drawn % 3),
        };
        Some(Primitive { draw, number: draw.chunk.origin_of(in_chunk), corner })
    }
}

impl<'a> Primitive<'a> {
    #[inline(always)]
    pub fn source(&self) -> (&'a Group, &'a Positions) {
        self.draw.geometry.group_and_positions(self.draw.chunk.group)
    }

    /// In eye space. A line repeats its end, and a point itself.
    #[inline(always)]
    pub fn corners(&self) -> [DVec3; 3] {
        let (group, positions) = self.source();
        self.in_eye_space(positions.three(group.vertices_of(group.wedges_of(self.number))))
    }

    #[inline(always)]
    pub fn in_eye_space(&self, [a, b, c]: [DVec3; 3]) -> [DVec3; 3] {
        let matrix = &self.draw.eye_from_geometry;
        [matrix.transform_point3(a), matrix.transform_point3(b), matrix.transform_point3(c)]
    }

    /// Which triangle of its mesh, or for a point which vertex; -1 for a line.
    pub fn face(&self) -> i32 {
        let (geometry, chunk) = (&self.draw.geometry, &self.draw.chunk);
        match chunk.topology {
            Topology::Triangles => {
                (self.draw.first_face + geometry.face_and_part(chunk.group, self.number).0) as i32
            }
            Topology::Points => {
                (self.draw.first_vertex + geometry.vertex_of_point(chunk.group, self.number)) as i32
            }
            Topology::Lines => -1,
        }
    }

    /// From 1.
    pub fn part(&self, by: PartsBy) -> u32 {
        let own = match by {
            PartsBy::Object => self.draw.geometry.face_and_part(self.draw.chunk.group, self.number).1,
            PartsBy::Material => 0,
        };
        (self.draw.first_part + own + 1) as u32
    }

    /// As `shaders/material.wgsl` has it for shading: that of the side that is seen.
    pub fn normal(&self, weights: DVec3, to_viewer: DVec3) -> DVec3 {
        let chunk = &self.draw.chunk;
        if self.draw.topology != Topology::Triangles || chunk.normals.is_empty() {
            return to_viewer;
        }
        let vertices = chunk.triangles()[self.number - chunk.first];
        let weights = weights.max(DVec3::ZERO);
        let blended: DVec3 =
            (0..3).map(|corner| weights[corner] * chunk.normals[vertices[corner] as usize].as_dvec3()).sum();
        // The cofactors turn normals as the inverse transpose does, and exist for a flattened mesh too.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.draw.eye_from_geometry.matrix3;
        let normal = (DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * blended).normalize_or(to_viewer);
        let [a, b, c] = self.corners();
        let of_triangle = (b - a).cross(c - a);
        let agrees = (of_triangle.dot(normal) >= 0.0) == (of_triangle.dot(to_viewer) >= 0.0);
        let seen = if agrees { normal } else { -normal };
        // At an outline, a smoothed normal may lean just past the viewer.
        (seen + (0.01 - seen.dot(to_viewer)).max(0.0) * to_viewer).normalize()
    }
}
