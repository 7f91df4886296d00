//! Loads the cameras that come with a scene: those of a reconstruction's folder, or of a glTF file.

use std::path::Path;
use std::sync::Arc;

use glam::DMat4;

use crate::camera::Size;
use crate::error::{Result, failed};
use crate::formats::cameras::{self, folder};
use crate::formats::files;
use crate::formats::model::{Loader, Models};
use crate::formats::photos::Photos;
use crate::framing::{self, CameraSpec, Placement, Settings, Unposed};
use crate::lab::usual_camera;
use crate::scene::{Alpha, Geometry, Group, Material, Mesh, Object, Scene};
use crate::warnings::Warnings;

pub struct Cameras {
    pub specs: Vec<CameraSpec>,
    pub photos: Option<Photos>,
}

/// The first frames the model.
pub fn cameras_of_model(models: &Models, warnings: &mut Warnings) -> Option<Cameras> {
    let [path] = &models.paths[..] else { return None };
    let (lens, _) = cameras::of_model(path, warnings)?.into_lens_source(path);
    let own = framing::resolve(&Settings { lens, ..Settings::default() }, warnings);
    let own = own.map_err(|error| warnings.tell(error.to_string())).ok()?.specs.into_vec();
    let whole = CameraSpec { name: "whole".into(), ..usual_camera(Size::DEFAULT).ok()? };
    Some(Cameras { specs: [vec![whole], own].concat(), photos: None })
}

pub fn cameras(path: &Path, warnings: &mut Warnings) -> Result<Cameras> {
    let file = cameras::read(path)?;
    let (lens, notes) = file.into_lens_source(path);
    warnings.append(notes.warnings);
    let settings = Settings { lens, unposed: Unposed::FramesScene, ..Settings::default() };
    let specs = framing::resolve(&settings, warnings)?.specs.into_vec();
    Ok(Cameras { photos: folder::photographs(path, notes.beside.exif, &specs), specs })
}

/// Its points, with the models that a command would name for them. Without any, the cameras' eyes stand in.
pub fn scene(path: &Path, loader: &mut Loader) -> Result<(Scene, Option<Models>)> {
    if let Some(points) = folder::points(path) {
        let models = Models { paths: vec![points], ..Models::default() };
        match models.load(loader) {
            Ok(scene) => return Ok((scene, Some(models))),
            Err(error) => loader.warnings.tell(format!("{error}; only the cameras are shown")),
        }
    }
    let mut eyes = Vec::new();
    for spec in cameras(path, &mut Warnings::default())?.specs {
        if let Placement::Fixed(pose) = spec.placement {
            eyes.push(pose.eye());
        }
    }
    if eyes.is_empty() {
        return Err(failed!("there are no points and no poses to show").in_file(path));
    }
    // They give the scene its extent, and are cut out so that they do not dot the photographs.
    let material = Material { alpha: Some(Alpha::Cutout(2.0)), ..Material::default() };
    let cloud = Group { material, ..Group::default() }.into_cloud(eyes.len());
    let mesh = Mesh { name: files::stem(path), ..Geometry::of(eyes, vec![cloud]).into() };
    Ok((Scene::from(vec![Object::new(1, Arc::new(mesh), DMat4::IDENTITY)?]), None))
}
