//! `nearfar info`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::flags::{Given, PLACEMENT_FLAGS, SceneFlags};
use super::terminal;
use crate::camera::{Axes, DistortionModel, Kind, Pose, to_rows};
use crate::error::Result;
use crate::formats::cameras::{self, poses};
use crate::formats::model::{Loader, Models};
use crate::formats::{Inputs, files};
use crate::framing::{Focus, Record, numbered_name};
use crate::gpu::adapters;
use crate::render::PartsBy;
use crate::scene::{Bounds, Mesh, Scene, Topology};
use crate::warnings::Warnings;
use crate::words::{Exact, grouped, printable, quoted, rounded, table};

#[derive(clap::Args)]
#[command(mut_arg("models", |paths| paths.value_name("PATH").help("Models, camera files or lists of poses")))]
pub struct Args {
    /// Print JSON; for several paths, a list
    #[arg(long)]
    json: bool,
    /// What a model's parts are
    #[arg(long, value_name = "WHAT", default_value = "object")]
    parts_by: PartsBy,
    #[command(flatten)]
    scene: SceneFlags,
}

struct Report {
    json: Value,
    title: String,
    rows: Vec<(&'static str, String)>,
}

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let models = args.scene.models(&mut Inputs::default())?;
    let one = |index: usize| Models {
        paths: models.paths.get(index).cloned().into_iter().collect(),
        poses: vec![models.poses[index]],
        ..models
    };
    let reports: Vec<Report> = if args.scene.is_given() {
        (0..models.poses.len()).map(|index| describe(&one(index), args.parts_by)).collect()
    } else {
        adapters()
    }?;

    if reports.iter().any(|report| report.json.get("triangles").is_none()) {
        given.warn_unused(&PLACEMENT_FLAGS, "on anything but a model");
    }
    if args.json {
        let mut values: Vec<_> = reports.into_iter().map(|report| report.json).collect();
        return terminal::print_json(&match values.len() {
            _ if !args.scene.is_given() => json!({ "adapters": values }),
            1 => values.remove(0),
            _ => values.into(),
        });
    }
    let texts: Vec<_> = reports
        .iter()
        .map(|report| format!("{}\n{}", printable(&report.title), table(&report.rows)))
        .collect();
    terminal::print(&texts.join("\n\n"))
}

fn adapters() -> Result<Vec<Report>> {
    let (adapters, why_none) = adapters::describe();
    match why_none {
        Some(error) if adapters.is_empty() => return Err(error),
        Some(error) => terminal::warn(&error.to_string()),
        None => {}
    }
    let report = |adapter: adapters::Description| Report {
        json: json!(adapter),
        title: format!("{}{}", adapter.name, if adapter.is_chosen { " (chosen)" } else { "" }),
        rows: vec![
            ("backend", adapter.backend),
            ("type", adapter.kind.into()),
            ("driver", adapter.driver),
            ("max size", format!("{} pixels on a side", adapter.max_size)),
        ],
    };
    Ok(adapters.into_iter().map(report).collect())
}

fn describe(models: &Models, parts_by: PartsBy) -> Result<Report> {
    let Some(path) = models.paths.first() else { return model(models, parts_by) };
    let may_be_poses =
        matches!(files::content_extension(path).as_str(), "txt" | "tum" | "csv" | "tsv" | "log");
    if cameras::is_camera_file(path) {
        camera_file(path)
            .or_else(|error| if path.is_dir() { trajectory(path).map_err(|_| error) } else { Err(error) })
    } else if may_be_poses {
        // Any table of numbers would pass for points, so they come last.
        let as_other = || camera_file(path).or_else(|_| model(models, parts_by));
        trajectory(path).or_else(|error| {
            if poses::begins_with_one(path) { Err(error) } else { as_other().map_err(|_| error) }
        })
    } else {
        model(models, parts_by)
    }
}

