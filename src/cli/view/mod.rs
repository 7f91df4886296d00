//! `nearfar view`.

mod render_line;

use std::path::PathBuf;

use super::flags::{CameraFlags, Cameras, Given, LookFlags, SceneFlags};
use super::terminal;
use crate::camera::{DepthBuffer, Size};
use crate::error::Result;
use crate::formats::model::BuiltIn;
use crate::formats::photos::Photos;
use crate::framing::Unposed;
use crate::lab::{Section, Start};
use crate::window::{self, Console, Source};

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
    let Cameras { rig, mut inputs, exif } = args.camera.resolve(given, Unposed::FramesScene, None)?;
    let options = args.look.options(args.camera.buffer(&rig, DepthBuffer::Float32));
    rig.specs[0].camera(None, options.buffer)?.view.clip_from_eye(options.construction, options.buffer)?;
    let photos = args.images.as_ref().map(|folder| Photos::find(folder, exif, &rig.specs));
    if let Some(remark) = photos.as_ref().and_then(|photos| photos.check(0, rig.specs[0].size).ok()?.remark) {
        terminal::warn(&remark);
    }
    let models = args.scene.models(&mut inputs)?;
    let start = Start {
        window: args.camera.size.unwrap_or(Size::DEFAULT),
        specs: rig.specs,
        up: args.camera.pose.up.normalize(),
        options,
        samples: args.look.samples,
        section: (models.built_in == BuiltIn::ZFighting).then_some(Section::Depth),
    };
    let console = Console {
        tell: terminal::tell,
        print_command: Some(|models, state| terminal::print(&render_line::reproducing(models, state))),
    };
    window::run(start, Source::Files(models), photos, console)
}
