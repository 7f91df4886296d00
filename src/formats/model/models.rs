//! Describes a scene by its model files and their placement, and loads it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DMat4;

use super::loader::Loader;
use super::read;
use crate::error::Result;
use crate::formats::environment;
use crate::scene::{Object, Scene, color, z_fighting_mesh};

const TEAPOT: &[u8] = include_bytes!("../../../assets/teapot.obj");
const TEAPOT_GLAZE: [u8; 4] = [74, 178, 170, 255];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BuiltIn {
    #[default]
    Teapot,
    ZFighting,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Models {
    pub paths: Vec<PathBuf>,
    /// What stands in where there are no paths.
    pub built_in: BuiltIn,
    /// From each model to the world. Those past the end stay where they are.
    pub poses: Vec<DMat4>,
    /// A folder that a glTF's buffers may lie under, besides the model's own.
    pub root: Option<PathBuf>,
    /// This is a panorama's file, or the studio's name.
    pub environment: Option<PathBuf>,
}

impl Models {
    /// Each model is one object, and their ids count from 1.
    pub fn load(&self, loader: &mut Loader) -> Result<Scene> {
        loader.set_root(self.root.as_deref())?;
        let mut scene = Scene::default();
        scene.environment = self.environment.as_deref().map(environment::open).transpose()?;
        loader
            .inputs
            .own
            .extend(self.environment.clone().filter(|path| path.as_os_str() != environment::STUDIO));
        for index in 0..self.paths.len().max(1) {
            let (mesh, color) = match (self.paths.get(index), self.built_in) {
                (Some(path), _) => (read::open(path, loader)?, None),
                (None, BuiltIn::Teapot) => {
                    (read::parse(Path::new("teapot.obj"), TEAPOT.into(), loader)?, Some(TEAPOT_GLAZE))
                }
                (None, BuiltIn::ZFighting) => (z_fighting_mesh(), None),
            };
            let mesh = Arc::new(mesh);
            let pose = self.poses.get(index).copied().unwrap_or(DMat4::IDENTITY);
            let mut object = Object::new(index as u32 + 1, mesh.clone(), pose)
                .map_err(|error| error.at(format_args!("{}, once placed", mesh.name)))?;
            object.color = color.map(color::linear_from_srgb);
            scene.objects_mut().push(object);
        }
        Ok(scene)
    }
}
