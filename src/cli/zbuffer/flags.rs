//! Defines the flags of `nearfar zbuffer`.

use std::path::PathBuf;

use crate::cli::flags::{CameraFlags, SceneFlags, values};

#[derive(clap::Args)]
pub struct Args {
    /// The distances at which to give the size of one step
    #[arg(long, value_name = "D[,…]", value_parser = values::list, allow_hyphen_values = true)]
    pub at: Vec<values::List>,
    /// Turn stored depth in 0..1 back into distance: a value, or a .png, .npy or .exr
    #[arg(long, value_name = "VALUE|FILE", allow_hyphen_values = true, conflicts_with_all = ["at", "models", "scene"])]
    pub decode: Option<PathBuf>,
    /// With a scene, its picture with the fights marked; with --decode, the distances
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// What a 16-bit PNG multiplies distances by
    #[arg(long, value_name = "S", default_value = "1000", value_parser = values::positive)]
    pub depth_scale: f64,
    /// Replace a read-only file; never an input
    #[arg(long)]
    pub overwrite: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub scene: SceneFlags,
    #[command(flatten)]
    pub camera: CameraFlags,
}
