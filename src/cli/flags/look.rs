//! How the scene is drawn.

use glam::DVec3;

use super::values;
use crate::camera::{Construction, DepthBuffer};
use crate::error::Result;
use crate::gpu::{DrawOptions, LightsFollow, Style};
use crate::render::{check_point_size, check_samples};

#[derive(Clone, Copy, clap::ValueEnum)]
enum LightChoice {
    Camera,
    World,
}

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
    light: LightChoice,
    /// Anti-aliasing of colour
    #[arg(long, value_name = "1|4", default_value = "4", value_parser = samples)]
    pub samples: u32,
}

impl LookFlags {
    pub fn options(&self, buffer: DepthBuffer, up: DVec3) -> DrawOptions {
        let light = match self.light {
            LightChoice::Camera => LightsFollow::Camera,
            LightChoice::World => LightsFollow::World(up.normalize_or(DVec3::Y)),
        };
        DrawOptions {
            construction: self.projection,
            buffer,
            style: self.style,
            light,
            point_size: self.point_size,
            ..DrawOptions::default()
        }
    }
}

fn point_size(written: &str) -> Result<f32> {
    check_point_size(values::number(written)?)
}

fn samples(written: &str) -> Result<u32> {
    check_samples(written.parse().unwrap_or_default())
}
