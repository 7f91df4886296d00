//! Opens the window on a scene, for the Python package.

use super::camera::Camera;
use super::scene::Scene;
use crate::camera::{DepthBuffer, Size};
use crate::error::{Result, invalid};
use crate::gpu::DrawOptions;
use crate::lab::{Start, Workspace, usual_camera};
use crate::window::{self, Console, Remote, Source};
use crate::words::printable;

/// This is a program that goes on changing its scene while the window is open.
#[allow(missing_docs)]
pub struct Script {
    /// Waits for the next scene, and returns `None` if there will be no more.
    pub next_scene: Box<dyn Fn() -> Option<Scene> + Send>,
    /// These keys are the program's own.
    pub keys: String,
    pub on_key: Box<dyn Fn(char) + Send>,
}

impl Scene {
    /// Returns when the window is closed. It works once in a process, on the main thread. It is there for
    /// bindings, and is not promised.
    #[doc(hidden)]
    pub fn show(&self, camera: Option<&Camera>, script: Option<Script>) -> Result<()> {
        let scene = self.snapshot();
        if scene.bounds().is_none() && script.is_none() {
            return Err(invalid!("the scene has nothing to show"));
        }
        let spec = camera.map_or_else(|| usual_camera(Size::DEFAULT), |camera| Ok(camera.spec.clone()))?;
        let start = Start {
            window: Size::DEFAULT,
            specs: vec![spec],
            up: None,
            options: DrawOptions { buffer: DepthBuffer::Float32, ..DrawOptions::default() },
            samples: 4,
            sizes_points: true,
            shows_sky: false,
            workspace: Workspace::Picture,
            takes_models_cameras: false,
        };
        let console = Console {
            tell: |kind, message| eprintln!("{kind}: {}", printable(message)),
            print_command: None,
        };
        let remote = script.map(|Script { next_scene, keys, on_key }| Remote {
            next_scene: Box::new(move || next_scene().map(|scene| scene.snapshot())),
            keys,
            on_key,
        });
        window::run(start, Source::Scene(scene.into()), None, console, remote)
    }
}
