//! Reads a model file with the reader for its detected format.

use std::path::Path;

use super::detect::{Format, detect};
use super::loader::{Loader, MAX_FILE_BYTES};
use super::{gltf, lidar, obj, off, ply, stl, xyz};
use crate::error::{Result, failed};
use crate::formats::cameras::colmap;
use crate::formats::{files, text};
use crate::scene::{Geometry, Group, Material, Mesh, Topology};
use crate::words::counted;

pub fn open(path: &Path, loader: &mut Loader) -> Result<Mesh> {
    let Some(points_file) = colmap::points_file(path) else {
        loader.inputs.own.push(path.into());
        return parse(path, files::read(path, MAX_FILE_BYTES)?, loader);
    };
    let opaque =
        |colmap::Point { position, color: [red, green, blue], .. }| (position, [red, green, blue, 255]);
    let (positions, colors): (Vec<_>, _) = colmap::read_points(&points_file)?.into_iter().map(opaque).unzip();
    if positions.is_empty() {
        return Err(failed!("the model is empty: it has no points").in_file(&points_file));
    }
    loader.inputs.append(colmap::inputs_beside(&points_file));
    let cloud =
        Group { colors, material: Material::fallback(true), ..Group::default() }.into_cloud(positions.len());
    let mesh = Mesh { name: files::stem(path), ..Geometry::of(positions, vec![cloud]).into() };
    checked(&points_file, mesh, loader)
}

/// Reads `bytes` as if they were the file at `path`.
pub fn parse(path: &Path, bytes: Vec<u8>, loader: &mut Loader) -> Result<Mesh> {
    let mesh = match detect(path, &bytes)? {
        Format::Obj => obj::read(path, bytes, loader),
        Format::Ply => ply::read(path, bytes, loader),
        Format::Stl => stl::read(path, bytes, loader),
        Format::Gltf => gltf::read(path, bytes, loader),
        Format::Off => off::read(path, &text::decode(bytes), loader),
        Format::Xyz => xyz::read(path, &text::decode(bytes), loader),
        Format::Lidar => lidar::read(&bytes).map_err(|error| error.in_file(path)),
    }?;
    checked(path, Mesh { name: files::stem(path), ..mesh }, loader)
}

/// Warns of holes, where a scanner measured nothing, and refuses a model with nothing to draw.
fn checked(path: &Path, mesh: Mesh, loader: &mut Loader) -> Result<Mesh> {
    loader.progress.report(0.9)?;
    let groups = mesh.instances.iter().flat_map(|instance| instance.geometry.groups());
    let listed: usize =
        groups.filter(|group| group.topology == Topology::Points).map(Group::primitive_count).sum();
    let holes = listed - mesh.count(Topology::Points);
    if holes > 0 {
        loader.warnings.add("clouds with holes", || {
            format!("{}: left out {} with no position (not finite)", path.display(), counted(holes, "point"))
        });
    }
    if mesh.is_empty() {
        return Err(failed!("the model is empty: it has no triangles, lines or points").in_file(path));
    }
    Ok(mesh)
}
