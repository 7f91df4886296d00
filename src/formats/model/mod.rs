//! Models in: tells the format by content, and holds what the readers share.

mod gltf;
mod indexed;
mod models;
mod obj;
mod off;
mod ply;
mod polygon;
mod stl;
#[cfg(test)]
mod tests;
mod xyz;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

pub use models::{BuiltIn, Models};
#[cfg(any(test, fuzzing))]
pub use obj::parse_library;

use super::cameras::colmap;
use super::files::{self, Finder, GIB};
use super::{Inputs, Progress, foreign, images, text};
use crate::error::{Result, failed};
use crate::scene::{Material, Mesh, MeshData, Scene, Texture, Topology, color, typical_position};
use crate::warnings::Warnings;
use crate::words::{comma_separated, counted, grouped, quoted};

const MAX_FILE_BYTES: u64 = 16 * GIB;
/// Triangles, lines and points together, with each instance counted; also the most vertices.
const MAX_PRIMITIVES: usize = 200_000_000;
/// Past this, the square of a length overflows f32.
const MAX_COORDINATE: f64 = 1e18;

/// Colours that go past this are taken to run to 255. A little past 1 is rounding or highlights.
const BRIGHTEST_FRACTION: f32 = 1.99;

pub const EXTENSIONS: [&str; 9] = ["obj", "ply", "stl", "gltf", "glb", "off", "xyz", "pts", "gz"];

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
    pub inputs: Inputs,
    finder: Finder,
    textures: HashMap<PathBuf, Option<Arc<Texture>>>,
}

