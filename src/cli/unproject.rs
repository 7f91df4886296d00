//! `nearfar unproject`.

use std::io;
use std::path::PathBuf;

use glam::{DVec2, DVec3};

use super::flags::{CameraFlags, Cameras, Given, SceneFlags, values};
use super::rows::Rows;
use super::terminal;
use crate::batch::{CloudJob, DepthImages};
use crate::camera::{Camera, DepthBuffer};
use crate::error::{Result, invalid};
use crate::formats::photos::Photos;
use crate::framing::{CameraSpec, Placement, Planes, Unposed};
use crate::scene::Scene;
use crate::words::{Exact, counted, printable};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub struct Args {
    /// A pixel, with the centre of the top-left one at 0,0; may be repeated
    #[arg(long, group = "what", value_name = "U,V", value_parser = values::array::<2>, allow_hyphen_values = true)]
    pixel: Vec<[f64; 2]>,
    /// Its distance along the view axis; with neither this nor --stored, the MODEL's surface there
    #[arg(long, value_name = "D", value_parser = values::number, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["stored", "models", "scene", "output"])]
    depth: Option<f64>,
    /// Its value in the depth buffer, from 0 to 1; needs --near and --far, or --matrix (and --depth-buffer if it is reversed)
    #[arg(long, value_name = "Z", value_parser = values::number, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["models", "scene", "output"])]
    stored: Option<f64>,
    /// Each camera's depth image, with {name} or {index} in its path, to make a cloud of [default: the source's own]
    #[arg(long, value_name = "PATH", conflicts_with = "pixel", help_heading = "Cloud")]
    depth_images: Option<PathBuf>,
    /// What a PNG has multiplied distances by [default: the source's own, or 1000]
    #[arg(long, value_name = "S", value_parser = values::positive, help_heading = "Cloud")]
    depth_scale: Option<f64>,
    /// The cameras' photographs, to colour the cloud
    #[arg(long, value_name = "DIR", help_heading = "Cloud")]
    images: Option<PathBuf>,
    /// The cloud: .ply
    #[arg(short, long, group = "what", value_name = "PATH", help_heading = "Cloud")]
    output: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let mut cameras = args.camera.resolve(given, Unposed::AtOrigin, None)?;
    // With none given, this is the teapot, which a camera with no pose frames here as it does in `project`.
    let scene = terminal::with_warnings(|warnings| args.scene.load(&mut cameras.inputs, warnings))?;
    let is_aimed = |spec: &CameraSpec| matches!(spec.placement, Placement::Aimed(aim) if aim.eye.is_none());
    if !args.scene.is_given() && cameras.rig.specs.iter().any(is_aimed) {
        terminal::warn(
            "with no pose, this is the camera that frames the teapot; --eye 0,0,0 --target 0,0,-1 gives eye space",
        );
    }
    if args.stored.is_none() {
        given.warn_unused(&["depth-buffer"], "without --stored");
    }
    let Some(output) = &args.output else {
        given.warn_unused(&["depth-scale", "images"], "on --pixel");
        return print_points(args, &cameras, &scene);
    };
    let job = CloudJob {
        specs: &cameras.rig.specs,
        bounds: scene.bounds(),
        depth_images: DepthImages { path: args.depth_images.as_deref(), scale: args.depth_scale },
        photos: args
            .images
            .as_ref()
            .map(|folder| Photos::find(folder, cameras.beside.exif, &cameras.rig.specs)),
    };
    let count = terminal::with_warnings(|warnings| job.write(output, cameras.inputs, warnings))?;
    if terminal::is_standard_output(output) {
        return Ok(());
    }
    terminal::print(&printable(&format!("Wrote {} to {}", counted(count, "point"), output.display())))
}

fn print_points(args: &Args, cameras: &Cameras, scene: &Scene) -> Result<()> {
    if args.depth.or(args.stored).is_none() && !args.scene.is_given() {
        return Err(invalid!("a pixel is a whole ray; --depth, --stored or a MODEL says where on it"));
    }
    if let Some(stored) = args.stored.filter(|stored| !(0.0..=1.0).contains(stored)) {
        return Err(invalid!("--stored {}: stored depth lies in 0..1", Exact(stored)));
    }
    let buffer = args.camera.buffer(&cameras.rig, DepthBuffer::Float32);
    let mut found = Vec::new();
    for spec in &cameras.rig.specs {
        let camera = spec.camera(scene.bounds(), buffer)?;
        let depth = match args.stored {
            Some(stored) => Some(cameras.known_curve(spec, buffer, "--stored")?.distance(stored)),
            None => args.depth,
        };
        for pixel in args.pixel.iter().copied().map(DVec2::from) {
            let point = match depth {
                Some(depth) => camera.unproject(pixel, depth),
                None => surface_at(scene, &camera, spec.planes, pixel),
            };
            let point = point.unwrap_or(DVec3::NAN);
            let depth = depth.unwrap_or_else(|| -camera.view.pose.eye_from_world().transform_point3(point).z);
            found.push((&spec.name, [pixel.x, pixel.y, depth, point.x, point.y, point.z]));
        }
    }
    let mut rows = Rows::new(io::stdout().lock(), "camera,u,v,depth,x,y,z".split(','))?;
    for (name, numbers) in found {
        rows.write(name, &numbers, &[])?;
    }
    rows.finish()
}

/// Between the planes that were given. A cloud's point counts in the pixel that it falls in.
fn surface_at(scene: &Scene, camera: &Camera, planes: Planes, pixel: DVec2) -> Option<DVec3> {
    let (start, direction) = camera.ray(pixel)?;
    let (beside_start, beside) = camera.ray(pixel + DVec2::X * 0.5).unwrap_or((start, direction));
    let reach = |along: f64| (beside_start + along * beside).distance(start + along * direction);
    let unit =
        camera.lens().plane_shape().distance(camera.view.pose.eye_from_world().transform_vector3(direction));
    let span = planes.near.unwrap_or(0.0) / unit..=planes.far.unwrap_or(f64::INFINITY) / unit;
    scene.pick(start, direction, span, reach)
}
