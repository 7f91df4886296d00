//! Defines the public `Scene`.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use glam::DMat4;

use super::environment::Environment;
use super::light::Light;
use super::mesh::Mesh;
use super::object::Object;
use crate::error::{Result, invalid};
use crate::formats::model::{Loader, Models};
use crate::scene::{self};
use crate::warnings::Warnings;

/// Objects to draw, and lights. A clone shares their meshes, and changes on its own.
#[derive(Debug, Default)]
pub struct Scene {
    objects: Vec<Object>,
    lights: Vec<Light>,
    environment: Option<Environment>,
    pub(super) has_shadows: bool,
    pub(super) last_id: u32,
    warnings: OnceLock<Vec<String>>,
    /// This is kept until an object changes, and with it the BVH that rays are cast against.
    snapshot: OnceLock<scene::Scene>,
}

// An object cannot be cloned on its own, so that no two in a scene share an id.
impl Clone for Scene {
    fn clone(&self) -> Self {
        let copy = |own: &Object| Object { object: own.object.clone(), warnings: own.warnings.clone() };
        Self {
            objects: self.objects.iter().map(copy).collect(),
            lights: self.lights.clone(),
            environment: self.environment.clone(),
            has_shadows: self.has_shadows,
            last_id: self.last_id,
            warnings: self.warnings.clone(),
            snapshot: self.snapshot.clone(),
        }
    }
}

impl Scene {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// One object, of [`Mesh::open`]'s mesh.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut scene = Self::new();
        scene.add(&Mesh::open(path)?)?;
        Ok(scene)
    }

    /// Martin Newell's teapot: Y up, its base at y = 0, 3.15 high. Its glaze is its object's colour.
    pub fn teapot() -> Result<Self> {
        let loaded = Models::default().load(&mut Loader::default())?;
        let objects =
            loaded.objects().iter().cloned().map(|object| Object { object, warnings: Arc::default() });
        Ok(Self { objects: objects.collect(), last_id: 1, ..Self::default() })
    }

    /// Shows the mesh where it is, as a new object.
    pub fn add(&mut self, mesh: &Mesh) -> Result<&mut Object> {
        let id = self.last_id.checked_add(1).ok_or_else(|| invalid!("the scene has used up its ids"))?;
        let object = scene::Object::new(id, mesh.mesh.clone(), DMat4::IDENTITY)?;
        self.last_id = id;
        self.warnings.take();
        self.snapshot.take();
        Ok(self.objects.push_mut(Object { object, warnings: mesh.warnings.clone() }))
    }

    /// Takes the object with this id out.
    pub fn remove(&mut self, id: u32) -> Result<()> {
        self.objects.remove(self.index_of(id)?);
        self.warnings.take();
        self.snapshot.take();
        Ok(())
    }

    /// In the order that they were added.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// The object with this id.
    pub fn object(&self, id: u32) -> Result<&Object> {
        Ok(&self.objects[self.index_of(id)?])
    }

    /// The same, to be changed.
    pub fn object_mut(&mut self, id: u32) -> Result<&mut Object> {
        let index = self.index_of(id)?;
        self.snapshot.take();
        Ok(&mut self.objects[index])
    }

    /// With none, the default lights follow the camera. A picture takes at most 32, beside ambient ones.
    pub fn lights_mut(&mut self) -> &mut Vec<Light> {
        &mut self.lights
    }

    /// Lights the scene from all round, beside its own lights and in place of the default ones.
    pub fn set_environment(&mut self, environment: Option<Environment>) -> &mut Self {
        self.environment = environment;
        self
    }

    /// Turns on the shadows of its directional and spot lights or, where it has no lights, of the key light.
    pub fn set_shadows(&mut self, has_shadows: bool) -> &mut Self {
        self.has_shadows = has_shadows;
        self
    }

    /// What was wrong with the files but did not stop them opening, such as a missing texture. To find
    /// out, this decodes every texture.
    pub fn warnings(&self) -> &[String] {
        self.warnings.get_or_init(|| {
            let mut lines = Vec::new();
            let mut seen = std::collections::HashSet::new();
            for object in &self.objects {
                let mut of_textures = Warnings::default();
                for texture in object.object.mesh().textures() {
                    texture.check(&mut of_textures);
                }
                let own = object.warnings.iter().cloned().chain(of_textures.take());
                lines.extend(own.filter(|line| seen.insert(line.clone())));
            }
            lines
        })
    }

    /// As it is now, whatever becomes of it later.
    pub(super) fn snapshot(&self) -> scene::Scene {
        let objects = || Vec::from_iter(self.objects.iter().map(|object| object.object.clone())).into();
        let mut snapshot = self.snapshot.get_or_init(objects).clone();
        snapshot.lights = self.lights.iter().map(|light| light.0).collect();
        snapshot.environment = self.environment.clone().map(|own| own.0);
        snapshot
    }

    fn index_of(&self, id: u32) -> Result<usize> {
        // Ids rise, unless the caller has swapped objects about.
        let found = self.objects.binary_search_by_key(&id, Object::id).ok();
        let found = found.or_else(|| self.objects.iter().position(|object| object.id() == id));
        found.ok_or_else(|| invalid!("the scene has no object with the id {id}"))
    }
}
