//! Detects a model's format from its contents.

use std::path::Path;

use super::{lidar, off, stl, xyz};
use crate::error::{Result, failed};
use crate::formats::{files, foreign, text};

pub enum Format {
    Obj,
    Ply,
    Stl,
    Gltf,
    Off,
    Xyz,
    Lidar,
}

pub fn is_ply(bytes: &[u8]) -> bool {
    text::decode_head(bytes).split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("ply"))
}

pub fn detect(path: &Path, bytes: &[u8]) -> Result<Format> {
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
    } else if is_ply(bytes) {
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
    } else if (is_binary || files::content_extension(path) == "bin") && lidar::recognises(bytes) {
        Ok(Format::Lidar)
    } else if is_binary {
        refused("this is binary data, but not PLY, STL, glTF or a KITTI scan")
    } else if begins("<") {
        refused("this looks like XML or HTML; models are read from OBJ, PLY, STL, glTF, OFF and XYZ")
    } else if xyz::recognises(&head) {
        Ok(Format::Xyz)
    } else {
        Ok(Format::Obj)
    }
}
