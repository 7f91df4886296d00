//! Renders frames for Python with all of `render`'s options, and gives up ownership of their arrays.

use super::words::choose;
use crate::api::interpolate::Samples;
use crate::api::started::Started;
use crate::api::{Camera, Mesh, Scene, rays};
use crate::camera::Size;
use crate::error::Result;
use crate::formats::{Progress, images};
use crate::framing::diagnosis;
use crate::gpu::{DrawOptions, Shading, Style, ToneMap};
use crate::render::{Frame, Output, Request, check_exposure, check_point_size, check_samples};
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
    pub shows_environment: bool,
    pub tone_map: Option<String>,
    pub exposure: f64,
    pub shadows: bool,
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
        let tone_maps = [("neutral", ToneMap::Neutral), ("none", ToneMap::None)];
        let request = Request {
            options: DrawOptions {
                style: choose("‹style›", &look.style, &styles)?,
                point_size: check_point_size(look.point_size)
                    .map_err(|error| error.in_argument("‹point-size›"))?,
                culls_backs: look.cull_back_faces,
                shading: if look.imitates_pyrender { Shading::Pyrender } else { Shading::Native },
                tone_map: look
                    .tone_map
                    .as_ref()
                    .map(|name| choose("‹tone-map›", name, &tone_maps))
                    .transpose()?,
                exposure: check_exposure(look.exposure).map_err(|error| error.in_argument("‹exposure›"))?,
                has_shadows: look.shadows,
                ..DrawOptions::default()
            },
            background: look.background,
            shows_environment: look.shows_environment,
            samples: check_samples(look.samples).map_err(|error| error.in_argument("‹samples›"))?,
            ..Request::new(outputs.collect::<Result<_>>()?)
        };
        let mut scene = scene.snapshot();
        if look.shows_environment {
            scene.environment.get_or_insert_with(scene::Environment::studio);
        }
        Ok(Self { scene, request })
    }

    pub fn start(&self, camera: &Camera, progress: &Progress) -> Result<StartedFrame> {
        let mut warnings = Warnings::default();
        self.scene.prepare(self.request.needs(), &mut warnings);
        let camera = camera.in_scene(&self.scene)?;
        let started = Started::new(self.scene.clone(), camera, self.request, || progress.report(0.0))?;
        Ok(StartedFrame(started, warnings))
    }

    /// Returns the arrays of [`Scene::cast`], and any warnings.
    pub fn cast(&self, rays: [&[[f64; 3]]; 2], progress: &Progress) -> Result<(Frame, Vec<String>)> {
        let mut warnings = Warnings::default();
        let frame =
            rays::cast(&self.scene, rays, self.request.outputs, &mut warnings, || progress.report(0.0))?;
        Ok((frame.0, warnings.take()))
    }

    pub fn visible(&self, camera: &Camera, points: &[[f64; 3]]) -> Result<Vec<bool>> {
        rays::visible(&self.scene, camera, points)
    }
}

impl StartedFrame {
    /// With what the command would warn of.
    pub fn finish(self) -> Result<(Frame, Vec<String>)> {
        let Self(mut started, mut warnings) = self;
        let frame = started.finish()?;
        if started.request.options.shading == Shading::Native {
            diagnosis::warn_of_folds(frame.pixels_without_rays, &mut warnings);
            if !frame.shows_something && started.scene.bounds().is_some() {
                let cause = diagnosis::cause_of_empty_picture(&started.scene, &started.camera);
                warnings.tell(format!("the camera sees nothing: {cause}"));
            }
        }
        Ok((frame, warnings.take()))
    }
}

/// `values` has `count` rows. Returns what [`Frame::interpolate`](crate::Frame::interpolate) does, flat.
pub fn interpolate(
    samples: &Samples,
    id: u32,
    mesh: &Mesh,
    values: &[f64],
    count: usize,
) -> Result<Vec<f64>> {
    samples.interpolate(id, &mesh.mesh, (values, count))
}

pub fn png([width, height]: [u32; 2], rgba: &[u8]) -> Result<Vec<u8>> {
    images::png8(Size::new(width, height)?, rgba, None)
}
