//! Describes the path and the file type of one output.

use std::path::Path;

use super::template::Template;
use crate::error::{Result, invalid};
use crate::formats::{files, paths};
use crate::render::{Element, Output};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    Png,
    Jpeg,
    Npy,
    Exr,
}

#[derive(Clone, Debug)]
pub struct OutputFile {
    pub output: Output,
    pub file_type: FileType,
    pub template: Template,
}

impl OutputFile {
    pub fn new(output: Output, path: &Path) -> Result<Self> {
        let allowed = output.row().extensions;
        let own = files::extension(path);
        // A pipe or a device may have no extension.
        let extension = if own.is_empty() && paths::is_stream(path) { allowed[0] } else { &own };
        if !allowed.contains(&extension) {
            return Err(invalid!("{} must end in .{}", path.display(), allowed.join(" or .")));
        }
        let file_type = match extension {
            "png" => FileType::Png,
            "npy" => FileType::Npy,
            "exr" => FileType::Exr,
            _ => FileType::Jpeg,
        };
        Ok(Self { output, file_type, template: Template(path.into()) })
    }

    /// Whether it holds distances as integers, which are multiplied by a scale.
    pub fn is_scaled(&self) -> bool {
        self.output.row().element == Element::Distance && self.file_type == FileType::Png
    }
}
