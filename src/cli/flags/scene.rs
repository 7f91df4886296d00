//! Defines the flags that choose models and place them.

use std::path::PathBuf;

use glam::{DMat4, DVec3};

use super::values;
use crate::error::{Result, invalid};
use crate::explain::Role;
use crate::formats::Inputs;
use crate::formats::model::{BuiltIn, Loader, Models};
use crate::scene::Scene;
use crate::warnings::Warnings;
use crate::words::counted;

#[derive(clap::Args)]
pub struct SceneFlags {
    /// OBJ, PLY, STL, glTF, GLB, OFF or XYZ files, KITTI scans, or COLMAP folders
    #[arg(value_name = "MODEL")]
    pub models: Vec<PathBuf>,
    /// A built-in scene
    #[arg(long, value_name = "NAME", conflicts_with = "models", help_heading = "Scene")]
    pub scene: Option<BuiltIn>,
    /// Scale the models; once for all, or once for each
    #[arg(long, value_name = "S", value_parser = values::positive, allow_hyphen_values = true, help_heading = "Scene")]
    model_scale: Vec<f64>,
    /// Then place them: 12 or 16 numbers by rows, a matrix as it was printed, or a file of either
    #[arg(long, value_name = "M", allow_hyphen_values = true, help_heading = "Scene")]
    model_matrix: Vec<PathBuf>,
    /// A glTF's buffers may lie anywhere under this folder, and not only under the model's own
    #[arg(long, value_name = "DIR", help_heading = "Scene")]
    root: Option<PathBuf>,
}

impl SceneFlags {
    pub fn is_given(&self) -> bool {
        self.scene.is_some() || !self.models.is_empty()
    }

    /// The one scale of the whole scene, about its origin, if `--model-scale` amounts to that.
    pub fn only_scale(&self) -> Option<f64> {
        (self.model_matrix.is_empty() && self.model_scale.len() < 2)
            .then(|| self.model_scale.first().copied().unwrap_or(1.0))
    }

    pub fn load(&self, inputs: &mut Inputs, warnings: &mut Warnings) -> Result<Scene> {
        let mut loader = Loader::default();
        let scene = self.models(inputs)?.load(&mut loader)?;
        inputs.append(loader.inputs);
        warnings.append(loader.warnings);
        Ok(scene)
    }

    /// Files of matrices are added to `inputs`.
    pub fn models(&self, inputs: &mut Inputs) -> Result<Models> {
        let count = self.models.len().max(1);
        if count > u16::MAX.into() {
            return Err(invalid!("there are {count} models, and the limit is {}", u16::MAX));
        }
        for (flag, given) in
            [("--model-scale", self.model_scale.len()), ("--model-matrix", self.model_matrix.len())]
        {
            if given > 1 && given != count {
                return Err(invalid!(
                    "{flag} is given {given} times for {}; give it once, or once for each",
                    counted(count, "model")
                ));
            }
        }
        let read = |written: &PathBuf| values::matrix(("--model-matrix", Role::Model), written, inputs, Ok);
        let matrices = self.model_matrix.iter().map(read).collect::<Result<Vec<_>>>()?;
        let pose = |index: usize| {
            let scale = self.model_scale.get(index).or(self.model_scale.first()).copied().unwrap_or(1.0);
            *matrices.get(index).or(matrices.first()).unwrap_or(&DMat4::IDENTITY)
                * DMat4::from_scale(DVec3::splat(scale))
        };
        Ok(Models {
            paths: self.models.clone(),
            built_in: self.scene.unwrap_or_default(),
            poses: (0..count).map(pose).collect(),
            root: self.root.clone(),
            environment: None,
        })
    }
}
