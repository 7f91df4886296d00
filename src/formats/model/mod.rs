//! Models in: tells the format by content, and holds what the readers share.

mod gltf;
mod models;
mod obj;
mod ply;
mod polygon;
mod stl;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

pub use models::{BuiltIn, Models};
#[cfg(any(test, fuzzing))]
pub use obj::parse_library;

use super::cameras::colmap;
use super::files::{self, Finder, GIB};
use super::{Progress, Warnings, images, text};
use crate::error::{Result, failed};
use crate::scene::{Material, Mesh, MeshData, Scene, Texture, color, typical_position};
use crate::words::{comma_separated, grouped, quoted};

const MAX_FILE_BYTES: u64 = 16 * GIB;
/// Triangles, lines and points together, with each instance counted; also the most vertices.
const MAX_PRIMITIVES: usize = 200_000_000;
/// Past this, the square of a length overflows f32.
const MAX_COORDINATE: f64 = 1e18;

/// Colours that go past this are taken to run to 255. A little past 1 is rounding or highlights.
const BRIGHTEST_FRACTION: f32 = 1.99;

pub const EXTENSIONS: [&str; 5] = ["obj", "ply", "stl", "gltf", "glb"];

/// What a model is loaded for. Each purpose skips work that only the others need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Shading,
    /// Depth, masks and ids: no normals are computed.
    Geometry,
    /// The list of the file's vertices: no normals and no textures.
    Vertices,
}

/// One or more loads, and what they have to say.
pub struct Loader<'a> {
    purpose: Purpose,
    progress: &'a Progress,
    pub warnings: Warnings,
    /// Every file that was read, so that none is overwritten and all can be watched.
    pub sources: Vec<PathBuf>,
    finder: Finder,
    textures: HashMap<PathBuf, Option<Arc<Texture>>>,
}

impl<'a> Loader<'a> {
    pub fn new(purpose: Purpose, progress: &'a Progress) -> Self {
        let (warnings, sources, finder, textures) = Default::default();
        Self { purpose, progress, warnings, sources, finder, textures }
    }

    pub fn teapot(&mut self) -> Result<Scene> {
        const GLAZE: [u8; 4] = [74, 178, 170, 255];
        let mut scene =
            self.parse(Path::new("teapot.obj"), include_bytes!("../../../assets/teapot.obj").to_vec())?;
        scene
            .meshes
            .iter_mut()
            .for_each(|mesh| mesh.material = Material::plain(color::linear_from_srgb(GLAZE)));
        Ok(scene)
    }

    pub fn open(&mut self, path: &Path) -> Result<Scene> {
        let Some(points) = colmap::points_file(path) else {
            self.sources.push(path.into());
            return self.parse(path, files::read(path, MAX_FILE_BYTES)?);
        };
        let cloud = colmap::read_points(&points)?;
        self.sources.push(points);
        let file_vertices = if self.wants_file_vertices() { cloud.positions.clone() } else { Vec::new() };
        let meshes = self.meshes(vec![(cloud, Material::fallback(true))])?;
        Ok(Scene { name: files::stem(path), file_vertices, ..Scene::from_meshes(meshes) })
    }

    /// Reads `bytes` as if they were the file at `path`.
    pub fn parse(&mut self, path: &Path, bytes: Vec<u8>) -> Result<Scene> {
        let mut scene = match detect(path, &bytes).map_err(|error| error.in_file(path))? {
            Format::Obj => obj::read(path, text::decode(bytes), self),
            Format::Ply => ply::read(path, bytes, self),
            Format::Stl => stl::read(path, bytes, self),
            Format::Gltf => gltf::read(path, bytes, self),
        }?;
        if scene.objects.is_empty() {
            return Err(failed!("the model is empty: it has no triangles, lines or points").in_file(path));
        }
        scene.name = files::stem(path);
        let textures = scene.meshes.iter().filter_map(|mesh| mesh.material.texture.as_ref().map(Arc::as_ptr));
        scene.texture_count =
            scene.texture_count.max(textures.collect::<std::collections::HashSet<_>>().len());
        Ok(scene)
    }

    fn wants_file_vertices(&self) -> bool {
        self.purpose == Purpose::Vertices
    }

