//! Implements `nearfar unproject`.

use std::io;
use std::path::PathBuf;

use glam::{DVec2, DVec3};

use super::flags::{CameraFlags, Cameras, DepthFlags, Given, SceneFlags, in_memory, values};
use super::rows::Rows;
use super::terminal;
use crate::batch::CloudJob;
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
    #[arg(conflicts_with_all = ["depth_images", "range_images"])]
    pixel: Vec<[f64; 2]>,
    /// Its distance along the view axis; with neither this nor --stored, the MODEL's surface there
    #[arg(long, value_name = "D", value_parser = values::number, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["stored", "models", "scene", "output"])]
    depth: Option<f64>,
    /// Its value in the depth buffer, from 0 to 1; needs --near and --far, or --matrix (and --depth-buffer if it is reversed)
    #[arg(long, value_name = "Z", value_parser = values::number, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["models", "scene", "output"])]
    stored: Option<f64>,
    /// The cameras' photographs, to colour the cloud
    #[arg(long, value_name = "DIR", help_heading = "Cloud")]
    images: Option<PathBuf>,
    /// The cloud: .ply
    #[arg(short, long, group = "what", value_name = "PATH", help_heading = "Cloud")]
    output: Option<PathBuf>,
    /// Replace a read-only file; never an input
    #[arg(long, help_heading = "Cloud")]
    overwrite: bool,
    #[command(flatten)]
    measured: DepthFlags,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let mut cameras = args.camera.resolve(given, Unposed::AtOrigin, None)?;
    let (first, is_cloud) = (cameras.rig.specs.get(0), args.output.is_some());
    // A camera with no pose frames the teapot, here as in `render`.
    let frames_teapot = !args.scene.is_given() && !first.is_posed();
    if frames_teapot && !is_cloud && matches!(first.placement, Placement::Aimed(_)) {
        terminal::warn(
            "with no pose, this is the camera that frames the teapot; --eye 0,0,0 --target 0,0,-1 gives eye space",
        );
    }
    // So does an eye with no target, if `render` drew the depth images.
    let aims_at_teapot = is_cloud && matches!(first.placement, Placement::Aimed(aim) if aim.target.is_none());
    let scene = if args.scene.is_given() || frames_teapot || aims_at_teapot {
        terminal::with_warnings(|warnings| args.scene.load(&mut cameras.inputs, warnings))?
    } else {
        Scene::default()
    };
    if args.stored.is_none() {
        given.warn_unused(&["depth-buffer"], "without --stored");
    }
    let Some(output) = &args.output else {
        given.warn_unused(&["depth-scale", "images", "overwrite"], "on --pixel");
        return print_points(args, &cameras, &scene);
    };
    let specs = &in_memory(cameras.rig.specs)?;
    let job = CloudJob {
        specs,
        bounds: scene.bounds(),
        is_scene_assumed: !args.scene.is_given(),
        depth_images: args.measured.images(),
        photos: args.images.as_ref().map(|folder| Photos::find(folder, cameras.beside.exif, specs)),
        overwrites: args.overwrite,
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
    let depth_for = |spec: &CameraSpec| match args.stored {
        Some(stored) => {
            cameras.known_curve(spec, buffer, "--stored").map(|curve| Some(curve.distance(stored)))
        }
        None => Ok(args.depth),
    };
    // What is wrong with the cameras is told before anything is printed.
    cameras.rig.specs.lenses().iter().try_for_each(|spec| depth_for(spec).map(drop))?;
    cameras.rig.specs.get(0).camera(scene.bounds(), buffer)?;
    let mut rows = Rows::new(io::stdout().lock(), "camera,u,v,depth,x,y,z".split(','))?;
    for spec in cameras.rig.specs.iter() {
        let (camera, depth) = (spec.camera(scene.bounds(), buffer)?, depth_for(&spec)?);
        for pixel in args.pixel.iter().copied().map(DVec2::from) {
            let point = match depth {
                Some(depth) => camera.unproject(pixel, depth),
                None => surface_at(scene, &camera, spec.planes, pixel),
            };
            let point = point.unwrap_or(DVec3::NAN);
            let depth = depth.unwrap_or_else(|| -camera.view.pose.eye_from_world().transform_point3(point).z);
            rows.write(&spec.name, &[pixel.x, pixel.y, depth, point.x, point.y, point.z], &[])?;
        }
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
    let (near, far) = match planes.oblique {
        Some(_) => {
            camera.view.frustum.planes_towards(camera.view.pose.eye_from_world().transform_vector3(direction))
        }
        None => (planes.near.unwrap_or(0.0), planes.far.unwrap_or(f64::INFINITY)),
    };
    near.is_finite().then(|| scene.pick(start, direction, near / unit..=far / unit, reach))?
}