impl<'a> Loader<'a> {
    pub fn new(purpose: Purpose, progress: &'a Progress) -> Self {
        let (warnings, inputs, finder, textures) = Default::default();
        Self { purpose, progress, warnings, inputs, finder, textures }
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
            self.inputs.own.push(path.into());
            return self.parse(path, files::read(path, MAX_FILE_BYTES)?);
        };
        let cloud = colmap::read_points(&points)?;
        self.inputs.append(colmap::inputs_beside(&points));
        let file_vertices = if self.wants_file_vertices() { cloud.positions.clone() } else { Vec::new() };
        let meshes = self.meshes(&points, vec![(cloud, Material::fallback(true))])?;
        named(&points, Scene { file_vertices, ..Scene::from_meshes(meshes) })
            .map(|scene| Scene { name: files::stem(path), ..scene })
    }

    /// Reads `bytes` as if they were the file at `path`.
    pub fn parse(&mut self, path: &Path, bytes: Vec<u8>) -> Result<Scene> {
        let format = detect(path, &bytes)?;
        let scene = match format {
            Format::Obj => obj::read(path, text::decode(bytes), self),
            Format::Ply => ply::read(path, bytes, self),
            Format::Stl => stl::read(path, bytes, self),
            Format::Gltf => gltf::read(path, bytes, self),
            Format::Off => off::read(path, &text::decode(bytes), self),
            Format::Xyz => xyz::read(path, &text::decode(bytes), self),
        }?;
        named(path, scene)
    }

    fn wants_file_vertices(&self) -> bool {
        self.purpose == Purpose::Vertices
    }

    /// Turns the parts of one rigid body into meshes round one origin.
    fn meshes(&mut self, path: &Path, mut parts: Vec<(MeshData, Material)>) -> Result<Vec<Mesh>> {
        for (data, _) in parts.iter_mut().filter(|(data, _)| data.topology == Topology::Points) {
            self.leave_out_holes(path, data);
        }
        let origin = typical_position(parts.iter().map(|(data, _)| data));
        let mut meshes = Vec::new();
        for (data, material) in parts {
            self.progress.report(0.9)?;
            let data = if self.purpose == Purpose::Shading { data.with_normals() } else { data };
            meshes.extend(data.into_meshes(origin, &material));
        }
        Ok(meshes)
    }

    /// A scanner writes NaN or infinity where it measured nothing.
    fn leave_out_holes(&mut self, path: &Path, cloud: &mut MeshData) {
        let listed = cloud.indices.len();
        cloud.indices.retain(|&point| cloud.positions[point as usize].is_finite());
        if cloud.indices.len() < listed {
            let holes = counted(listed - cloud.indices.len(), "point");
            self.warnings.add("clouds with holes", || {
                format!("{}: left out {holes} with no position (not finite)", path.display())
            });
        }
    }

    /// Finds a file that `referrer` names, to be read. `spellings` are what it may have meant, likeliest first.
    fn find(&mut self, referrer: &Path, spellings: &[&str]) -> Option<PathBuf> {
        let path = self.locate(referrer, spellings)?;
        self.inputs.own.push(path.clone());
        Some(path)
    }

    /// Notes a file that `referrer` names, whether or not it is read, so that no output replaces it.
    fn mention(&mut self, referrer: &Path, spellings: &[&str]) {
        let path = self.locate(referrer, spellings);
        self.inputs.named.extend(path);
    }

    fn locate(&mut self, referrer: &Path, spellings: &[&str]) -> Option<PathBuf> {
        let packed = spellings.iter().map(|written| format!("{written}.gz"));
        let mut all = spellings.iter().map(|&written| written.to_owned()).chain(packed);
        all.find_map(|written| self.finder.find(files::folder_of(referrer), &written))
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
            let texture =
                self.texture_or_warning(images::read_rgba(&path, images::Orientation::NoTransforms));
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

/// Gives a model its file's name and its count of textures, unless it is empty.
fn named(path: &Path, mut scene: Scene) -> Result<Scene> {
    if scene.objects.is_empty() {
        return Err(failed!("the model is empty: it has no triangles, lines or points").in_file(path));
    }
    scene.name = files::stem(path);
    let textures =
        scene.meshes.iter().flat_map(|mesh| [&mesh.material.texture, &mesh.material.emissive_texture]);
    scene.texture_count = textures.flatten().map(Arc::as_ptr).collect::<HashSet<_>>().len();
    Ok(scene)
}

enum Format {
    Obj,
    Ply,
    Stl,
    Gltf,
    Off,
    Xyz,
}

fn detect(path: &Path, bytes: &[u8]) -> Result<Format> {
    let head = text::decode_head(bytes);
    let start = head.trim_start();
    let begins = |prefix| text::starts_with_ignoring_case(start, prefix);
    let is_binary = head.contains('\0');
    let has_obj_vertices = text::lines(&head).any(|(_, line)| line.split_whitespace().next() == Some("v"));
    let refused = |why: &str| Err(failed!("{why}").in_file(path));
    if bytes.starts_with(b"glTF") {
        Ok(Format::Gltf)
    } else if stl::has_binary_length(bytes) || begins("solid") {
        Ok(Format::Stl)
    } else if start.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("ply")) {
        Ok(Format::Ply)
    } else if begins("{") && !is_binary {
        Ok(Format::Gltf)
    } else if off::recognises(&head) {
        Ok(Format::Off)
    } else if has_obj_vertices {
        Ok(Format::Obj)
    } else if let Some(refusal) = foreign::refusal(path, bytes) {
        Err(refusal)
    } else if bytes.is_empty() {
        refused("the file is empty")
    } else if files::content_extension(path) == "stl" && is_binary {
        Ok(Format::Stl)
    } else if is_binary {
        refused("this is binary data, but not PLY, STL or glTF")
    } else if begins("<") {
        refused("this looks like XML or HTML; models are read from OBJ, PLY, STL, glTF, OFF and XYZ")
    } else if xyz::recognises(&head) {
        Ok(Format::Xyz)
    } else {
        Ok(Format::Obj)
    }
}

/// Lets a hole through: a position that is not finite, which only a face or a line cannot have.
pub fn check_position_or_hole(position: DVec3) -> Result<DVec3> {
    if position.is_finite() { check_position(position) } else { Ok(position) }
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
