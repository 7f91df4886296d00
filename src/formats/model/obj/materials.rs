//! Finds MTL files, normalises them for tobj to parse, and converts the result into materials. Errors here are only
//! warnings.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;
use glam::{Affine2, DVec3, Vec3};

use super::maps::{self, MapStatement, Merges};
use super::statements::{self, Statement, readings_of_name};
use crate::error::{Error, Result};
use crate::formats::files::{self, MIB};
use crate::formats::model::loader::{BRIGHTEST_FRACTION, Loader};
use crate::formats::text;
use crate::scene::{Map, MapKind, Material, Texture};
use crate::words::quoted;

const MAX_LIBRARY_BYTES: u64 = 256 * MIB;

pub struct Entry {
    pub material: Material,
    /// These lead from the file's texture coordinates to those of the base colour, and of each map.
    pub placement: Affine2,
    pub map_placements: [Affine2; 4],
}

pub struct Resolved {
    /// For each name that the model uses, its number, and its material if one is defined.
    pub used: Vec<(usize, Option<Entry>)>,
    pub defined_count: usize,
    /// Those that the libraries define, and then the rest.
    pub names: Vec<String>,
}

/// `encoding` is that of the OBJ at `path`.
pub fn resolve(
    path: &Path,
    encoding: &'static Encoding,
    libraries: &[String],
    names: &[String],
    loader: &mut Loader,
) -> Resolved {
    let (library_paths, all_found) = find_libraries(path, libraries, !names.is_empty(), loader);
    let mut defined = Vec::new();
    for library in &library_paths {
        let outcome = files::read(library, MAX_LIBRARY_BYTES).and_then(|bytes| {
            let own_encoding = text::encoding_of(&bytes);
            let materials = read_library(library, &text::decode_as(own_encoding, bytes), loader)?;
            defined.extend(materials.into_iter().map(|material| (library, material, own_encoding)));
            Ok(())
        });
        if let Err(error) = outcome {
            loader.warnings.add("unreadable material files", || error.to_string());
        }
    }
    // An exact name is tried first. Then its bytes are, since the two files' encodings are detected separately and
    // may be guessed differently. Among equals, the first definition wins.
    let keys = |name: &str, encoding: &'static Encoding| -> [(u8, Vec<u8>); 3] {
        let [whole, uncommented] = readings_of_name(name);
        [
            (0, whole.into()),
            (1, encoding.encode(whole).0.into_owned()),
            (2, uncommented.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().into()),
        ]
    };
    let by_name: HashMap<_, _> = defined
        .iter()
        .enumerate()
        .rev()
        .flat_map(|(number, found)| keys(&found.1.name, found.2).map(|key| (key, number)))
        .collect();
    let mut all_names: Vec<_> = defined.iter().map(|(_, material, _)| material.name.clone()).collect();
    let mut merges = Merges::new();
    let entry_for = |name: &String| {
        let found = keys(name, encoding).iter().find_map(|key| by_name.get(key));
        if found.is_none() && all_found {
            loader.warnings.add("missing materials", || {
                format!("{}: the material {} is not defined", path.display(), quoted(name))
            });
        }
        let Some(&number) = found else {
            all_names.push(name.clone());
            return (all_names.len() - 1, None);
        };
        let (library, material, _) = &defined[number];
        (number, Some(convert(library, material, &mut merges, loader)))
    };
    Resolved { used: names.iter().map(entry_for).collect(), defined_count: defined.len(), names: all_names }
}

/// One `mtllib` may hold one name with spaces in it, or several names.
fn find_libraries(
    path: &Path,
    libraries: &[String],
    is_needed: bool,
    loader: &mut Loader,
) -> (Vec<PathBuf>, bool) {
    let (mut found, mut all_found) = (Vec::new(), true);
    for written in libraries {
        if let Some(library) = loader.find(path, &readings_of_name(written)) {
            found.push(library);
            continue;
        }
        for name in split_names(text::without_comment(written)) {
            let library = loader.find(path, &[&name, &format!("{name}.mtl")]);
            if library.is_none() {
                all_found = false;
                let message =
                    || format!("{}: the material file {} was not found", path.display(), quoted(&name));
                loader.warnings.add("missing material files", message);
            }
            found.extend(library);
        }
    }
    // A renamed model still names its old library.
    if found.is_empty() && is_needed && !libraries.is_empty() {
        found.extend(loader.find(path, &[&format!("{}.mtl", files::stem(path))]));
    }
    let mut seen = HashSet::new();
    found.retain(|library| seen.insert(library.clone()));
    (found, all_found)
}

