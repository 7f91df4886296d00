//! Implements `nearfar explain`.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use glam::{DMat4, DVec3, DVec4};

use super::flags::{Given, PrintFlags, values};
use super::terminal;
use crate::camera::{Api, Convention, DepthBuffer, Handedness, ImagePlane, Pose, Size};
use crate::error::{Result, invalid};
use crate::explain::{self, Explanation, Hints, Listed, Notation, Printout, Reading, Subject};
use crate::formats::model::{Loader, Models};
use crate::framing::{Plane, Planes};
use crate::words::as_flags;

#[derive(clap::Args)]
pub struct Args {
    /// One or more matrices as they were printed, a file that holds them, or - for standard input
    #[arg(value_name = "TEXT|FILE|-")]
    text: Vec<OsString>,
    /// The API that it was made for; settles the depth range
    #[arg(long, value_name = "API")]
    from: Option<Api>,
    /// The order that the numbers are known to be in
    #[arg(long, value_name = "ORDER")]
    listed: Option<Listed>,
    /// The picture's size; adds intrinsics, and checks the aspect
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Option<Size>,
    /// Say whether this point of the model is on screen [default with several matrices: its origin]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    point: Option<DVec3>,
    /// Say whether this model is on screen
    #[arg(long, value_name = "FILE", conflicts_with = "point")]
    model: Option<PathBuf>,
    /// That model's buffers may lie anywhere under this folder, and not only under its own
    #[arg(long, value_name = "DIR", requires = "model")]
    root: Option<PathBuf>,
    /// Convert the matrix for this API
    #[arg(long, value_name = "API")]
    to: Option<Api>,
    /// With --to: another near plane
    #[arg(long, value_name = "N", value_parser = values::near, allow_hyphen_values = true, requires = "to")]
    near: Option<Plane>,
    /// With --to: another far plane
    #[arg(long, value_name = "F|inf", value_parser = values::far, allow_hyphen_values = true, requires = "to")]
    far: Option<Plane>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    print: PrintFlags,
}

/// clap would take a matrix that begins with a minus sign for a flag. A space in front stops that.
pub fn protect_leading_minus(arguments: &mut [OsString]) {
    for at in 2..arguments.len() {
        let is_value =
            ["--depth-range", "--near", "--far", "--point"].iter().any(|flag| arguments[at - 1] == *flag);
        if !is_value
            && matches!(arguments[at].as_encoded_bytes(), [b'-', b'0'..=b'9' | b'.' | b'i' | b'n' | b'I', ..])
        {
            arguments[at] = [OsStr::new(" "), &arguments[at]].into_iter().collect();
        }
    }
}

pub fn run(args: &Args, given: &Given) -> Result<()> {
    if args.text.is_empty() && io::stdin().is_terminal() {
        terminal::note("Paste the matrix, then press Ctrl+D (on Windows, Ctrl+Z and Enter).");
    }
    let written = if args.text.is_empty() { "-".into() } else { args.text.join(OsStr::new(" ")) };
    let explanation = explained(&values::matrix_text(&written)?, args)?;
    warn_of_unused_flags(args, &explanation, given);
    let converted = args.to.map(|api| convert(&explanation, api, args)).transpose()?.flatten();
    if args.json {
        let mut report = explanation.to_json();
        if let Some((printout, changes)) = converted {
            report["matrix"] = serde_json::json!(printout.rows());
            report["changes"] = changes.into();
        }
        return terminal::print_json(&report);
    }
    let mut paragraphs = vec![as_flags(&explanation.to_text())];
    if let Some(((printout, changes), api)) = converted.zip(args.to) {
        let notation =
            args.print.format.unwrap_or(if api == Api::Wgpu { Notation::Glam } else { Notation::Glm });
        paragraphs.push(format!("The same camera for {}:\n{}", api.name(), printout.write(notation)));
        paragraphs.push(changes.join("\n"));
        if args.print.format.is_none() {
            paragraphs.push(
                "Shaders that read depth back must change too: --format glsl, hlsl or wgsl gives them."
                    .into(),
            );
        }
    }
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    terminal::print(&paragraphs.join("\n\n"))
}

fn explained(text: &str, args: &Args) -> Result<Explanation> {
    let hints = Hints { from: args.from, listed: args.listed, size: args.size };
    let Some(path) = &args.model else {
        return explain::explain_for(text, hints, args.point.map(Subject::Point), Subject::Origin);
    };
    let mut loader = Loader::default();
    let scene = Models { paths: vec![path.clone()], root: args.root.clone(), ..Models::default() }
        .load(&mut loader)?;
    loader.warnings.forget("textures");
    terminal::warn_all(&mut loader.warnings);
    let reaches = |planes: &[DVec4]| scene.depths_within(DMat4::IDENTITY, planes).is_some();
    let model = scene.bounds().map(|bounds| Subject::Model(bounds.corners(), &reaches));
    explain::explain_for(text, hints, model, Subject::Origin)
}

