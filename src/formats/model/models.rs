//! A scene by name: what to load, and where each model stands.

use std::path::PathBuf;

use glam::DMat4;

use super::{Loader, check_position};
use crate::error::Result;
use crate::scene::{Scene, z_fighting_scene};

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
    pub placements: Vec<DMat4>,
}

impl Models {
    pub fn load(&self, loader: &mut Loader) -> Result<Scene> {
        let mut scene = Scene::default();
        for index in 0..self.paths.len().max(1) {
            let model = match (self.paths.get(index), self.built_in) {
                (Some(path), _) => loader.open(path)?,
                (None, BuiltIn::Teapot) => loader.teapot()?,
                (None, BuiltIn::ZFighting) => z_fighting_scene(),
            };
            let placement = self.placements.get(index).copied().unwrap_or(DMat4::IDENTITY);
            for corner in model.meshes.iter().flat_map(|mesh| mesh.bounds.corners()) {
                check_position(placement.transform_point3(corner))
                    .map_err(|error| error.at(format_args!("{}, once placed", model.name)))?;
            }
            scene.place(model, placement);
        }
        Ok(scene)
    }
}