fn model(models: &Models, parts_by: PartsBy) -> Result<Report> {
    let mut loader = Loader::default();
    let scene = models.load(&mut loader)?;
    let mut warnings = loader.into_warnings();
    let bounds = scene.bounds().unwrap_or(Bounds::EMPTY);
    let area = scene.area();
    let name = scene.name().to_owned();
    let parts: Vec<String> =
        scene.objects.iter().flat_map(|object| part_names(object.mesh(), parts_by)).collect();
    let counts = [
        ("triangles", scene.count(Topology::Triangles)),
        ("lines", scene.count(Topology::Lines)),
        ("points", scene.count(Topology::Points)),
        ("materials", scene.objects.iter().map(|object| object.mesh().material_count).sum()),
        ("textures", count_whole_textures(scene, &mut warnings)),
    ];
    let own_cameras = models.paths.first().and_then(|path| cameras::of_model(path, &mut warnings));
    let name_of = |record: Record| record.name.unwrap_or_else(|| numbered_name(record.index));
    let camera_names: Vec<_> = own_cameras.into_iter().flat_map(|file| file.cameras).map(name_of).collect();
    terminal::warn_all(&mut warnings);
    let mut json: Value = counts.into_iter().collect();
    json["parts"] = json!(parts);
    json["cameras"] = json!(camera_names);
    json["area"] = area.into();
    json["bounds"] = json!([(bounds.min + 0.0).to_array(), (bounds.max + 0.0).to_array()]);
    // Enough digits to tell the two ends apart, however far out they lie.
    let digits = 6 + (bounds.centre().abs().max_element() / bounds.radius()).log10().clamp(0.0, 9.0) as usize;
    let triple = |vector: glam::DVec3, digits, separator| {
        vector.to_array().map(|value| rounded(value, digits)).join(separator)
    };
    let mut rows: Vec<_> = counts.map(|(label, count)| (label, grouped(count))).into();
    rows.push(("parts", listed(&parts)));
    if !camera_names.is_empty() {
        rows.push(("cameras", listed(&camera_names)));
    }
    rows.push(("area", rounded(area, 6)));
    rows.push((
        "bounds",
        format!("({}) to ({})", triple(bounds.min, digits, ", "), triple(bounds.max, digits, ", ")),
    ));
    rows.push(("size", triple(bounds.max - bounds.min, 4, " × ")));
    Ok(Report {
        json,
        title: models.paths.first().unwrap_or(&PathBuf::from(name)).display().to_string(),
        rows,
    })
}

fn part_names(mesh: &Mesh, parts_by: PartsBy) -> Vec<String> {
    if parts_by == PartsBy::Object {
        return mesh.named_parts().into_iter().map(Into::into).collect();
    }
    let mut names = mesh.material_names.clone();
    names.resize(mesh.material_part_count(), String::new());
    names
}

fn listed(names: &[String]) -> String {
    const LISTED: usize = 8;
    let numbered = |(number, name): (usize, &String)| format!("{number} {}", quoted(name));
    let mut text = (1..).zip(names).take(LISTED).map(numbered).collect::<Vec<_>>().join(", ");
    if names.len() > LISTED {
        text += &format!(", and {} more; --json lists them all", grouped(names.len() - LISTED));
    }
    text
}

/// Only decoding tells. With the scene gone, each is freed before the next.
fn count_whole_textures(scene: Scene, warnings: &mut Warnings) -> usize {
    let textures: Vec<_> =
        scene.objects.iter().flat_map(|object| object.mesh().textures(true)).cloned().collect();
    drop(scene);
    let mut count = 0;
    for texture in textures {
        texture.check(warnings);
        count += usize::from(texture.image().is_some());
    }
    count
}

fn camera_file(path: &Path) -> Result<Report> {
    let mut file = cameras::read(path)?;
    terminal::warn_all(&mut file.notes.warnings);
    let cameras = file.cameras.iter().map(camera).collect::<Result<_>>();
    Ok(camera_report(path, file.format.name, cameras.map_err(|error| error.in_file(path))?))
}