/// A name runs to its `.mtl`, whatever spaces and quotes are on the way.
fn split_names(written: &str) -> Vec<String> {
    let words: Vec<_> =
        written.split(|c: char| c.is_whitespace() || c == '"').filter(|word| !word.is_empty()).collect();
    words.split_inclusive(|word| word.to_lowercase().ends_with(".mtl")).map(|name| name.join(" ")).collect()
}

fn read_library(path: &Path, source: &str, loader: &mut Loader) -> Result<Vec<tobj::Material>> {
    let mut tidy = String::new();
    statements::for_each(path, source, |statement| {
        if names_a_map(statement) {
            loader.mention(path, &readings_of_name(MapStatement::parse(statement.rest).name));
        }
        rewrite(statement, &mut tidy).map_err(Error::failed)
    })?;
    let (materials, _) =
        tobj::load_mtl_buf(&mut tidy.as_bytes()).map_err(|error| Error::failed(error).in_file(path))?;
    Ok(materials)
}

fn names_a_map(statement: &Statement) -> bool {
    text::starts_with_ignoring_case(statement.keyword, "map_")
        || ["bump", "norm", "disp", "decal", "refl"].iter().any(|keyword| statement.is(keyword))
}

/// Passes on only what we draw with, so that nothing else can trip the parser.
fn rewrite(statement: &Statement, tidy: &mut String) -> std::fmt::Result {
    let numbers = || {
        text::fields(statement.arguments())
            .filter_map(text::number)
            .filter(|n| n.is_finite())
            .collect::<Vec<_>>()
    };
    let is_spectral = text::starts_with_ignoring_case(statement.rest, "spectral");
    match statement.keyword.to_ascii_lowercase().as_str() {
        "newmtl" => {
            writeln!(tidy, "newmtl {}", if statement.rest.is_empty() { "unnamed" } else { statement.rest })
        }
        "kd" if !is_spectral => match *numbers() {
            [] => Ok(()),
            [grey] | [grey, _] => writeln!(tidy, "Kd {grey} {grey} {grey}"),
            [red, green, blue, ..] => writeln!(tidy, "Kd {red} {green} {blue}"),
        },
        "d" => numbers().first().map_or(Ok(()), |opacity| writeln!(tidy, "d {opacity}")),
        "tr" => numbers().first().map_or(Ok(()), |clearness| writeln!(tidy, "Tr {clearness}")),
        "map_kd" if !statement.arguments().is_empty() => writeln!(tidy, "map_Kd {}", statement.rest),
        "map_d" if !statement.arguments().is_empty() => writeln!(tidy, "map_d {}", statement.rest),
        // tobj keeps the statements that it does not know as text.
        "ke" if !is_spectral => match *numbers() {
            [] => Ok(()),
            [grey] | [grey, _] => writeln!(tidy, "ke {grey} {grey} {grey}"),
            [red, green, blue, ..] => writeln!(tidy, "ke {red} {green} {blue}"),
        },
        keyword @ ("pr" | "pm") => {
            numbers().first().map_or(Ok(()), |value| writeln!(tidy, "{keyword} {value}"))
        }
        keyword @ ("map_ke" | "map_pr" | "map_pm" | "norm") if !statement.arguments().is_empty() => {
            writeln!(tidy, "_{keyword} {}", statement.rest)
        }
        _ => Ok(()),
    }
}

