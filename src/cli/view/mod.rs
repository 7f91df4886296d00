//! Implements `nearfar view`.

mod render_line;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use super::flags::{CameraFlags, Cameras, Given, LookFlags, SceneFlags, in_memory};
use super::terminal;
use crate::camera::{DepthBuffer, Size};
use crate::error::Result;
use crate::formats::cameras;
use crate::formats::model::{BuiltIn, Models};
use crate::formats::photos::Photos;
use crate::framing::Unposed;
use crate::lab::{self, Start, Workspace};
use crate::window::{self, Console, Source};

#[derive(clap::Args)]
#[command(after_help = "In the window, H lists the keys.")]
pub struct Args {
    /// The cameras' photographs, to compare the model with
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    /// Show the environment behind the scene, in place of the ground
    #[arg(long, value_parser = ["environment"], requires = "environment")]
    background: Option<String>,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    look: LookFlags,
}

/// With no other flag, the window is free to choose its own camera, or a folder's.
const NEUTRAL_FLAGS: [&str; 17] = [
    "background",
    "environment",
    "tone-map",
    "exposure",
    "shadows",
    "root",
    "size",
    "style",
    "point-size",
    "samples",
    "light",
    "projection",
    "depth-buffer",
    "images",
    "scene",
    "only",
    "every",
];
/// And these leave a folder's cameras as they are.
const FOLDER_FLAGS: [&str; 11] = [
    "cameras",
    "near",
    "far",
    "up",
    "rectified",
    "lens",
    "pixel-center",
    "pose-axes",
    "pose-direction",
    "quaternion",
    "pose-scale",
];

pub fn run(mut args: Args, given: &Given) -> Result<()> {
    let folder = camera_folder(&args, given);
    if folder.is_some() {
        args.camera.lens.cameras.clone_from(&folder);
    }
    let Cameras { rig, mut inputs, beside } = args.camera.resolve(given, Unposed::FramesScene, None)?;
    let options = args.look.options(args.camera.buffer(&rig, DepthBuffer::Float32), args.camera.pose.up);
    let mut specs = in_memory(rig.specs)?;
    specs[0].camera(None, options.buffer)?.view.clip_from_eye(options.construction, options.buffer)?;
    let photos = match &args.images {
        Some(place) => Some(Photos::find(place, beside.exif, &specs)),
        None => folder.as_ref().and_then(|folder| cameras::folder::photographs(folder, beside.exif, &specs)),
    };
    if let Some(remark) = photos.as_ref().and_then(|photos| photos.check(0, specs[0].size).ok()?.remark) {
        terminal::warn(&remark);
    }
    let models = Models { environment: args.look.environment.clone(), ..args.scene.models(&mut inputs)? };
    let workspace = match models.built_in {
        _ if !models.paths.is_empty() || args.camera.lens.cameras.is_some() => Workspace::Picture,
        BuiltIn::Teapot => Workspace::Matrix,
        BuiltIn::ZFighting => Workspace::Depth,
    };
    let window = args.camera.size.unwrap_or(Size::DEFAULT);
    if workspace == Workspace::Matrix && given.has_only(&NEUTRAL_FLAGS) {
        specs = vec![lab::teapot_camera(window)?];
    }
    let start = Start {
        window,
        specs,
        up: given.has("up").then(|| args.camera.pose.up.normalize()),
        options,
        sizes_points: !given.has("point-size"),
        shows_sky: args.background.is_some(),
        samples: args.look.samples,
        workspace,
        takes_models_cameras: folder.is_none() && args.images.is_none() && given.has_only(&NEUTRAL_FLAGS),
    };
    let console = Console {
        tell: terminal::tell,
        print_command: Some(|models, state, picture| {
            terminal::print(&render_line::reproducing(models, state, picture))
        }),
    };
    window::run(start, folder.map_or(Source::Files(models), Source::CameraFolder), photos, console, None)
}

/// One that is given alone, as the model or as the cameras, opens its points and its cameras.
fn camera_folder(args: &Args, given: &Given) -> Option<PathBuf> {
    let folder = match (&args.scene.models[..], &args.camera.lens.cameras) {
        ([folder], None) => folder,
        ([], Some(folder)) if args.scene.scene.is_none() && cameras::folder::points(folder).is_some() => {
            folder
        }
        _ => return None,
    };
    let is_alone = given.has_only(&[NEUTRAL_FLAGS.as_slice(), &FOLDER_FLAGS].concat());
    (is_alone && cameras::is_camera_folder(folder)).then(|| folder.clone())
}
