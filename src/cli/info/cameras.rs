//! Builds `info`'s report on a camera file or a list of poses.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::report::{Camera, Json, Lens, Report};
use crate::camera::{Axes, DistortionModel, Kind, LensSetting, Pose, to_rows};
use crate::cli::terminal;
use crate::error::Result;
use crate::formats::cameras::{self, poses};
use crate::framing::{Focus, Record, numbered_name};
use crate::words::{Exact, grouped, quoted, rounded};

pub fn camera_file(path: &Path) -> Result<Report> {
    let mut file = cameras::read(path)?;
    terminal::warn_all(&mut file.notes.warnings);
    let cameras = file.cameras.into_iter().map(camera).collect::<Result<_>>();
    Ok(report(path, file.format.name, cameras.map_err(|error| error.in_file(path))?))
}

pub fn trajectory(path: &Path) -> Result<Report> {
    let mut trajectory = poses::read(path)?;
    terminal::warn_all(&mut trajectory.notes.warnings);
    let format = if trajectory.rule.quaternion.is_some() { "tum" } else { "matrices" };
    let finite = trajectory.poses.into_iter().enumerate().filter(|(_, (_, pose))| pose.is_some());
    Ok(report(path, format, finite.map(|(index, (name, pose))| posed(index, name, pose)).collect()))
}

fn posed(index: usize, name: Option<String>, pose: Option<Pose>) -> Camera {
    let camera_to_world =
        pose.map(|pose| to_rows(pose.world_from_eye() * Pose::at_origin(Axes::Opencv).world_from_eye()));
    Camera { name: name.unwrap_or_else(|| numbered_name(index)), camera_to_world, lens: None }
}

fn camera(record: Record) -> Result<Camera> {
    let calibration = &record.calibration;
    let intrinsics = match (calibration.focus, calibration.size) {
        (Focus::Intrinsics(intrinsics, centre), _) => Some(intrinsics.with_centre_from(centre)),
        (_, Some(size)) => Some(calibration.lens(size, None, false)?.image_plane)
            .filter(|lens| lens.kind() == Kind::Perspective)
            .map(|lens| lens.intrinsics(size)),
        (_, None) => None,
    };
    let model = calibration.distortion.map(|distortion| *distortion.model());
    let is_panorama = model == Some(DistortionModel::Equirectangular);
    let keyed = |(name, numbers): LensSetting| {
        (name.replace('-', "_"), if name == "mei" { json!(numbers[0]) } else { json!(numbers) })
    };
    let mut model: Map<_, _> = model.iter().flat_map(DistortionModel::settings).map(keyed).collect();
    model.extend(is_panorama.then(|| ("equirectangular".into(), true.into())));
    let lens = Lens {
        name: record.lens_name,
        size: calibration.size.map(|size| [size.width(), size.height()]),
        intrinsics: intrinsics.filter(|_| !is_panorama),
        model,
        placed_by: record
            .from_body
            .map(|_| "mounted on a body")
            .or(record.from_first_lens.map(|_| "placed beside the first lens")),
    };
    Ok(Camera { lens: Some(lens), ..posed(record.index, record.name, record.pose) })
}

fn report(path: &Path, format: &'static str, cameras: Vec<Camera>) -> Report {
    const LISTED: usize = 6;
    let mut rows = vec![("format", format.to_owned()), ("cameras", grouped(cameras.len()))];
    rows.extend(cameras.iter().take(LISTED).map(|camera| ("", in_words(camera))));
    if cameras.len() > LISTED {
        rows.push(("", format!("and {} more; --json lists them all", grouped(cameras.len() - LISTED))));
    }
    Report { json: Json::Cameras { format, cameras }, title: path.display().to_string(), rows }
}

fn in_words(camera: &Camera) -> String {
    let listed = |values: &[f64], digits| {
        values.iter().map(|&value| rounded(value, digits)).collect::<Vec<_>>().join(",")
    };
    let mut phrases = Vec::new();
    if let Some(lens) = &camera.lens {
        phrases.push(lens.size.map_or("no size".into(), |[width, height]| format!("{width}x{height}")));
        if let Some(name) = lens.name.as_ref().filter(|&name| *name != camera.name) {
            phrases.push(format!("lens {}", quoted(name)));
        }
        if let Some(k) = lens.intrinsics {
            phrases.push(format!("intrinsics {}", listed(&[k.fx, k.fy, k.cx, k.cy], 6)));
        }
        for (name, value) in &lens.model {
            let numbers: Vec<_> =
                value.as_array().into_iter().flatten().chain([value]).filter_map(Value::as_f64).collect();
            phrases.push(format!("{} {}", name.replace('_', " "), listed(&numbers, 4)).trim_end().into());
        }
        phrases.extend(lens.placed_by.map(String::from));
    }
    phrases.push(camera.camera_to_world.map_or("no pose".into(), |rows| {
        let [x, y, z, _] = rows.map(|row| Exact((row[3] * 1e4).round() / 1e4));
        format!("at {x},{y},{z}")
    }));
    format!("{}: {}", camera.name, phrases.join("; "))
}