fn convert(library: &Path, source: &tobj::Material, merges: &mut Merges, loader: &mut Loader) -> Entry {
    let map = source.diffuse_texture.as_deref().map(MapStatement::parse).unwrap_or_default();
    let mut load = |map: &MapStatement| load(library, map, loader);
    let colors = load(&map);
    let mask = source.dissolve_texture.as_deref().and_then(|written| load(&MapStatement::parse(written)));
    let mut color = source.diffuse.map(|rgb| DVec3::from(rgb).as_vec3());
    if color.is_some_and(|rgb| rgb.min_element() >= 0.0 && rgb.max_element() > 10.0 * BRIGHTEST_FRACTION) {
        color = color.map(|rgb| rgb / 255.0);
    }
    // Maya writes black beside a texture, and means the texture alone.
    let color = color.filter(|&rgb| rgb != Vec3::ZERO || map.name.is_empty());
    let color = color.unwrap_or(Material::fallback(colors.is_some()).color.truncate());

    let from_tr =
        source.unknown_param.get("Tr").and_then(|clearness| clearness.parse::<f64>().ok()).map(|tr| 1.0 - tr);
    let mut opacity = source.dissolve.or(from_tr).unwrap_or(1.0).min(1.0) as f32;
    if opacity <= 0.0 {
        // Several exporters have the scale backwards; none means a surface that cannot be seen.
        let message =
            || format!("{}: {} is wholly transparent; drawn opaque", library.display(), quoted(&source.name));
        loader.warnings.add("wholly transparent materials", message);
        opacity = 1.0;
    }
    let mut material = Material::plain(color.clamp(Vec3::ZERO, Vec3::ONE).extend(opacity));
    material.sampler = map.sampler();
    material.texture = maps::with_mask(colors, mask, merges);
    if opacity == 1.0 {
        material.alpha = None;
    }
    let mut entry = Entry { material, placement: map.placement(), map_placements: [map.placement(); 4] };
    add_physical_terms(&mut entry, library, source, merges, loader);
    entry
}

fn load(library: &Path, map: &MapStatement, loader: &mut Loader) -> Option<Arc<Texture>> {
    (!map.name.is_empty()).then(|| loader.texture(library, &readings_of_name(map.name)))?
}

/// Reads `Ke`, `Pr`, `Pm`, their maps, and `norm`. A map takes the place of its number, as in Blender.
fn add_physical_terms(
    entry: &mut Entry,
    library: &Path,
    source: &tobj::Material,
    merges: &mut Merges,
    loader: &mut Loader,
) {
    let written = |keyword: &str| source.unknown_param.get(keyword);
    let numbers = |keyword| {
        Vec::from_iter(written(keyword).into_iter().flat_map(|own| own.split(' ')).filter_map(text::number))
    };
    let statements = ["_map_ke", "_map_pr", "_map_pm", "_norm"]
        .map(|keyword| written(keyword).map(|own| MapStatement::parse(own)));
    let [glow, rough, metal, bumps] = statements.each_ref().map(|own| load(library, own.as_ref()?, loader));
    let [emissive, roughness, metallic, normal] = statements.each_ref().map(Option::as_ref);

    let material = &mut entry.material;
    let fraction = |keyword, has_map: bool| {
        if has_map { Some(1.0) } else { numbers(keyword).first().map(|own| own.clamp(0.0, 1.0) as f32) }
    };
    let stated = [fraction("pr", rough.is_some()), fraction("pm", metal.is_some())];
    material.is_physical = stated != [None; 2];
    (material.roughness, material.metallic) =
        (stated[0].unwrap_or(Material::USUAL_ROUGHNESS), stated[1].unwrap_or(0.0));
    if let ([red, green, blue], None) = (&*numbers("ke"), emissive) {
        material.emissive = DVec3::new(*red, *green, *blue).as_vec3().clamp(Vec3::ZERO, Vec3::splat(1e4));
    } else if glow.is_some() {
        material.emissive = Vec3::ONE;
    }
    material.normal_scale = normal.and_then(|own| own.multiplier).unwrap_or(1.0);

    for (kind, texture, statement) in [
        (MapKind::Emissive, glow, emissive),
        (
            MapKind::MetallicRoughness,
            maps::metallic_roughness([rough, metal], merges),
            roughness.or(metallic),
        ),
        (MapKind::Normal, bumps, normal),
    ] {
        if let Some((texture, statement)) = texture.zip(statement) {
            material.maps[kind as usize] = Some(Map { texture, sampler: statement.sampler() });
            entry.map_placements[kind as usize] = statement.placement();
        }
    }
}

#[cfg(any(test, fuzzing))]
pub fn parse_library(path: &Path, source: &str) {
    let mut loader = Loader::default();
    for material in read_library(path, source, &mut loader).unwrap_or_default() {
        convert(path, &material, &mut Merges::new(), &mut loader);
    }
}
