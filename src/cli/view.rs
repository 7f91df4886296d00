//! `nearfar view`.

use std::path::PathBuf;

use super::flags::{CameraFlags, Given, LookFlags, SceneFlags, Unposed};
use super::terminal;
use crate::batch::Photos;
use crate::camera::{DepthBuffer, Size};
use crate::error::Result;
use crate::viewer::{self, Console, Start};

#[derive(clap::Args)]
#[command(after_help = "In the window, H lists the keys.")]
pub struct Args {
    /// The cameras' photographs, to compare the model with
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    look: LookFlags,
}

pub fn run(args: Args, given: &Given) -> Result<()> {
    let mut rig = args.camera.rig(given, Unposed::FramesScene, None)?;
    let options = args.look.options(args.camera.buffer(&rig, DepthBuffer::Float32));
    rig.specs[0].camera(None, options.buffer)?.view.clip_from_eye(options.construction, options.buffer)?;
    let cameras = rig.specs.iter().map(|spec| (spec.name.as_str(), spec.image.as_deref()));
    let photos = args.images.as_ref().map(|folder| Photos::find(folder, rig.exif, cameras));
    if let Some(remark) = photos.as_ref().and_then(|photos| photos.check(0, rig.specs[0].size).ok()?.remark) {
        terminal::warn(&remark);
    }
    let start = Start {
        models: args.scene.models(&mut rig.inputs)?,
        window: args.camera.size.unwrap_or(Size::DEFAULT),
        specs: rig.specs,
        up: args.camera.up().normalize(),
        options,
        samples: args.look.samples,
        photos,
    };
    viewer::run(start, Console { print: terminal::print, tell: terminal::tell })
}
