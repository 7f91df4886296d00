//! A scene, and what can be asked of all its objects together.

use std::sync::Arc;

use glam::{DMat4, DVec3};
use rayon::prelude::*;

use super::group::Primitives;
use super::{Alpha, Bounds, Chunk, Detail, Instance, Light, Object, Topology};
use crate::warnings::Warnings;

/// All that is asked of it concerns only the objects that are visible.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub objects: Vec<Object>,
    /// With none, the default lights are used.
    pub lights: Vec<Light>,
}

impl From<Vec<Object>> for Scene {
    fn from(objects: Vec<Object>) -> Self {
        Self { objects, lights: Vec::new() }
    }
}

/// One draw call.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub object: &'a Object,
    pub chunk: &'a Arc<Chunk>,
    pub world_from_chunk: DMat4,
    pub instance: &'a Instance,
    pub before: Before,
}

/// What a draw's own numbers count on from.
#[derive(Clone, Copy, Default)]
pub struct Before {
    /// In the earlier instances of its mesh.
    pub faces: usize,
    pub vertices: usize,
    /// In the earlier objects, shown or not.
    pub parts: usize,
    pub materials: usize,
}

impl Draw<'_> {
    pub fn is_translucent(&self) -> bool {
        self.object.color.map_or_else(|| self.chunk.material.alpha() == Alpha::Blend, |color| color.w < 1.0)
    }
}

impl Scene {
    pub fn name(&self) -> &str {
        self.objects.first().map_or("", |object| &object.mesh().name)
    }

    /// The tightest box; `None` if there is nothing to see.
    pub fn bounds(&self) -> Option<Bounds> {
        self.visible().map(Object::bounds).reduce(Bounds::union)
    }

    pub fn count(&self, topology: Topology) -> usize {
        self.visible().map(|object| object.mesh().count(topology)).sum()
    }

    /// Every vertex of the meshes, used or not, in their order and in the world.
    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        self.visible()
            .flat_map(|object| object.mesh().vertices().map(|vertex| object.pose().transform_point3(vertex)))
    }

    pub fn area(&self) -> f64 {
        let mut doubled = 0.0;
        for (primitives, world_from_geometry) in self.placed_primitives() {
            let in_world = |edge| world_from_geometry.transform_vector3(edge);
            for [a, b, c] in primitives.triangles() {
                doubled += in_world(b - a).cross(in_world(c - a)).length();
            }
        }
        doubled / 2.0
    }

    /// In the order of the objects and their files.
    pub fn draws(&self, detail: Detail) -> Vec<Draw<'_>> {
        let mut draws = Vec::new();
        let mut before = Before::default();
        for (index, object) in self.objects.iter().enumerate() {
            let mesh = object.mesh();
            before = Before { faces: 0, vertices: 0, ..before };
            for instance in mesh.instances.iter().filter(|_| object.is_visible) {
                for chunk in instance.geometry.chunks(detail) {
                    let world_from_chunk =
                        object.pose() * instance.mesh_from_geometry * DMat4::from_translation(chunk.origin);
                    draws.push(Draw { object, chunk, world_from_chunk, instance, before });
                }
                before.faces += instance.geometry.count(Topology::Triangles);
                before.vertices += instance.geometry.vertex_count();
            }
            if index + 1 < self.objects.len() {
                before.parts += mesh.part_names.len();
                before.materials += mesh.material_part_count();
            }
        }
        draws
    }

    /// Does now what the first picture would otherwise do, and warns of textures that cannot be decoded.
    pub fn prepare(&self, detail: Detail, shows_color: bool, warnings: &mut Warnings) {
        let mut textures = Vec::new();
        for object in self.visible() {
            for (geometry, _) in object.placed_geometries() {
                geometry.chunks(detail);
            }
            textures.extend(object.mesh().textures(shows_color && object.color.is_none()));
        }
        textures.par_iter().for_each(|texture| {
            texture.faults();
            if !shows_color && !matches!(texture.likely_alpha(), Alpha::Cutout(_)) {
                texture.let_go();
            }
        });
        for texture in textures {
            texture.check(warnings);
        }
    }

    /// Which triangles share an edge, as every output but colour needs to know.
    #[cfg(feature = "cli")]
    pub fn find_neighbours(&self) {
        for (geometry, _) in self.visible().flat_map(Object::placed_geometries) {
            geometry.find_neighbours();
        }
    }

    fn visible(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| object.is_visible)
    }

    /// Each with the matrix from its positions to the world.
    pub(super) fn placed_primitives(&self) -> impl Iterator<Item = (Primitives<'_>, DMat4)> {
        let geometries = self.visible().flat_map(Object::placed_geometries);
        geometries
            .flat_map(|(geometry, matrix)| geometry.primitives().map(move |primitives| (primitives, matrix)))
    }
}
