//! Finds the files of a COLMAP model, and the folders that may hold its photographs.

use std::path::{Path, PathBuf};

use super::records::Image;
use crate::formats::{Inputs, files};

/// The first three make a model, and the others may be missing.
pub const STEMS: [&str; 5] = ["cameras", "images", "points3D", "rigs", "frames"];

/// In a model's folder or its project's. As in COLMAP, binary wins over text if all three of its files are there.
fn find(folder: &Path, stem: &str) -> Option<PathBuf> {
    ["", "sparse/0", "sparse", "0"].into_iter().find_map(|sub| {
        let file = |stem: &str, extension| {
            files::plain_or_packed(&folder.join(sub).join(stem).with_extension(extension))
        };
        let is_binary_whole = STEMS[..3].iter().all(|stem| file(stem, "bin").is_some());
        file(stem, "txt").filter(|_| !is_binary_whole).or_else(|| file(stem, "bin"))
    })
}

/// Every file that could be part of a model in this folder.
pub fn model_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let in_each_encoding = move |stem| {
        ["bin", "txt", "bin.gz", "txt.gz"].map(|extension| folder.join(format!("{stem}.{extension}")))
    };
    STEMS.into_iter().flat_map(in_each_encoding)
}

/// Another of the model's files, in the same encoding as `path`. It may not exist.
pub fn beside(path: &Path, stem: &str) -> PathBuf {
    let plain = path.with_file_name(stem).with_extension(if is_binary(path) { "bin" } else { "txt" });
    files::plain_or_packed(&plain).unwrap_or(plain)
}

pub fn is_binary(path: &Path) -> bool {
    files::content_extension(path) == "bin"
}

/// For a model's folder, or any of its files.
pub fn cameras_file(path: &Path) -> Option<PathBuf> {
    match (files::stem(path).as_str(), files::content_extension(path).as_str()) {
        _ if path.is_dir() => find(path, "cameras"),
        ("cameras" | "images", "bin") | ("images", "txt") => Some(beside(path, "cameras")),
        _ => None,
    }
}

pub fn points_file(path: &Path) -> Option<PathBuf> {
    if path.is_dir() {
        find(path, "points3D")
    } else {
        (files::stem(path) == "points3D" && files::content_extension(path) != "ply").then(|| path.into())
    }
}

/// A model lies in its project's folder, or as deep in it as `colmap/sparse/0`.
fn project_folders(model: &Path) -> impl Iterator<Item = PathBuf> {
    [".", "..", "../..", "../../.."].into_iter().map(|up| model.join(up))
}

/// Where COLMAP, nerfstudio and Gaussian splatting keep them.
fn photograph_folders(project: &Path) -> Vec<PathBuf> {
    let usual = ["images", "images_2", "images_4", "images_8", "input"];
    usual.into_iter().map(|name| project.join(name)).filter(|folder| folder.is_dir()).collect()
}

/// The model does not say where its photographs are, so they are looked for in the usual places.
pub fn inputs(folder: &Path, images: &[Image]) -> Inputs {
    let mut inputs = Inputs { own: vec![folder.join("project.ini")], named: Vec::new() };
    inputs.own.extend(model_files(folder));
    let names =
        || images.iter().map(|image| image.name.replace('\\', "/")).filter(|name| !name.starts_with("//"));
    for project in project_folders(folder) {
        let mut roots = photograph_folders(&project);
        if names().any(|name| project.join(name).exists()) {
            roots.push(project);
        }
        for root in roots {
            inputs.named.extend(names().map(|name| root.join(name)));
        }
    }
    inputs
}

/// The likeliest first.
pub fn all_photograph_folders(model: &Path) -> Vec<PathBuf> {
    project_folders(model).flat_map(|project| photograph_folders(&project)).collect()
}
