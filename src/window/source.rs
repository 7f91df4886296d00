//! Defines the options and the scene that the window is opened with.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::formats::model::Models;
use crate::formats::{cameras, environment, files};
use crate::lab::State;
use crate::scene::Scene;

#[derive(Clone)]
pub enum Source {
    /// Loaded again whenever they are saved.
    Files(Models),
    /// A reconstruction, whose points are the scene.
    CameraFolder(PathBuf),
    Scene(Arc<Scene>),
}

impl Source {
    /// Returns what to show once `paths` are dropped on this. A panorama lights the models, and stays when others are dropped.
    pub fn dropped(&self, paths: Vec<PathBuf>) -> Self {
        let (mut panoramas, paths): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| environment::EXTENSIONS.contains(&&*files::extension(path)));
        let shown = if let Self::Files(models) = self { models.clone() } else { Models::default() };
        let environment = panoramas.pop().or(shown.environment.clone());
        match &paths[..] {
            [] => Self::Files(Models { environment, ..shown }),
            [folder] if cameras::is_camera_folder(folder) => Self::CameraFolder(folder.clone()),
            _ => Self::Files(Models { paths, environment, ..Models::default() }),
        }
    }

    pub fn is_same_files(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Files(own), Self::Files(other)) => {
                *own == Models { environment: own.environment.clone(), ..other.clone() }
            }
            (Self::CameraFolder(own), Self::CameraFolder(other)) => own == other,
            _ => false,
        }
    }
}

/// A program that goes on changing the scene while the window is open.
pub struct Remote {
    /// Waits for the next scene. It is called on a thread of its own, once the window has taken the one before.
    pub next_scene: Box<dyn FnMut() -> Option<Scene> + Send>,
    /// These keys are the program's, and the window does nothing with them but call `on_key`.
    pub keys: String,
    pub on_key: Box<dyn Fn(char) + Send>,
}

/// The terminal that the window was started from.
#[derive(Clone, Copy)]
pub struct Console {
    /// Takes "warning" or "error", and the message.
    pub tell: fn(&str, &str),
    /// `None` where the window was not opened by a command.
    pub print_command: Option<PrintCommand>,
}

/// Prints the command that renders these models to this file, as the state shows them.
pub type PrintCommand = fn(&Models, &State, &Path) -> Result<()>;
