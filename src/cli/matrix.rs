//! Implements `nearfar matrix`.

use serde_json::json;

use super::flags::{CameraFlags, Given, POSE_FLAGS, PrintFlags, values};
use super::terminal;
use crate::camera::{Api, DepthBuffer, Frustum, ImagePlane, Kind};
use crate::error::{Result, invalid};
use crate::explain::{Notation, Printout};
use crate::framing::{CameraSpec, Placement, Unposed};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Shown {
    Projection,
    View,
    ViewProjection,
}

#[derive(clap::Args)]
pub struct Args {
    /// Whose convention [default: opengl; wgpu for --format wgsl, and d3d for hlsl]
    #[arg(long)]
    api: Option<Api>,
    /// Width over height, in place of --size
    #[arg(long, value_name = "A", value_parser = values::ratio, allow_hyphen_values = true, conflicts_with = "size")]
    aspect: Option<f64>,
    /// Which matrix
    #[arg(long, value_name = "MATRIX", default_value = "projection")]
    show: Shown,
    /// Its inverse
    #[arg(long)]
    inverse: bool,
    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    print: PrintFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let unposed = if args.show == Shown::Projection { Unposed::FramesScene } else { Unposed::AtOrigin };
    let cameras = args.camera.resolve(given, unposed, args.aspect)?;
    let spec = &cameras.first();
    if args.show == Shown::Projection && !given.has("screen") {
        given.warn_unused(&POSE_FLAGS, "on a projection matrix; --show gives the view");
    }
    given.warn_unused(&["depth-buffer"], "on a projection matrix; --reverse-z reverses one");
    let has_own_sides = cameras.rig.projection.is_some()
        || ["frustum", "angles", "ortho-box", "screen"].iter().any(|flag| given.has(flag));
    if has_own_sides || ["intrinsics", "matrix", "cameras"].iter().any(|flag| given.has(flag)) {
        given.warn_unused(
            if has_own_sides && !given.has("jitter") { &["aspect", "size"] } else { &["aspect"] },
            "on a lens that has its own shape",
        );
    }
    spec.lens.check_has_matrix()?;
    if spec.lens.distortion.is_some() {
        terminal::warn("no matrix can distort; this one is for the undistorted picture");
    }
    let frustum = spec.planes.frustum(&spec.lens, None, DepthBuffer::Float32)?;
    let printout = shown(args, spec, frustum)?;
    if !args.json {
        return terminal::print(&printout.write(args.print.format.unwrap_or(Notation::Text)));
    }
    let (image_plane, sides, convention) = (frustum.image_plane(), frustum.near_sides(), printout.convention);
    let degrees = |angle: fn(ImagePlane) -> f64| {
        (frustum.kind() == Kind::Perspective).then(|| angle(image_plane).to_degrees())
    };
    terminal::print_json(&json!({
        "matrix": printout.rows(),
        "row_vectors": printout.row_vectors,
        "kind": frustum.kind(),
        "handedness": convention.handedness,
        "depth_range": convention.depth_range,
        "reversed": convention.reversed,
        "y_down": convention.y_down,
        "fovy": degrees(ImagePlane::fovy),
        "fovx": degrees(ImagePlane::fovx),
        "aspect": image_plane.aspect(),
        "left": sides.left,
        "right": sides.right,
        "bottom": sides.bottom,
        "top": sides.top,
        "near": frustum.near(),
        "far": frustum.far(),
    }))
}

fn shown(args: &Args, spec: &CameraSpec, frustum: Frustum) -> Result<Printout> {
    let has_no_eye = matches!(spec.placement, Placement::Aimed(aim) if aim.eye.is_none());
    if args.show != Shown::Projection && has_no_eye {
        return Err(invalid!("a view matrix needs a pose, such as --eye and --target"));
    }
    let api = args.api.unwrap_or(match args.print.format {
        Some(Notation::Wgsl) => Api::Wgpu,
        Some(Notation::Hlsl) => Api::D3d,
        _ => Api::Opengl,
    });
    let mut printout = args.print.printout(api, Some(frustum), |convention| {
        let projection = convention.convert(frustum.opengl_matrix());
        let view = || Ok(convention.opengl_from_eye() * spec.pose(None)?.eye_from_world());
        match args.show {
            Shown::Projection => Ok(projection),
            Shown::View => view(),
            Shown::ViewProjection => Ok(projection * view()?),
        }
    })?;
    let names = match args.show {
        Shown::Projection => ["clip_from_eye", "eye_from_clip"],
        Shown::View => ["eye_from_world", "world_from_eye"],
        Shown::ViewProjection => ["clip_from_world", "world_from_clip"],
    };
    printout.name = names[usize::from(args.inverse)];
    if args.inverse {
        printout.matrix = printout.matrix.inverse();
    }
    Ok(printout)
}