fn warn_of_unused_flags(args: &Args, explanation: &Explanation, given: &Given) {
    if args.to.is_none() {
        given.warn_unused(
            &["depth-range", "clip-y", "reverse-z", "left-handed", "row-vectors", "format"],
            "without --to",
        );
    } else if args.json {
        given.warn_unused(&["format"], "with --json");
    }
    if explanation.vision.is_some() && explanation.verdict.is_none() {
        given.warn_unused(&["from", "listed"], "on a K, whose numbers say all that there is to say");
    }
}

/// The matrix, and what must change with it; `None` where there is no camera to convert.
fn convert(explanation: &Explanation, api: Api, args: &Args) -> Result<Option<(Printout, Vec<String>)>> {
    let [near, far] = [args.near, args.far].map(|plane| plane.and_then(|plane| plane.0));
    let rebuilt = |image_plane: ImagePlane, planes: Planes, pose: Option<Pose>| {
        let frustum = planes.frustum(&image_plane.into(), None, DepthBuffer::Float32)?;
        // A product takes world coordinates, and has no eye space to mirror.
        let view = |to: Convention| {
            pose.map_or(DMat4::IDENTITY, |pose| to.opengl_from_eye() * pose.eye_from_world())
        };
        args.print.printout(api, Some(frustum), |to| Ok(to.convert(frustum.opengl_matrix()) * view(to)))
    };
    if near.or(far).is_none()
        && explanation.vision.is_none()
        && let Some(from) = explanation.clip_space(args.from)
    {
        return converted(explanation, from, api, args).map(Some);
    }
    let (from, mut printout) = match (explanation.readings.first(), &explanation.vision) {
        (Some(reading), _) if reading.shape.pose.is_some() => {
            return Err(invalid!("--near and --far need a projection without a view matrix in it"));
        }
        (Some(reading), _) => {
            let planes =
                Planes::fixed(Some((near.unwrap_or(reading.near.value), far.unwrap_or(reading.far.value))));
            (reading.convention, rebuilt(reading.frustum_as_drawn(args.from)?.image_plane(), planes, None)?)
        }
        (None, Some(vision)) => {
            let image_plane = vision
                .image_plane(args.size)
                .ok_or_else(|| invalid!("a K is in pixels, so --to needs --size"))?;
            (Api::Opengl.convention(), rebuilt(image_plane, Planes::new(near, far), vision.pose)?)
        }
        (None, None) => {
            terminal::warn(match explanation.clip_matrix {
                Some(_) => "the numbers do not say which API this matrix is for; add --from to convert it",
                None => "this is no camera, so there is nothing to convert",
            });
            return Ok(None);
        }
    };
    let own_pose = explanation
        .readings
        .first()
        .map_or(explanation.vision.and_then(|vision| vision.pose), |reading| reading.shape.pose);
    if own_pose.is_some() {
        printout.name = "clip_from_world";
    }
    let mut changes = explain::what_else_changes(from, api, printout.convention);
    if explanation.readings.first().is_some_and(|reading| reading.shape.has_opencv_axes) {
        changes.push(
            "Axes: eye space now has Y up; negate y, and for a right-handed one z, in the view matrix."
                .into(),
        );
    }
    Ok(Some((printout, changes)))
}

/// Converts the user's own matrix, which keeps its signs and its eye space.
fn converted(
    explanation: &Explanation,
    from: Convention,
    api: Api,
    args: &Args,
) -> Result<(Printout, Vec<String>)> {
    let reading = explanation.readings.first();
    let unconvertible = || invalid!("this is no camera, so there is nothing to convert");
    let mut printout =
        args.print.printout(api, None, |to| explanation.convert(from, to).ok_or_else(unconvertible))?;
    if from.handedness == Handedness::Left {
        printout.convention.handedness = Handedness::Left;
    }
    // The shader functions assume the usual signs.
    let has_usual_signs = |reading: &&Reading| reading.convention == from && !reading.shape.has_opencv_axes;
    printout.frustum = reading.filter(has_usual_signs).and_then(|reading| reading.frustum().ok());
    let is_product = reading.is_none_or(|reading| reading.shape.pose.is_some());
    if is_product {
        printout.name = "clip_from_world";
        printout.convention.handedness = from.handedness;
    }
    let changes = explain::what_else_changes(from, api, printout.convention);
    Ok((printout, changes))
}
