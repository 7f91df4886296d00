//! `nearfar zbuffer`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::flags::{CameraFlags, Cameras, Given, PLACEMENT_FLAGS, POSE_FLAGS, SceneFlags, values};
use super::terminal;
use crate::batch::{FileType, OutputFile, Overflow, PngDepths, encode};
use crate::camera::{DepthBuffer, DepthCurve, Frustum, View};
use crate::error::{Result, failed, invalid};
use crate::formats::inputs::not_to_be_overwritten;
use crate::formats::{Inputs, atomic, raster, text};
use crate::framing::{Planes, Rig, Unposed, depth_span, diagnosis};
use crate::gpu::Gpu;
use crate::render::{Advice, Contest, Fights, Output, Renderer};
use crate::scene::{Bounds, Detail};
use crate::words::{Exact, counted, grouped, rounded};

#[derive(clap::Args)]
pub struct Args {
    /// The distances at which to give the size of one step
    #[arg(long, value_name = "D[,…]", value_parser = values::list, allow_hyphen_values = true)]
    at: Vec<values::List>,
    /// Turn stored depth in 0..1 back into distance: a value, or a .png, .npy or .exr
    #[arg(long, value_name = "VALUE|FILE", allow_hyphen_values = true, conflicts_with_all = ["at", "models", "scene"])]
    decode: Option<PathBuf>,
    /// Where a decoded image goes: .npy, .exr or 16-bit .png
    #[arg(short, long, value_name = "PATH", requires = "decode")]
    output: Option<PathBuf>,
    /// What a 16-bit PNG multiplies distances by
    #[arg(long, value_name = "S", default_value = "1000", value_parser = values::positive)]
    depth_scale: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let unposed = if args.scene.is_given() { Unposed::AtOrigin } else { Unposed::FramesScene };
    let mut cameras = args.camera.resolve(given, unposed, None)?;
    let buffer = args.camera.buffer(&cameras.rig, DepthBuffer::Float32);
    warn_of_unused_flags(args, &cameras.rig, given);
    if let Some(source) = &args.decode {
        cameras.inputs.own.push(source.clone());
        return decode(args, source, &cameras, buffer);
    }
    let (view, survey) = if args.scene.is_given() {
        survey(args, &mut cameras, buffer).map(|(view, survey)| (view, Some(survey)))?
    } else {
        (cameras.first().camera(None, buffer)?.view, None)
    };
    let curve = DepthCurve::new(&view.frustum, buffer);
    let steps: Vec<_> = distances(args, &view.frustum)?
        .into_iter()
        .map(|distance| (distance, curve.step(distance)))
        .collect();
    if args.json {
        terminal::print_json(&as_json(&view.frustum, buffer, &steps, survey.as_ref()))
    } else {
        terminal::print(&as_text(&view.frustum, buffer, &steps, survey.as_ref()))
    }
}

fn warn_of_unused_flags(args: &Args, rig: &Rig, given: &Given) {
    if args.decode.is_none() {
        given.warn_unused(&["output"], "without --decode, and nothing is written");
    }
    let output = args
        .output
        .as_ref()
        .filter(|_| args.decode.is_some())
        .and_then(|path| OutputFile::new(Output::Depth, path).ok());
    if output.as_ref().is_none_or(|output| output.file_type != FileType::Png) {
        given.warn_unused(&["depth-scale"], "unless an image is decoded to a PNG");
    }
    if output.is_some() {
        given.warn_unused(&["json"], "when an image is decoded");
    }
    if !args.scene.is_given() {
        let needs_size = rig.specs[0].is_calibrated;
        let of_the_picture = ["fovy", "fovx", "distortion", "fisheye", "equirectangular"]
            .into_iter()
            .chain((!needs_size).then_some("size"));
        let unused: Vec<_> = of_the_picture.chain(POSE_FLAGS).chain(PLACEMENT_FLAGS).collect();
        given.warn_unused(&unused, "without a MODEL or --scene: stored depth depends only on the planes");
    }
}

type Survey = (Fights, Advice);

fn survey(args: &Args, cameras: &mut Cameras, buffer: DepthBuffer) -> Result<(View, Survey)> {
    let scene = terminal::with_warnings(|warnings| args.scene.load(&mut cameras.inputs, warnings))?;
    let camera = cameras.first().camera(scene.bounds(), buffer)?;
    terminal::with_warnings(|warnings| {
        scene.prepare(Detail::Bare, false, warnings);
        diagnosis::warn_of_auto_near(&cameras.rig.specs[..1], &scene, buffer, warnings);
    });
    let mut renderer = Renderer::new(&Gpu::headless()?)?;
    let draws = scene.draws(Detail::Bare);
    let span = depth_span(&camera.lens(), &camera.view.pose, scene.bounds().unwrap_or(Bounds::EMPTY));
    let fights = renderer.fights(&draws, &camera, buffer)?;
    Ok((camera.view, (fights, renderer.advise(&draws, &camera, buffer, span)?)))
}

