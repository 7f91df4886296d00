//! `nearfar matrix`.

use serde_json::json;

use super::flags::{CameraFlags, Given, POSE_FLAGS, PrintFlags, values};
use super::terminal;
use crate::camera::{Api, DepthBuffer, ImagePlane, Kind};
use crate::error::Result;
use crate::explain::Notation;
use crate::framing::Unposed;

#[derive(clap::Args)]
pub struct Args {
    /// Whose convention
    #[arg(long, default_value = "opengl")]
    api: Api,
    /// Width over height, in place of --size
    #[arg(long, value_name = "A", value_parser = values::ratio, allow_hyphen_values = true, conflicts_with = "size")]
    aspect: Option<f64>,
    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    print: PrintFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let cameras = args.camera.resolve(given, Unposed::FramesScene, args.aspect)?;
    let spec = cameras.first();
    given.warn_unused(&POSE_FLAGS, "on a projection matrix");
    given.warn_unused(&["depth-buffer"], "on a projection matrix; --reverse-z reverses one");
    if ["frustum", "intrinsics", "matrix", "cameras"].iter().any(|flag| given.has(flag)) {
        let has_own_sides = given.has("frustum") || cameras.rig.projection.is_some();
        given.warn_unused(
            if has_own_sides { &["aspect", "size"] } else { &["aspect"] },
            "on a lens that has its own shape",
        );
    }
    spec.lens.check_has_matrix()?;
    if spec.lens.distortion.is_some() {
        terminal::warn("no matrix can distort; this one is for the undistorted picture");
    }
    let frustum = spec.planes.frustum(&spec.lens, None, DepthBuffer::Float32)?;
    let printout =
        args.print.printout(args.api, |convention| Ok(convention.convert(frustum.opengl_matrix())))?;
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
