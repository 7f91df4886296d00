//! Defines a scene, and the queries that concern all of its objects.

use std::any::Any;
use std::sync::{Arc, OnceLock, Weak};

use glam::{DMat4, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::group::Primitives;
use super::placed::{self, Bvh, PlacedInstance};
use super::{Alpha, Bounds, Chunk, Detail, Environment, Light, Object, Topology};
use crate::warnings::Warnings;

/// Holds objects, lights and an environment. Queries consider only the visible objects. A clone shares the objects,
/// and everything derived from them.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    objects: Arc<Vec<Object>>,
    /// If this is empty, the default lights are used.
    pub lights: Vec<Light>,
    /// An environment replaces the default lights, and adds to the scene's own lights.
    pub environment: Option<Arc<Environment>>,
    derived: Arc<Derived>,
}

#[derive(Debug, Default)]
struct Derived {
    instances: OnceLock<Vec<PlacedInstance>>,
    bvh: OnceLock<Arc<Bvh>>,
}

impl From<Vec<Object>> for Scene {
    fn from(objects: Vec<Object>) -> Self {
        Self { objects: Arc::new(objects), ..Self::default() }
    }
}

/// Says which derived data a frame will need from a scene.
#[derive(Clone, Copy)]
pub struct Needs {
    pub chunks: Option<Detail>,
    pub colors: bool,
    pub bvh: bool,
}

impl Needs {
    pub const ALL: Self = Self { chunks: Some(Detail::WithNormals), colors: true, bvh: true };
}

/// Describes one draw call.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub object: &'a Object,
    pub chunk: &'a Arc<Chunk>,
    pub world_from_chunk: DMat4,
}

impl Draw<'_> {
    /// Returns the cutoff of the alpha test, or `None` if this draw has no alpha test.
    pub fn alpha_cutoff(&self) -> Option<f32> {
        let material = &self.chunk.material;
        match material.alpha() {
            Alpha::Cutout(cutoff) => Some(cutoff),
            // An object's colour override must not fill the holes that rays pass through.
            Alpha::Blend if self.object.color.is_some() && material.textures(false).next().is_some() => {
                Some(0.5 / 255.0 * material.color.w)
            }
            Alpha::Blend | Alpha::Opaque => None,
        }
    }

    pub fn is_translucent(&self) -> bool {
        self.object.color.map_or_else(|| self.chunk.material.alpha() == Alpha::Blend, |color| color.w < 1.0)
    }
}

impl Scene {
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    pub fn objects_mut(&mut self) -> &mut Vec<Object> {
        self.derived = Arc::default();
        Arc::make_mut(&mut self.objects)
    }

    /// Returns a pointer that is the same for two scenes only if they have the same objects, unchanged.
    pub fn identity(&self) -> Weak<dyn Any + Send + Sync> {
        Arc::<Derived>::downgrade(&self.derived)
    }

    pub fn name(&self) -> &str {
        self.objects.first().map_or("", |object| &object.mesh().name)
    }

    /// Returns the tightest bounding box, or `None` if nothing is visible.
    pub fn bounds(&self) -> Option<Bounds> {
        self.visible().map(Object::bounds).reduce(Bounds::union)
    }

    pub fn count(&self, topology: Topology) -> usize {
        self.visible().map(|object| object.mesh().count(topology)).sum()
    }

    /// Returns every vertex of the meshes in world space, in order, including unused ones.
    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        self.visible()
            .flat_map(|object| object.mesh().vertices().map(|vertex| object.pose().transform_point3(vertex)))
    }

    pub fn has_physical_materials(&self) -> bool {
        self.placed_primitives().any(|(primitives, _)| primitives.group.material.is_physical)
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

    /// Returns a draw for each chunk, in the order of the objects and their files.
    pub fn draws(&self, detail: Detail) -> Vec<Draw<'_>> {
        let mut draws = Vec::new();
        for object in self.visible() {
            for (geometry, matrix) in object.placed_geometries() {
                for chunk in geometry.chunks(detail) {
                    draws.push(Draw {
                        object,
                        chunk,
                        world_from_chunk: matrix * DMat4::from_translation(chunk.origin),
                    });
                }
            }
        }
        draws
    }

    pub fn instances(&self) -> &[PlacedInstance] {
        self.derived.instances.get_or_init(|| placed::place(&self.objects))
    }

    /// Returns the BVH of all the triangles, which is built when it is first asked for.
    pub fn bvh(&self) -> &Arc<Bvh> {
        // The BVH is built before the cell is locked, for the reason that `Geometry::bvh` gives.
        self.built_bvh().unwrap_or_else(|| {
            let built = placed::build_bvh(self.instances());
            self.derived.bvh.get_or_init(|| Arc::new(built))
        })
    }

    pub(super) fn built_bvh(&self) -> Option<&Arc<Bvh>> {
        self.derived.bvh.get()
    }

    /// Builds in parallel the derived data that the first frame would otherwise build. It warns of textures that
    /// cannot be decoded.
    pub fn prepare(&self, needs: Needs, warnings: &mut Warnings) {
        let (mut seen, mut geometries, mut materials) = (FxHashSet::default(), Vec::new(), Vec::new());
        for object in self.visible() {
            let shows_colors = needs.colors && object.color.is_none();
            for (geometry, _) in object.placed_geometries() {
                if seen.insert((std::ptr::from_ref(geometry), shows_colors)) {
                    geometries.push(geometry);
                    let own = geometry.groups().iter().map(|group| (&group.material, shows_colors));
                    materials
                        .extend(own.filter(|(material, _)| material.textures(shows_colors).next().is_some()));
                }
            }
        }
        materials.par_iter().for_each(|&(material, shows_colors)| {
            material.textures(shows_colors).filter(|_| needs.colors).for_each(|texture| _ = texture.faults());
            if needs.bvh || !needs.colors {
                material.texel_mask();
            }
        });
        let derive_chunks =
            || needs.chunks.map(|detail| geometries.iter().for_each(|own| _ = own.chunks(detail)));
        if needs.bvh && self.built_bvh().is_none() {
            rayon::join(derive_chunks, || self.bvh());
        } else {
            derive_chunks();
        }
        let mut checked = FxHashSet::default();
        let textures = materials.iter().flat_map(|&(material, shows_colors)| material.textures(shows_colors));
        textures
            .filter(|texture| checked.insert(Arc::as_ptr(texture)))
            .for_each(|texture| texture.check(warnings));
    }

    fn visible(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| object.is_visible)
    }

    /// Returns each group's primitives, with the matrix from their positions to the world.
    pub(super) fn placed_primitives(&self) -> impl Iterator<Item = (Primitives<'_>, DMat4)> {
        let geometries = self.visible().flat_map(Object::placed_geometries);
        geometries
            .flat_map(|(geometry, matrix)| geometry.primitives().map(move |primitives| (primitives, matrix)))
    }
}
