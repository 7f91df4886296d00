//! Opens the files that the user has dropped or picked.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Result, failed};
use crate::formats::model::{self, Loader, Models};
use crate::formats::{environment, files, storage};
use crate::host::{Proxies, Session};
use crate::lab::{DisplayAction, SceneAction, Workspace, usual_camera};
use crate::scene::Needs;

/// These are the extensions of the files that a model may refer to.
const COMPANIONS: [&str; 10] = ["mtl", "bin", "png", "jpg", "jpeg", "tga", "bmp", "tif", "tiff", "webp"];

type Files = BTreeMap<PathBuf, Vec<u8>>;

#[derive(Default)]
pub struct Opener {
    /// These files have arrived since the last call of `open`.
    pub given: Files,
    shown: Models,
    /// These files failed to load. They are tried again if the user adds a file that they may have lacked.
    failed: Files,
}

impl Opener {
    /// Shows the models among the given files. If there are none, the files are added to the last model. On an error, the
    /// scene stays as it was.
    pub fn open(&mut self, session: &mut Session) -> Result<()> {
        let (mut given, failed) = (std::mem::take(&mut self.given), std::mem::take(&mut self.failed));
        if among(&given, &COMPANIONS).len() == given.len() {
            given = failed.into_iter().chain(given).collect();
        }
        let (mut paths, sky) =
            (among(&given, &model::EXTENSIONS), among(&given, &environment::EXTENSIONS).pop());
        if paths.is_empty() && sky.is_none() && among(&given, &COMPANIONS).is_empty() {
            // The reader detects the format from the contents, or says what is wrong with the file.
            paths.extend(given.keys().take(1).cloned());
        }
        let is_reload = paths.is_empty();
        if is_reload && sky.is_none() && self.shown.paths.is_empty() {
            return Err(failed!(
                "there is no model among these files; choose an OBJ, PLY, STL, glTF, OFF or XYZ, together with its textures"
            ));
        }
        let models = Models {
            paths: if is_reload { self.shown.paths.clone() } else { paths },
            environment: sky.or(self.shown.environment.clone()),
            ..Models::default()
        };
        let earlier = storage::replace_all(Files::new());
        let kept = earlier.iter().filter(|(path, _)| is_reload || Some(*path) == models.environment.as_ref());
        storage::replace_all(kept.map(|(path, bytes)| (path.clone(), bytes.clone())).chain(given).collect());
        match show(session, &models, is_reload) {
            Ok(()) => self.shown = models,
            Err(error) => {
                let tried = storage::replace_all(earlier);
                self.failed = if is_reload { Files::new() } else { tried };
                return Err(error);
            }
        }
        Ok(())
    }
}

fn among(files: &Files, extensions: &[&str]) -> Vec<PathBuf> {
    files.keys().filter(|path| extensions.contains(&&*files::content_extension(path))).cloned().collect()
}

fn show(session: &mut Session, models: &Models, is_reload: bool) -> Result<()> {
    let mut loader = Loader::default();
    let scene = Arc::new(models.load(&mut loader)?);
    scene.prepare(Needs::ALL, &mut loader.warnings);
    // A browser nearly always has a real GPU, so no simpler mesh is made to stand in while the camera moves.
    session.prepare(&scene, Proxies::default())?;
    let cameras = if is_reload { None } else { Some(vec![usual_camera(session.lab.state().window)?]) };
    if !is_reload {
        session.act(DisplayAction::Enter(Workspace::Picture));
    }
    session.show(
        SceneAction::Show { scene, is_stand_in: models.paths.is_empty(), is_reload, cameras },
        &loader.warnings.take(),
    )
}
