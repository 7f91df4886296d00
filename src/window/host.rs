//! What the window is given by whoever opens it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::formats::cameras;
use crate::formats::model::Models;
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
    pub fn dropped(paths: Vec<PathBuf>) -> Self {
        match &paths[..] {
            [folder] if cameras::is_camera_folder(folder) => Self::CameraFolder(folder.clone()),
            _ => Self::Files(Models { paths, ..Models::default() }),
        }
    }

    pub fn is_same_files(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Files(own), Self::Files(other)) => own == other,
            (Self::CameraFolder(own), Self::CameraFolder(other)) => own == other,
            _ => false,
        }
    }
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