    /// Turns the parts of one rigid body into meshes round one origin.
    fn meshes(&self, parts: Vec<(MeshData, Material)>) -> Result<Vec<Mesh>> {
        let origin = typical_position(parts.iter().map(|(data, _)| data));
        let mut meshes = Vec::new();
        for (data, material) in parts {
            self.progress.report(0.9)?;
            let data = if self.purpose == Purpose::Shading { data.with_normals() } else { data };
            meshes.extend(data.into_meshes(origin, &material));
        }
        Ok(meshes)
    }

    /// Finds a file that `referrer` names. `spellings` are what it may have meant, likeliest first.
    fn find(&mut self, referrer: &Path, spellings: &[&str]) -> Option<PathBuf> {
        let path =
            spellings.iter().find_map(|written| self.finder.find(files::folder_of(referrer), written))?;
        self.sources.push(path.clone());
        Some(path)
    }

    /// A texture that cannot be had is a warning: the model opens without it.
    fn texture(&mut self, referrer: &Path, spellings: &[&str]) -> Option<Arc<Texture>> {
        if self.purpose == Purpose::Vertices {
            return None;
        }
        let Some(path) = self.find(referrer, spellings) else {
            let message =
                || format!("{}: the texture {} was not found", referrer.display(), quoted(spellings[0]));
            self.warnings.add("missing textures", message);
            return None;
        };
        if !self.textures.contains_key(&path) {
            let texture = self.texture_or_warning(images::read_rgba(&path));
            self.textures.insert(path.clone(), texture);
        }
        self.textures[&path].clone()
    }

    fn texture_or_warning(&mut self, texture: Result<Texture>) -> Option<Arc<Texture>> {
        let warn = |error| {
            self.warnings.add("unreadable textures", || format!("{error}; drawn without this texture"))
        };
        texture.map(Arc::new).map_err(warn).ok()
    }
}

enum Format {
    Obj,
    Ply,
    Stl,
    Gltf,
}

fn detect(path: &Path, bytes: &[u8]) -> Result<Format> {
    let head = text::decode_head(bytes);
    let start = head.trim_start();
    let begins = |prefix| text::starts_with_ignoring_case(start, prefix);
    let is_binary = head.contains('\0');
    let other_format = [
        (
            begins("<!doctype html") || begins("<html") || (begins("<") && head.contains("<html")),
            "HTML, a web page",
        ),
        (begins("<"), "XML or HTML"),
        (
            bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b"),
            "an archive, to be unpacked first",
        ),
        (begins("Kaydara FBX") || begins("; FBX"), "FBX"),
        (begins("BLENDER-"), "a Blender file"),
        (bytes.starts_with(b"\x89PNG") || bytes.starts_with(b"\xff\xd8\xff"), "an image"),
    ];
    if bytes.starts_with(b"glTF") {
        Ok(Format::Gltf)
    } else if stl::has_binary_length(bytes) || begins("solid") {
        Ok(Format::Stl)
    } else if start.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("ply")) {
        Ok(Format::Ply)
    } else if begins("{") && !is_binary {
        Ok(Format::Gltf)
    } else if let Some((_, what)) = other_format.iter().find(|(matches, _)| *matches) {
        Err(failed!("this looks like {what}; models are read from OBJ, PLY, STL and glTF"))
    } else if bytes.is_empty() {
        Err(failed!("the file is empty"))
    } else if files::extension(path) == "stl" && is_binary {
        Ok(Format::Stl)
    } else if is_binary && !head.lines().any(|line| line.starts_with("v ")) {
        Err(failed!("this is binary data, but not PLY, STL or glTF"))
    } else {
        Ok(Format::Obj)
    }
}

pub fn check_position(position: DVec3) -> Result<DVec3> {
    if position.abs().cmple(DVec3::splat(MAX_COORDINATE)).all() {
        return Ok(position);
    }
    let written = comma_separated(&position.to_array());
    Err(failed!(
        "the vertex {written} is not a position: each coordinate must be finite and within ±{MAX_COORDINATE:e}"
    ))
}

fn check_count(count: usize, what: &str) -> Result<()> {
    if count > MAX_PRIMITIVES {
        return Err(failed!(
            "there are {} {what}, and the limit is {}",
            grouped(count),
            grouped(MAX_PRIMITIVES)
        ));
    }
    Ok(())
}
