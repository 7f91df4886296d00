use super::camera::Camera;
use super::scene::Scene;
use crate::camera::{DepthBuffer, Size};
use crate::error::{Result, invalid};
use crate::gpu::DrawOptions;
use crate::lab::{Start, Workspace, usual_camera};
use crate::window::{self, Console, Source};
use crate::words::printable;

impl Scene {
    /// Returns when the window is closed. It works once in a process, on the main thread. It is there for
    /// bindings, and is not promised.
    #[doc(hidden)]
    pub fn show(&self, camera: Option<&Camera>) -> Result<()> {
        let scene = self.snapshot();
        if scene.bounds().is_none() {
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
            workspace: Workspace::Picture,
            takes_models_cameras: false,
        };
        let console = Console {
            tell: |kind, message| eprintln!("{kind}: {}", printable(message)),
            print_command: None,
        };
        window::run(start, Source::Scene(scene.into()), None, console)
    }
}
