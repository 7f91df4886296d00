//! Implements `nearfar convert`.

use std::path::PathBuf;

use super::flags::{CameraFlags, Cameras, Given, in_memory};
use super::terminal;
use crate::batch::{Conversion, Source, Target};
use crate::error::{Result, invalid};
use crate::formats::photos::Photos;
use crate::framing::{LensSource, Settings, Unposed};

#[derive(clap::Args)]
pub struct Args {
    /// The same as --cameras
    #[arg(value_name = "CAMERAS", group = "lens", conflicts_with_all = ["distortion", "fisheye"])]
    source: Option<PathBuf>,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Target,
    /// A file; for COLMAP, a folder
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// Write the nearest that the format holds, even if that moves a pixel by more than 0.01
    #[arg(long)]
    lossy: bool,
    /// Replace files that would be refused, such as another model in the folder; never an input
    #[arg(long)]
    overwrite: bool,
    /// The cameras' photographs, if they are not where their source usually keeps them
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(mut args: Args, given: &Given) -> Result<()> {
    args.camera.lens.cameras = args.source.or(args.camera.lens.cameras);
    let (Cameras { rig, inputs, mut beside }, settings) = args
        .camera
        .resolve_with(given, Settings { unposed: Unposed::EachAtOrigin, ..Settings::default() })?;
    given.warn_unused(&["depth-buffer"], "on a camera file");
    if matches!(settings.lens, LensSource::Fovy(_)) && !given.has("fovy") {
        if !settings.gives_pose() {
            return Err(invalid!("there is nothing to convert; give CAMERAS, or a lens and poses"));
        }
        if args.to != Target::Tum {
            terminal::warn("no lens was given, so each camera gets --fovy 60");
        }
    }
    let specs = &in_memory(rig.specs)?;
    if let Some(folder) = args.images {
        if !folder.is_dir() {
            return Err(invalid!("--images {}: there is no such folder", folder.display()));
        }
        if Photos::find(&folder, beside.exif, specs).paths().next().is_none() {
            terminal::warn(&format!("{} has no photograph that is named as a camera is", folder.display()));
        }
        beside.photographs = vec![folder];
    }
    let conversion = Conversion {
        specs,
        sources: vec![Source { beside, places: (0..specs.len()).collect() }],
        is_of_one_set: true,
        inputs,
        target: args.to,
        is_lossy: args.lossy,
        overwrites: args.overwrite,
        scale: settings.pose_overrides.scale.unwrap_or(1.0),
        keeps_points: true,
        keeps_observations: !settings.rectified,
    };
    let converted = terminal::with_warnings(|warnings| conversion.write(&args.output, warnings))?;
    if terminal::is_standard_output(&args.output) {
        Ok(())
    } else if args.json {
        terminal::print_json(&converted.to_json())
    } else {
        terminal::print(&converted.to_text())
    }
}
