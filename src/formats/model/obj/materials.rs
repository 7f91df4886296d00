//! MTL: found, rewritten for tobj, parsed by it, and turned into materials. Nothing here is fatal.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use super::statements::{self, Statement, readings_of_name};
use crate::error::{Error, Result};
use crate::formats::files::{self, MIB};
use crate::formats::model::loader::{BRIGHTEST_FRACTION, Loader};
use crate::formats::text;
use crate::scene::{Alpha, Decoded, Image, Material, Texture, Wrap};
use crate::words::quoted;

const MAX_LIBRARY_BYTES: u64 = 256 * MIB;

/// By the addresses of the colours and the mask, so that materials that share both share the result.
type MaskedTextures = HashMap<(Option<*const Texture>, *const Texture), Arc<Texture>>;

pub struct Entry {
    pub material: Material,
    pub uv_scale: Vec2,
    pub uv_offset: Vec2,
}

pub struct Resolved {
    /// For each name that the model uses, its number, and its material if one is defined.
    pub used: Vec<(usize, Option<Entry>)>,
    pub defined_count: usize,
    /// Those that the libraries define, and then the rest.
    pub names: Vec<String>,
}

pub fn resolve(path: &Path, libraries: &[String], names: &[String], loader: &mut Loader) -> Resolved {
    let (library_paths, all_found) = find_libraries(path, libraries, !names.is_empty(), loader);
    let mut defined = Vec::new();
    for library in &library_paths {
        match files::read_text(library, MAX_LIBRARY_BYTES)
            .and_then(|source| read_library(library, &source, loader))
        {
            Ok(materials) => defined.extend(materials.into_iter().map(|material| (library, material))),
            Err(error) => loader.warnings.add("unreadable material files", || error.to_string()),
        }
    }
    // An exact name is tried first. Among equals, the first definition wins.
    let keys = |name: &str| {
        let [whole, uncommented] = readings_of_name(name);
        [
            (0, whole.to_owned()),
            (1, uncommented.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()),
        ]
    };
    let by_name: HashMap<_, _> = defined
        .iter()
        .enumerate()
        .rev()
        .flat_map(|(number, found)| keys(&found.1.name).map(|key| (key, number)))
        .collect();
    let mut all_names: Vec<_> = defined.iter().map(|(_, material)| material.name.clone()).collect();
    let mut masked = MaskedTextures::new();
    let entry_for = |name: &String| {
        let found = keys(name).iter().find_map(|key| by_name.get(key));
        if found.is_none() && all_found {
            loader.warnings.add("missing materials", || {
                format!("{}: the material {} is not defined", path.display(), quoted(name))
            });
        }
        let Some(&number) = found else {
            all_names.push(name.clone());
            return (all_names.len() - 1, None);
        };
        let (library, material) = &defined[number];
        (number, Some(convert(library, material, &mut masked, loader)))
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
            loader.mention(path, &readings_of_name(Map::parse(statement.rest).name));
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
        _ => Ok(()),
    }
}

fn convert(
    library: &Path,
    source: &tobj::Material,
    masked: &mut MaskedTextures,
    loader: &mut Loader,
) -> Entry {
    let map = source.diffuse_texture.as_deref().map(Map::parse).unwrap_or_default();
    let mut load =
        |map: &Map| (!map.name.is_empty()).then(|| loader.texture(library, &readings_of_name(map.name)))?;
    let colors = load(&map);
    let mask = source.dissolve_texture.as_deref().and_then(|written| load(&Map::parse(written)));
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
    material.sampler.wrap = [if map.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2];
    material.texture = with_mask(colors, mask, masked);
    if opacity == 1.0 {
        material.alpha = None;
    }
    Entry { material, uv_scale: map.scale.unwrap_or(Vec2::ONE), uv_offset: map.offset }
}

