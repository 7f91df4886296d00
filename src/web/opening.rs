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

/// Shows the models among `given`. With none, they are taken for textures or a sky that `shown` lacked. If this fails, nothing changes.
pub fn open(session: &mut Session, shown: &mut Models, given: BTreeMap<PathBuf, Vec<u8>>) -> Result<()> {
    let among = |extensions: &[&str]| -> Vec<PathBuf> {
        given.keys().filter(|path| extensions.contains(&&*files::content_extension(path))).cloned().collect()
    };
    let (paths, sky) = (among(&model::EXTENSIONS), among(&environment::EXTENSIONS).pop());
    let is_reload = paths.is_empty();
    if is_reload && sky.is_none() && shown.paths.is_empty() {
        return Err(failed!(
            "there is no model among these files; choose an OBJ, PLY, STL, glTF, OFF or XYZ, together with its textures"
        ));
    }
    let models = Models {
        paths: if is_reload { shown.paths.clone() } else { paths },
        environment: sky.or(shown.environment.clone()),
        ..Models::default()
    };
    let earlier = storage::replace_all(BTreeMap::new());
    let kept = earlier.iter().filter(|(path, _)| is_reload || Some(*path) == models.environment.as_ref());
    storage::replace_all(kept.map(|(path, bytes)| (path.clone(), bytes.clone())).chain(given).collect());
    match show(session, &models, is_reload) {
        Ok(()) => *shown = models,
        Err(error) => {
            storage::replace_all(earlier);
            return Err(error);
        }
    }
    Ok(())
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
