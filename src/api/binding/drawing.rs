//! Pictures with all of `render`'s choices, whose arrays are handed over.

use super::words::choose;
use crate::api::started::Started;
use crate::api::{Camera, Scene};
use crate::camera::Size;
use crate::error::Result;
use crate::formats::{Progress, images};
use crate::framing::diagnosis;
use crate::gpu::{DrawOptions, Style};
use crate::render::{Frame, Output, Request, check_point_size, check_samples};
use crate::scene;
use crate::warnings::Warnings;

pub struct Look {
    pub outputs: Vec<String>,
    pub style: String,
    pub samples: f64,
    /// sRGB, with straight alpha.
    pub background: [u8; 4],
    pub point_size: f64,
    pub cull_back_faces: bool,
    pub imitates_pyrender: bool,
}

/// A scene as it was at one time, and how it is to be drawn.
#[derive(Clone)]
pub struct Drawing {
    scene: scene::Scene,
    request: Request,
}

pub struct StartedFrame(Started, Warnings);

impl Drawing {
    pub fn new(scene: &Scene, look: &Look) -> Result<Self> {
        let names = Output::ALL.map(|output| (output.row().name, output));
        let outputs = look.outputs.iter().map(|name| choose("an output", name, &names));
        let styles = [
            ("shaded", Style::Shaded),
            ("unlit", Style::Unlit),
            ("wireframe", Style::Wireframe),
            ("points", Style::Points),
        ];
        let request = Request {
            options: DrawOptions {
                style: choose("‹style›", &look.style, &styles)?,
                point_size: check_point_size(look.point_size)
                    .map_err(|error| error.in_argument("‹point-size›"))?,
                culls_backs: look.cull_back_faces,
                imitates_pyrender: look.imitates_pyrender,
                ..DrawOptions::default()
            },
            background: look.background,
            samples: check_samples(look.samples).map_err(|error| error.in_argument("‹samples›"))?,
            ..Request::new(outputs.collect::<Result<_>>()?)
        };
        Ok(Self { scene: scene.snapshot(), request })
    }

    pub fn start(&self, camera: &Camera, progress: &Progress) -> Result<StartedFrame> {
        let mut warnings = Warnings::default();
        self.scene.prepare(self.request.detail(), self.request.shows_color(), &mut warnings);
        let camera = camera.whole(self.scene.bounds())?;
        let started = Started::new(self.scene.clone(), camera, self.request, || progress.report(0.0))?;
        Ok(StartedFrame(started, warnings))
    }
}

impl StartedFrame {
    /// With what the command would warn of.
    pub fn finish(self) -> Result<(Frame, Vec<String>)> {
        let Self(mut started, mut warnings) = self;
        let frame = started.finish()?;
        if !started.request.options.imitates_pyrender {
            diagnosis::warn_of_folds(frame.pixels_without_rays, &mut warnings);
            if !frame.shows_something && started.scene.bounds().is_some() {
                let cause = diagnosis::cause_of_empty_picture(&started.scene, &started.camera);
                warnings.tell(format!("the camera sees nothing: {cause}"));
            }
        }
        Ok((frame, warnings.take()))
    }
}

pub fn png([width, height]: [u32; 2], rgba: &[u8]) -> Result<Vec<u8>> {
    images::png8(Size::new(width, height)?, rgba, None)
}
