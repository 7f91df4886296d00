//! Defines the flags that control style and lighting.

use std::path::PathBuf;

use glam::DVec3;

use super::values;
use crate::camera::{Construction, DepthBuffer};
use crate::error::Result;
use crate::gpu::{DrawOptions, LightsFollow, Style, ToneMap};
use crate::render::{check_exposure, check_point_size, check_samples};

#[derive(clap::Args)]
#[command(next_help_heading = "Look")]
pub struct LookFlags {
    #[arg(long, default_value = "shaded", help = "How surfaces are drawn")]
    pub style: Style,
    /// The width of a point; at 1, each fills the pixel that it falls in
    #[arg(long, value_name = "PX", default_value = "2", value_parser = point_size, allow_hyphen_values = true)]
    point_size: f32,
    /// Which construction gives the matrix
    #[arg(long, default_value = "opengl")]
    projection: Construction,
    /// Whether the lights follow the camera, or stay put
    #[arg(long, value_name = "WHERE", default_value = "camera")]
    light: LightsFollow,
    /// Light the scene from an equirectangular .hdr or .exr, or from the built-in studio
    #[arg(long, value_name = "studio|FILE")]
    pub environment: Option<PathBuf>,
    /// How light brighter than white is shown [default: neutral under an environment, else none]
    #[arg(long, value_name = "HOW")]
    tone_map: Option<ToneMap>,
    /// Brighten lit surfaces and the environment; each stop doubles the light
    #[arg(long, value_name = "STOPS", default_value = "0", value_parser = exposure, allow_hyphen_values = true)]
    exposure: f32,
    /// Cast shadows from the key light
    #[arg(long)]
    shadows: bool,
    /// Anti-aliasing of colour
    #[arg(long, value_name = "1|4", default_value = "4", value_parser = samples)]
    pub samples: u32,
}

impl LookFlags {
    pub fn options(&self, buffer: DepthBuffer, up: DVec3) -> DrawOptions {
        DrawOptions {
            construction: self.projection,
            buffer,
            style: self.style,
            light: self.light,
            up: up.normalize_or(DVec3::Y),
            tone_map: self.tone_map,
            exposure: self.exposure,
            has_shadows: self.shadows,
            point_size: self.point_size,
            ..DrawOptions::default()
        }
    }
}

fn point_size(written: &str) -> Result<f32> {
    check_point_size(values::number(written)?)
}

fn exposure(written: &str) -> Result<f32> {
    check_exposure(values::number(written)?)
}

fn samples(written: &str) -> Result<u32> {
    check_samples(written.parse().unwrap_or_default())
}
