//! Implements `nearfar check`.

use serde_json::json;

use super::flags::{CameraFlags, DepthFlags, Given, PLACEMENT_FLAGS, SceneFlags, in_memory, name_of};
use super::terminal;
use crate::batch;
use crate::check::{self, Checked, Kind, Misreading, Verdict};
use crate::error::Result;
use crate::formats::cameras;
use crate::framing::{CameraSpec, Settings};
use crate::scene::Scene;
use crate::words::{Exact, comma_separated, counted, grouped, quoted, rounded, table, wrapped};

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    depth: DepthFlags,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(mut args: Args, given: &Given) -> Result<()> {
    // Cameras that are given alone need no flag.
    if let ([only], None) = (&args.scene.models[..], &args.camera.lens.cameras)
        && cameras::is_camera_file(only)
        && !args.camera.lens.is_given()
    {
        args.camera.lens.cameras = args.scene.models.pop();
    }
    let (mut cameras, settings) =
        args.camera.resolve_with(given, Settings { assumes_camera_frame: true, ..Settings::default() })?;
    given.warn_unused(&["near", "far", "depth-buffer"], "on a check, which clips nothing");
    let specs = &in_memory(cameras.rig.specs)?;
    let load = || terminal::with_warnings(|warnings| args.scene.load(&mut cameras.inputs, warnings));
    let scene = args.scene.is_given().then(load).transpose()?;
    if scene.is_none() {
        given.warn_unused(&PLACEMENT_FLAGS, "without a MODEL");
    }
    let mut evidence = terminal::with_warnings(|warnings| {
        batch::gather(specs, scene.as_ref(), args.depth.images(), &cameras.beside, warnings)
    })?;
    if !matches!(evidence.standard().kind, Kind::Depth | Kind::DepthAndModel) {
        given.warn_unused(&["depth-scale"], "without depth images");
    }
    let checked = check::check(
        settings,
        &mut *evidence,
        scene.as_ref().and_then(Scene::bounds),
        args.scene.only_scale(),
    )?;
    if !args.json {
        return terminal::print(&text(&checked, specs));
    }
    terminal::print_json(&json!({
        "verdict": checked.verdict.name(),
        "evidence": checked.standard.name,
        "error": checked.error,
        "fit": {
            "focal": checked.fit.focal,
            "scale": checked.fit.scale,
            "center": checked.fit.centre.map(|shift| shift.to_array()),
            "error": checked.fit.error,
        },
        "unit": checked.standard.unit,
        "cameras": Vec::from_iter(checked.cameras.iter().map(|&(place, error)| json!({ "name": specs[place].name, "error": error }))),
        "candidates": Vec::from_iter(checked.candidates.iter().map(|&(misreading, error)| json!({ "error": error, "flags": flags(misreading) }))),
    }))
}

fn flags(
    Misreading { pose, pixel_center, focal_scale, jitter, depth_scale, model_scale }: Misreading,
) -> Vec<String> {
    let number = |value: f64| Exact(value).to_string();
    let values = [
        ("--pose-frame", pose.frame.as_ref().map(name_of)),
        ("--pose-direction", pose.direction.as_ref().map(name_of)),
        ("--pose-axes", pose.axes.as_ref().map(name_of)),
        ("--quaternion", pose.quaternion.as_ref().map(name_of)),
        ("--pose-scale", pose.scale.map(number)),
        ("--depth-scale", depth_scale.map(number)),
        ("--model-scale", model_scale.map(number)),
        ("--pixel-center", pixel_center.map(number)),
        ("--focal-scale", focal_scale.map(number)),
        ("--jitter", jitter.map(|pixels| comma_separated(&pixels.to_array()))),
    ];
    values.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?])).flatten().collect()
}

fn headline(checked: &Checked) -> String {
    let best = flags(checked.candidates[0].0).join(" ");
    let lead = if best.is_empty() { String::new() } else { format!(" The cameras do better with {best}") };
    let misfits = counted(checked.misfits, "camera");
    match checked.verdict {
        Verdict::LensUntested if checked.standard.kind == Kind::Model => {
            "Unsure: the cameras look at the model, but only depth would test their lens and their scale.".into()
        }
        Verdict::LensUntested => "Unsure: the cameras fit, but this evidence cannot tell their focal length; more varied views may.".into(),
        Verdict::Right if checked.misfits > 0 => format!("Right, but for {misfits}: the rest fit, and far better than any usual misreading."),
        Verdict::Right => "Right: the cameras fit, and far better than any usual misreading. Small errors of a lens or a pose may remain.".into(),
        Verdict::Fixable => format!("Wrong: the cameras are misread. Use {best}"),
        Verdict::Hopeless => "Wrong: the cameras do not fit, and no usual misreading explains it.".into(),
        Verdict::Tied => format!("Unsure: this evidence cannot tell the best readings apart; more varied views may.{lead}"),
        Verdict::NoneFits => {
            format!("Unsure: no reading fits. The cameras may be wrong in another way, or see too little of the evidence.{lead}")
        }
        Verdict::Uneven => format!("Unsure: most of the cameras fit as they are, but {misfits} are far off."),
        Verdict::Excused => format!("Unsure: the cameras see only a part of the model. If they should see it whole, add {best}"),
    }
}

fn text(checked: &Checked, specs: &[CameraSpec]) -> String {
    let unit = if checked.standard.unit == "percent" { "%" } else { " px" };
    let amount = |error: f64| format!("{}{unit}", rounded((error * 1e4).round() / 1e4, 3));
    let judged = match (checked.cameras.len(), specs.len()) {
        (judged, all) if judged == all => counted(all, "camera"),
        (judged, all) => format!("{} of {}", grouped(judged), counted(all, "camera")),
    };
    let mut rows = vec![
        ("Evidence", format!("{}, from {judged}", checked.standard.name)),
        ("As given", format!("{} {}", amount(checked.error), checked.standard.meaning)),
    ];
    if let Some(error) = checked.fit.error {
        let factor = |name: &str, own: Option<f64>| {
            own.map_or(format!("{name} unknown"), |own| format!("{name} ×{own}"))
        };
        let centre = checked.fit.centre.map_or("centre unknown".into(), |shift| {
            format!("centre moved by ({}, {}) px", shift.x, shift.y)
        });
        let [focal, scale] =
            [factor("focal length", checked.fit.focal), factor("positions", checked.fit.scale)];
        rows.push(("Fitted", format!("{} with {focal}, {scale}, {centre}", amount(error))));
    }
    let mut worst = checked.cameras.clone();
    worst.sort_by(|a, b| b.1.total_cmp(&a.1));
    if worst.len() > 1 {
        let named =
            |&(place, error): &(usize, f64)| format!("{} {}", quoted(&specs[place].name), amount(error));
        rows.push(("Worst", worst.iter().take(3).map(named).collect::<Vec<_>>().join(", ")));
    }
    let errors: Vec<_> = checked.candidates.iter().map(|&(_, error)| amount(error)).collect();
    let reading = |&(misreading, _): &(Misreading, f64)| {
        Some(flags(misreading).join(" ")).filter(|flags| !flags.is_empty()).unwrap_or("as given".into())
    };
    let readings: Vec<_> =
        errors.iter().map(String::as_str).zip(checked.candidates.iter().map(reading)).collect();
    format!(
        "{}\n\n{}\n\nThe best readings:\n{}",
        wrapped("", &headline(checked)),
        table(&rows),
        table(&readings)
    )
}
