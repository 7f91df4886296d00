//! Writes a `transforms.json` and its point cloud, keeping as much of the source as nerfstudio can store.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use super::paths::rebased;
use super::source::Source;
use crate::error::{Result, invalid};
use crate::formats::cameras::Outgoing;
use crate::formats::cameras::colmap::Point;
use crate::formats::cameras::transforms::{self, DEPTH_KEY, MASK_KEY};
use crate::formats::cloud::{self, Cloud};
use crate::formats::output::{Gate, Naming, Obstacle, Planned};
use crate::formats::paths::{self, RealPaths};
use crate::formats::{files, text};
use crate::warnings::Warnings;
use crate::words::Exact;

/// The keys of the files that some of the cameras have and others lack. nerfstudio needs them for all or for none.
pub fn partial_keys(cameras: &[Outgoing]) -> Vec<&'static str> {
    let count = |key| cameras.iter().filter(|camera| camera.file(key).is_some()).count();
    [DEPTH_KEY, MASK_KEY].into_iter().filter(|key| (1..cameras.len()).contains(&count(key))).collect()
}

/// The top-level keys of `whole` that we do not read, for cameras whose positions were multiplied by `scale`.
pub fn carried_keys(whole: Option<&Source>, scale: f64, path: &Path) -> Result<Map<String, Value>> {
    let Some(other) = whole.and_then(|source| source.beside.other_keys.as_ref()) else {
        return Ok(Map::new());
    };
    let mut keys = rebased(&other.top, other, path, &mut RealPaths::default())?;
    // nerfstudio undoes this scale and then the transform, to get back to the world that the dataset came from.
    if scale != 1.0 && keys.keys().any(|key| key.starts_with("applied_")) {
        let applied = keys.get("applied_scale").and_then(Value::as_f64).unwrap_or(1.0);
        keys.insert("applied_scale".into(), (applied * scale).into());
    }
    // instant-ngp multiplies positions by this, so the scene stays where it was in that program's cube.
    if let Some(own) = keys.get("scale").and_then(Value::as_f64) {
        keys["scale"] = (own / scale).into();
    }
    Ok(keys)
}

/// Lists under each split's key the images of the cameras that their sources have in it.
pub fn add_splits(keys: &mut Map<String, Value>, sources: &[Source], cameras: &[Outgoing]) {
    for source in sources {
        for (key, indices) in source.beside.other_keys.iter().flat_map(|other| &other.splits) {
            let members = source
                .places
                .iter()
                .map(|&place| &cameras[place])
                .filter(|camera| indices.contains(&camera.index));
            if let Value::Array(names) = keys.entry(*key).or_insert(Value::Array(Vec::new())) {
                names.extend(members.map(|camera| Value::from(camera.image())));
            }
        }
    }
}

/// For nerfstudio, a folder stands for the `transforms.json` in it.
pub fn list_path(path: &Path) -> (PathBuf, Naming) {
    if path.is_dir() || (files::extension(path).is_empty() && !path.exists()) {
        (path.join("transforms.json"), Naming::Derived)
    } else {
        (path.into(), Naming::Typed)
    }
}

pub fn encode(
    cameras: &[Outgoing],
    points: &[Point],
    mut keys: Map<String, Value>,
    (path, naming): (&Path, Naming),
    gate: &Gate,
) -> Result<Vec<Planned>> {
    let mut files = Vec::new();
    if !points.is_empty() {
        if paths::is_stream(path) {
            return Err(invalid!(
                "the points go in a file beside {}, so that must be a file",
                path.display()
            ));
        }
        let mut cloud = Cloud::default();
        for point in points {
            cloud.push(point.position, Some(point.color));
        }
        let name = free_cloud_name(path, gate);
        files.push(Planned {
            path: path.with_file_name(&name),
            naming: Naming::Derived,
            bytes: cloud.into_ply(),
        });
        keys.insert("ply_file_path".into(), name.into());
    }
    let model = transforms::shared_model(cameras.iter().map(|camera| &camera.lens));
    let header = transforms::Header { model, keys, partial_keys: partial_keys(cameras) };
    // What it would warn of has been measured.
    let bytes = transforms::write(cameras.iter().cloned().map(Ok), &header, &mut Warnings::default())?;
    files.insert(0, Planned { path: path.into(), naming, bytes });
    Ok(files)
}

/// The usual name, unless an input or another program's cloud has it.
fn free_cloud_name(list: &Path, gate: &Gate) -> String {
    let stem = Some(files::stem(list))
        .filter(|stem| stem != "transforms")
        .map_or("sparse_pc".into(), |stem| format!("{stem}_points"));
    let is_free = |name: &String| {
        let path = list.with_file_name(name);
        let is_input =
            || !gate.check(&path, Naming::Derived).is_ok_and(|found| found != Some(Obstacle::NamedByInput));
        !path.exists() || (text::decode_head(&files::head(&path)).contains(cloud::MARK) && !is_input())
    };
    let numbered = (2..).map(|number| format!("{stem}_{number}.ply"));
    std::iter::once(format!("{stem}.ply")).chain(numbered).find(is_free).unwrap_or_default()
}

/// The setting that nerfstudio needs for these cameras' depth files, if its default is wrong for them.
pub fn remark_on_depth(cameras: &[Outgoing]) -> Option<String> {
    if partial_keys(cameras).contains(&DEPTH_KEY) {
        return Some("nerfstudio needs depth for all frames or none, and only some have it; their files are listed under `nearfar`".into());
    }
    let holds_floats =
        matches!(files::extension(cameras[0].file(DEPTH_KEY)?.as_ref()).as_str(), "npy" | "exr");
    let scale = if holds_floats { cameras[0].float_scale.unwrap_or(1.0) } else { cameras[0].depth_scale? };
    let scale = scale / cameras[0].depth_unit.unwrap_or(1.0);
    (scale != 1000.0).then(|| {
        format!(
            "nerfstudio multiplies depth files by 0.001; give it `--depth-unit-scale-factor {}`",
            Exact(scale.recip())
        )
    })
}
