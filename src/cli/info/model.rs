//! Builds `info`'s report on a model.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::report::{Json, Report};
use crate::cli::terminal;
use crate::error::Result;
use crate::formats::cameras;
use crate::formats::model::{Loader, Models};
use crate::framing::{Record, numbered_name};
use crate::render::PartsBy;
use crate::scene::{Bounds, Mesh, Scene, Topology};
use crate::warnings::Warnings;
use crate::words::{grouped, quoted, rounded};

pub fn model(models: &Models, parts_by: PartsBy) -> Result<Report> {
    let mut loader = Loader::default();
    loader.leaves_textures_on_disk = true;
    let scene = models.load(&mut loader)?;
    let mut warnings = loader.into_warnings();
    let bounds = scene.bounds().unwrap_or(Bounds::EMPTY);
    let area = scene.area();
    let name = scene.name().to_owned();
    let parts: Vec<String> =
        scene.objects().iter().flat_map(|object| part_names(object.mesh(), parts_by)).collect();
    let counts = [
        ("triangles", scene.count(Topology::Triangles)),
        ("lines", scene.count(Topology::Lines)),
        ("points", scene.count(Topology::Points)),
        ("materials", scene.objects().iter().map(|object| object.mesh().material_count).sum()),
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
        json: Json::Model(json),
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
        scene.objects().iter().flat_map(|object| object.mesh().textures()).cloned().collect();
    drop(scene);
    let mut count = 0;
    for texture in textures {
        texture.check(warnings);
        count += usize::from(!texture.is_known_damaged());
    }
    count
}
