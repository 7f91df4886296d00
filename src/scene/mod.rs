//! Meshes, materials, and objects that place them. Plain data that can change.
//!
//! | This | Holds |
//! |---|---|
//! | [`Scene`] | Objects |
//! | [`Object`] | An id, a pose, a colour, and a shared mesh |
//! | [`Mesh`] | What one file or one pair of arrays gave: instances of geometry, and the names of its parts |
//! | [`Geometry`] | Vertices in their source's order, and groups of primitives that count into them |
//! | [`Chunk`] | What is derived from a group for one draw call |
//!
//! Only the first two change. New vertices make a new mesh, so what is shared is known by its address.

mod bounds;
mod chunk;
pub mod color;
#[cfg(feature = "cli")]
mod depths;
mod geometry;
mod group;
mod material;
mod mesh;
mod normals;
mod object;
#[cfg(feature = "window")]
mod pick;
mod positions;

mod texture;
mod vertex_grid;
mod z_fighting;

use std::sync::Arc;

use glam::{DMat4, DVec3};
use rayon::prelude::*;

pub use bounds::Bounds;
pub use chunk::{Chunk, Detail};
pub use geometry::{Geometry, Run};
pub use group::{Group, Topology};
pub use material::Material;
pub use mesh::{Instance, Mesh};
pub use object::Object;
pub use positions::{Positions, check_position, check_position_or_hole};
pub use texture::{Alpha, Filter, Image, Sampler, Texture, Wrap};
pub use z_fighting::z_fighting_mesh;

use crate::warnings::Warnings;
use group::Primitives;

/// All that is asked of it concerns only the objects that are visible.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub objects: Vec<Object>,
}

/// One draw call.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub object: &'a Object,
    pub chunk: &'a Arc<Chunk>,
    pub world_from_chunk: DMat4,
}

impl Draw<'_> {
    pub fn is_translucent(&self) -> bool {
        self.object.color.map_or_else(|| self.chunk.material.alpha() == Alpha::Blend, |color| color.w < 1.0)
    }
}

impl Scene {
    #[cfg_attr(not(any(feature = "cli", feature = "window")), expect(dead_code))]
    pub fn name(&self) -> &str {
        self.objects.first().map_or("", |object| &object.mesh().name)
    }

    /// The tightest box; `None` if there is nothing to see.
    pub fn bounds(&self) -> Option<Bounds> {
        self.visible().map(Object::bounds).reduce(Bounds::union)
    }

    #[cfg_attr(not(any(feature = "cli", feature = "window")), expect(dead_code))]
    pub fn count(&self, topology: Topology) -> usize {
        self.visible().map(|object| object.mesh().count(topology)).sum()
    }

    /// Every vertex of the meshes, used or not, in their order and in the world.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        self.visible()
            .flat_map(|object| object.mesh().vertices().map(|vertex| object.pose().transform_point3(vertex)))
    }

    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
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
        for object in self.visible() {
            for (geometry, world_from_geometry) in object.placed_geometries() {
                for chunk in geometry.chunks(detail) {
                    let world_from_chunk = world_from_geometry * DMat4::from_translation(chunk.origin);
                    draws.push(Draw { object, chunk, world_from_chunk });
                }
            }
        }
        draws
    }

    /// Does now what the first picture would otherwise do, and warns of textures that cannot be decoded.
    #[cfg_attr(not(any(feature = "cli", feature = "window")), expect(dead_code))]
    pub fn prepare(&self, detail: Detail, shows_color: bool, warnings: &mut Warnings) {
        let mut textures = Vec::new();
        for object in self.visible() {
            for (geometry, _) in object.placed_geometries() {
                geometry.chunks(detail);
            }
            textures.extend(object.mesh().textures(shows_color && object.color.is_none()));
        }
        let faults: Vec<_> = textures.par_iter().filter_map(|texture| texture.image().err()).collect();
        for fault in faults {
            Texture::warn_of(fault, warnings);
        }
    }

    fn visible(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| object.is_visible)
    }

    /// Each with the matrix from its positions to the world.
    fn placed_primitives(&self) -> impl Iterator<Item = (Primitives<'_>, DMat4)> {
        let geometries = self.visible().flat_map(Object::placed_geometries);
        geometries
            .flat_map(|(geometry, matrix)| geometry.primitives().map(move |primitives| (primitives, matrix)))
    }
}