fn trajectory(path: &Path) -> Result<Report> {
    let mut trajectory = poses::read(path)?;
    terminal::warn_all(&mut trajectory.notes.warnings);
    let finite = trajectory.poses.iter().enumerate().filter(|(_, (_, pose))| pose.is_some());
    Ok(camera_report(
        path,
        if trajectory.rule.quaternion.is_some() { "tum" } else { "matrices" },
        finite.map(|(index, (name, pose))| (posed(index, name, *pose), Vec::new())).collect(),
    ))
}

/// The matrix is in OpenCV's axes, as `--camera-to-world` takes it.
fn posed(index: usize, name: &Option<String>, pose: Option<Pose>) -> Value {
    let camera_to_world =
        pose.map(|pose| to_rows(pose.world_from_eye() * Pose::at_origin(Axes::Opencv).world_from_eye()));
    json!({ "name": name.clone().unwrap_or_else(|| numbered_name(index)), "camera_to_world": camera_to_world })
}

/// As JSON, and as phrases.
fn camera(record: &Record) -> Result<(Value, Vec<String>)> {
    let (calibration, mut json) = (&record.calibration, posed(record.index, &record.name, record.pose));
    let mut phrases = vec![calibration.size.map_or("no size".into(), |size| size.to_string())];
    if let Some(name) = &record.lens_name {
        json["lens"] = name.as_str().into();
        phrases.extend((record.name.as_ref() != Some(name)).then(|| format!("lens {}", quoted(name))));
    }
    json["size"] = json!(calibration.size.map(|size| [size.width(), size.height()]));
    let intrinsics = match (calibration.focus, calibration.size) {
        (Focus::Intrinsics(intrinsics, centre), _) => Some(intrinsics.with_centre_from(centre)),
        (_, Some(size)) => Some(calibration.lens(size, None, false)?.image_plane)
            .filter(|lens| lens.kind() == Kind::Perspective)
            .map(|lens| lens.intrinsics(size)),
        (_, None) => None,
    };
    json["intrinsics"] = json!(intrinsics);
    phrases.extend(intrinsics.map(|k| {
        format!("intrinsics {}", [k.fx, k.fy, k.cx, k.cy].map(|value| rounded(value, 6)).join(","))
    }));
    let model = calibration.distortion.map(|distortion| *distortion.model());
    if model == Some(DistortionModel::Equirectangular) {
        json["intrinsics"] = Value::Null;
        json["equirectangular"] = true.into();
        phrases.pop();
        phrases.push("equirectangular".into());
    } else if let Some(model) = model {
        let key = if matches!(model, DistortionModel::Fisheye(_)) { "fisheye" } else { "distortion" };
        json[key] = model.coefficients().into();
        phrases.push(format!(
            "{key} {}",
            model.coefficients().iter().map(|&value| rounded(value, 4)).collect::<Vec<_>>().join(",")
        ));
    }
    Ok((json, phrases))
}

fn camera_report(path: &Path, format: &'static str, cameras: Vec<(Value, Vec<String>)>) -> Report {
    const LISTED: usize = 6;
    let mut rows = vec![("format", format.to_owned()), ("cameras", grouped(cameras.len()))];
    for (json, phrases) in cameras.iter().take(LISTED) {
        let eye = [0, 1, 2].map(|row| {
            json["camera_to_world"][row][3]
                .as_f64()
                .map(|value| Exact((value * 1e4).round() / 1e4).to_string())
        });
        let place =
            if let [Some(x), Some(y), Some(z)] = eye { format!("at {x},{y},{z}") } else { "no pose".into() };
        rows.push((
            "",
            format!(
                "{}: {}",
                json["name"].as_str().unwrap_or_default(),
                [phrases.as_slice(), &[place]].concat().join("; ")
            ),
        ));
    }
    rows.extend(
        (cameras.len() > LISTED)
            .then(|| ("", format!("and {} more; --json lists them all", grouped(cameras.len() - LISTED)))),
    );
    let cameras: Vec<_> = cameras.into_iter().map(|(json, _)| json).collect();
    Report { json: json!({ "format": format, "cameras": cameras }), title: path.display().to_string(), rows }
}
