//! Implements `nearfar zbuffer`.

mod decode;
mod flags;
mod survey;

use serde_json::{Value, json};

pub use flags::Args;
use survey::FightReport;

use super::flags::{Given, PLACEMENT_FLAGS, POSE_FLAGS};
use super::terminal;
use crate::batch::{FileType, OutputFile};
use crate::camera::{DepthBuffer, DepthCurve, Frustum};
use crate::error::{Result, invalid};
use crate::framing::{Rig, Unposed};
use crate::render::Output;
use crate::words::{Exact, grouped, rounded};

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let unposed = if args.scene.is_given() { Unposed::AtOrigin } else { Unposed::FramesScene };
    let mut cameras = args.camera.resolve(given, unposed, None)?;
    let buffer = args.camera.buffer(&cameras.rig, DepthBuffer::Float32);
    warn_of_unused_flags(args, &cameras.rig, given);
    if let Some(source) = &args.decode {
        cameras.inputs.own.push(source.clone());
        return decode::run(args, source, cameras, buffer);
    }
    if cameras.first().planes.oblique.is_some() {
        return Err(invalid!(
            "the near plane of --matrix is oblique, so precision differs from pixel to pixel; give --near for a square one"
        ));
    }
    if args.output.is_some() && !args.scene.is_given() {
        return Err(invalid!("-o needs a MODEL or --scene to draw, or an image to --decode"));
    }
    let survey = args.scene.is_given().then(|| FightReport::new(args, &mut cameras, buffer)).transpose()?;
    let frustum = match &survey {
        Some(survey) => survey.frustum,
        None => cameras.first().camera(None, buffer)?.view.frustum,
    };
    let distances = distances(args, &frustum)?;
    let text = match args.json {
        true => format!("{:#}", as_json(&frustum, buffer, &distances, survey.as_ref())),
        false => as_text(&frustum, buffer, &distances, survey.as_ref()),
    };
    if args.output.as_deref().is_some_and(terminal::is_standard_output) {
        text.lines().for_each(terminal::note);
        return Ok(());
    }
    terminal::print(&text)
}

fn warn_of_unused_flags(args: &Args, rig: &Rig, given: &Given) {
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
        let needs_size = rig.specs.get(0).is_calibrated;
        let of_the_picture = ["fovy", "fovx", "distortion", "fisheye", "equirectangular"]
            .into_iter()
            .chain((!needs_size).then_some("size"));
        let unused: Vec<_> = of_the_picture.chain(POSE_FLAGS).chain(PLACEMENT_FLAGS).collect();
        given.warn_unused(&unused, "without a MODEL or --scene: stored depth depends only on the planes");
    }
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

fn as_json(frustum: &Frustum, buffer: DepthBuffer, distances: &[f64], survey: Option<&FightReport>) -> Value {
    let steps = |buffer| -> Value {
        let curve = DepthCurve::new(frustum, buffer);
        distances
            .iter()
            .map(|&distance| json!({ "distance": distance, "step": curve.step(distance) }))
            .collect()
    };
    let mut report = json!({
        "steps": steps(buffer),
        "depth_buffer": buffer,
        "planes": [frustum.near(), frustum.far()],
        "buffers": DepthBuffer::ALL.map(|buffer| json!({ "depth_buffer": buffer, "steps": steps(buffer) })),
    });
    if let Some(survey) = survey {
        survey.add_to(&mut report);
    }
    report
}

fn as_text(
    frustum: &Frustum,
    buffer: DepthBuffer,
    distances: &[f64],
    survey: Option<&FightReport>,
) -> String {
    let row = |label: String, cell: &dyn Fn(DepthBuffer) -> String| {
        let cells = DepthBuffer::ALL.map(|buffer| format!("{:<12}", cell(buffer)));
        format!("{label:>15}  {}", cells.join(" ").trim_end())
    };
    let (near, far) = (rounded(frustum.near(), 4), rounded(frustum.far(), 4));
    let mut lines = vec![
        format!("{}, near {near}, far {far}\n", buffer.name()),
        row("one step at".into(), &|buffer| buffer.name().into()),
    ];
    for &distance in distances {
        lines.push(row(rounded(distance, 6), &|buffer| {
            rounded(DepthCurve::new(frustum, buffer).step(distance), 3)
        }));
    }
    if let Some(survey) = survey {
        lines.push(row("fighting pixels".into(), &|buffer| grouped(survey.fighting[buffer as usize])));
        lines.push(format!("\n{}", survey.sentences().join("\n")));
    }
    lines.join("\n")
}
