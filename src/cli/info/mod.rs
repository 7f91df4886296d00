//! Implements `nearfar info`.

mod cameras;
mod model;
mod report;

use serde_json::json;

use super::flags::{Given, PLACEMENT_FLAGS, SceneFlags};
use super::terminal;
use crate::error::Result;
use crate::formats::cameras::{is_camera_file, is_gltf_of_cameras, poses};
use crate::formats::model::Models;
use crate::formats::{Inputs, files};
use crate::gpu::adapters;
use crate::render::PartsBy;
use crate::words::{printable, table};
use cameras::{camera_file, trajectory};
use model::model;
use report::{Json, Report};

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

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let models = args.scene.models(&mut Inputs::default())?;
    let one = |index: usize| Models {
        paths: models.paths.get(index).cloned().into_iter().collect(),
        poses: vec![models.poses[index]],
        root: models.root.clone(),
        ..models.clone()
    };
    let reports: Vec<Report> = if args.scene.is_given() {
        (0..models.poses.len()).map(|index| describe(&one(index), args.parts_by)).collect()
    } else {
        adapters()
    }?;

    if reports.iter().any(|report| !matches!(report.json, Json::Model(_))) {
        given.warn_unused(&PLACEMENT_FLAGS, "on anything but a model");
    }
    if args.json {
        let all: Vec<_> = reports.iter().map(|report| &report.json).collect();
        return match all[..] {
            _ if !args.scene.is_given() => terminal::print_json(&json!({ "adapters": all })),
            [only] => terminal::print_json(only),
            _ => terminal::print_json(&all),
        };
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
        json: Json::Adapter(json!(adapter)),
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
    if is_camera_file(path) {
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
            .or_else(|error| if is_gltf_of_cameras(path) { camera_file(path) } else { Err(error) })
    }
}