/// Folds `map_d` into the colours' alpha: its own alpha if it has any, else its grey.
fn with_mask(
    colors: Option<Arc<Texture>>,
    mask: Option<Arc<Texture>>,
    masked: &mut MaskedTextures,
) -> Option<Arc<Texture>> {
    let Some(mask) = mask.filter(|mask| !colors.as_ref().is_some_and(|colors| Arc::ptr_eq(colors, mask)))
    else {
        return colors;
    };
    let key = (colors.as_ref().map(Arc::as_ptr), Arc::as_ptr(&mask));
    let merge = move || merged(colors.as_deref(), &mask);
    Some(masked.entry(key).or_insert_with(|| Arc::new(Texture::new(true, merge))).clone())
}

/// If one of the two is damaged, the other is still used.
fn merged(colors: Option<&Texture>, mask: &Texture) -> Decoded {
    let sources = || colors.into_iter().chain([mask]);
    let faults = sources().flat_map(Texture::faults).cloned().collect();
    let channel = if mask.likely_alpha() == Alpha::Opaque { 1 } else { 3 };
    let (colors, mask) = (colors.and_then(Texture::image), mask.image());
    sources().for_each(Texture::let_go);
    let Some(mask) = mask else { return Decoded { image: colors, faults } };
    let white = || Image { pixels: vec![[255; 4]; mask.pixels.len()], ..*mask };
    let mut merged = colors.map_or_else(white, Arc::unwrap_or_clone);
    let (width, height) = (merged.width as usize, merged.height as usize);
    for (index, pixel) in merged.pixels.iter_mut().enumerate() {
        let x = index % width * mask.width as usize / width;
        let y = index / width * mask.height as usize / height;
        pixel[3] = mask.pixels[y * mask.width as usize + x][channel];
    }
    Decoded { image: Some(merged.into()), faults }
}

/// What follows `map_Kd`: options, then a name that may have spaces in it.
#[derive(Default)]
struct Map<'a> {
    name: &'a str,
    scale: Option<Vec2>,
    offset: Vec2,
    clamp: bool,
}

impl<'a> Map<'a> {
    fn parse(written: &'a str) -> Self {
        const WITH_A_WORD: [&str; 7] =
            ["-blendu", "-blendv", "-cc", "-clamp", "-imfchan", "-type", "-colorspace"];
        const WITH_NUMBERS: [&str; 7] = ["-o", "-s", "-t", "-mm", "-bm", "-boost", "-texres"];
        let first_word = |text: &'a str| {
            text.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()))
        };
        let mut map = Self { name: written, ..Self::default() };
        while let Some((option, mut rest)) = first_word(map.name) {
            if let (true, Some((value, after))) = (WITH_A_WORD.contains(&option), first_word(rest)) {
                map.clamp |= (option, value) == ("-clamp", "on");
                rest = after;
            } else if WITH_NUMBERS.contains(&option) {
                let mut values = Vec::new();
                while let Some((value, after)) =
                    first_word(rest).and_then(|(word, after)| Some((text::number(word)?, after)))
                {
                    values.push(value as f32);
                    rest = after;
                }
                let pair =
                    |default| Vec2::from([0, 1].map(|axis| values.get(axis).copied().unwrap_or(default)));
                match option {
                    "-s" => map.scale = Some(pair(1.0)),
                    "-o" => map.offset = pair(0.0),
                    _ => {}
                }
            } else {
                break;
            }
            map.name = rest;
        }
        // Options are also found after the name.
        let is_option = |&at: &usize| {
            let word = map.name[at..].split_whitespace().next().unwrap_or_default();
            WITH_A_WORD.contains(&word) || WITH_NUMBERS.contains(&word)
        };
        let end = map.name.match_indices(" -").map(|(at, _)| at).find(is_option);
        Self { name: &map.name[..end.unwrap_or(map.name.len())], ..map }
    }
}

#[cfg(any(test, fuzzing))]
pub fn parse_library(path: &Path, source: &str) {
    let mut loader = Loader::default();
    for material in read_library(path, source, &mut loader).unwrap_or_default() {
        convert(path, &material, &mut MaskedTextures::new(), &mut loader);
    }
}