/// Those asked for, or else both planes and the powers of ten between them.
fn distances(args: &Args, frustum: &Frustum) -> Result<Vec<f64>> {
    let (near, far) = (frustum.near(), frustum.far());
    let given: Vec<f64> = args.at.iter().flat_map(|list| list.0.clone()).collect();
    if let Some(&outside) = given.iter().find(|distance| !(near..=far).contains(distance)) {
        let message = format!(
            "--at {} is outside near {} and far {}, and would be clipped",
            Exact(outside),
            rounded(near, 6),
            rounded(far, 6)
        );
        if outside <= 0.0 {
            return Err(invalid!("{message}"));
        }
        terminal::warn(&message);
    }
    let powers = (-6..=9)
        .map(|power| 10_f64.powi(power))
        .filter(|&power| power > near && power < far.min(near.abs().max(0.1) * 1e7));
    Ok(if given.is_empty() {
        [near].into_iter().chain(powers).chain(far.is_finite().then_some(far)).collect()
    } else {
        given
    })
}

fn as_json(frustum: &Frustum, buffer: DepthBuffer, steps: &[(f64, f64)], survey: Option<&Survey>) -> Value {
    let steps: Vec<_> =
        steps.iter().map(|(distance, step)| json!({ "distance": distance, "step": step })).collect();
    let mut report =
        json!({ "steps": steps, "depth_buffer": buffer, "planes": [frustum.near(), frustum.far()] });
    if let Some((fights, advice)) = survey {
        report["fighting_pixels"] = fights.count(Contest::Fighting).into();
        report["coincident_pixels"] = fights.count(Contest::Coincident).into();
        report["covered_pixels"] = fights.covered().into();
        report["near"] = advice.near.into();
        report["far"] = advice.far.into();
        report["advised_depth_buffer"] = json!(advice.buffer);
    }
    report
}

fn as_text(frustum: &Frustum, buffer: DepthBuffer, steps: &[(f64, f64)], survey: Option<&Survey>) -> String {
    let mut lines = vec![
        format!(
            "{}, near {}, far {}\n",
            buffer.name(),
            rounded(frustum.near(), 4),
            rounded(frustum.far(), 4)
        ),
        format!("{:>12}  one step", "distance"),
    ];
    lines.extend(
        steps.iter().map(|&(distance, step)| format!("{:>12}  {}", rounded(distance, 6), rounded(step, 3))),
    );
    if let Some((fights, advice)) = survey {
        let (fighting, coincident) = (fights.count(Contest::Fighting), fights.count(Contest::Coincident));
        lines.push(format!(
            "\n{} of {} z-fight.",
            grouped(fighting),
            counted(fights.covered(), "covered pixel")
        ));
        if coincident > 0 {
            lines.push(format!(
                "In {}, surfaces coincide. No planes will part them: move or remove one.",
                counted(coincident, "pixel")
            ));
        }
        let other_buffer = if advice.buffer == buffer {
            String::new()
        } else {
            format!(" --depth-buffer {}", advice.buffer.name())
        };
        let (near, far, left) =
            (rounded(advice.near, 4), rounded(advice.far, 4), grouped(advice.fighting_pixels));
        lines.push(format!(
            "With --near {near} --far {far}{other_buffer}, {left} do, and nothing is clipped."
        ));
    }
    lines.join("\n")
}

fn decode(args: &Args, source: &Path, cameras: &Cameras, buffer: DepthBuffer) -> Result<()> {
    let spec = cameras.first();
    let Planes { near: Some(near), far: Some(far) } = spec.planes else {
        return Err(invalid!(
            "--decode needs the planes that the buffer was drawn with: give --near and --far, or --matrix"
        ));
    };
    if cameras.rig.projection.is_some_and(|projection| projection.is_ambiguous) {
        return Err(invalid!(
            "--matrix has several readings, which decode differently; say which with --from"
        ));
    }
    let curve = DepthCurve::new(&Frustum::new(spec.lens.image_plane, near, far)?, buffer);
    match (text::number(&source.to_string_lossy()), &args.output) {
        (Some(stored), _) if !(0.0..=1.0).contains(&stored) => {
            Err(invalid!("--decode {stored}: stored depth lies in 0..1"))
        }
        (Some(_), Some(_)) => Err(invalid!("-o is for decoding an image; a value is printed")),
        (Some(stored), None) if args.json => {
            terminal::print_json(&json!({ "distance": curve.distance(stored) }))
        }
        (Some(stored), None) => terminal::print(&rounded(curve.distance(stored), 12)),
        (None, Some(path)) => decode_image(source, path, &curve, args.depth_scale, &cameras.inputs),
        (None, None) => Err(invalid!("decoding an image needs -o, for the distances")),
    }
}

fn decode_image(
    source: &Path,
    path: &Path,
    curve: &DepthCurve,
    depth_scale: f64,
    inputs: &Inputs,
) -> Result<()> {
    let output = OutputFile::new(Output::Depth, path).map_err(|error| error.in_argument("-o"))?;
    if inputs.contains(path) {
        return Err(not_to_be_overwritten(path));
    }
    let (size, stored) = terminal::with_warnings(|warnings| raster::read_stored_depth(source, warnings))?;
    if let Some(index) = stored.iter().position(|value| !(0.0..=1.0).contains(value)) {
        let (x, y) = (index % size.width() as usize, index / size.width() as usize);
        return Err(failed!(
            "pixel ({x}, {y}) holds {}, but stored depth lies in 0..1; it may be distance already",
            stored[index]
        )
        .in_file(source));
    }
    let distances: Vec<f32> = stored
        .iter()
        .map(|&value| if value == curve.cleared() { 0.0 } else { curve.distance(value) as f32 })
        .collect();
    atomic::write(
        path,
        &encode::distances(
            size,
            &distances,
            output.file_type,
            PngDepths { scale: depth_scale, overflow: Overflow::Error },
        )
        .map_err(|error| error.in_file(path))?,
    )
}
