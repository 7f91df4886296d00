//! Resolves paths that lead through links, to pipes, or into folders that do not exist yet.

use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::files::folder_of;
use crate::error::{Result, failed};

/// Whether `path` is a pipe, a device, or a file that this process was handed open, such as /dev/stdout.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor = |step: PathBuf| {
        step.starts_with("/dev/fd") || (step.starts_with("/proc") && folder_of(&step).ends_with("fd"))
    };
    fs::metadata(path).is_ok_and(|metadata| {
        !metadata.is_dir() && (!metadata.is_file() || links_from(path).any(is_descriptor))
    })
}

/// Whether a file is there that can be read back, as a pipe cannot.
pub fn is_stored(path: &Path) -> bool {
    path.is_file() && !is_stream(path)
}

/// Where the links from `path` end. Nothing need be there yet.
pub fn destination(path: &Path) -> PathBuf {
    links_from(path).last().unwrap_or_else(|| path.into())
}

fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS)
}

/// Gives each path one spelling, and remembers the folders that it has looked up.
#[derive(Default)]
pub struct RealPaths {
    folders: HashMap<PathBuf, PathBuf>,
}

impl RealPaths {
    pub fn folder(&mut self, folder: &Path) -> PathBuf {
        let resolve = |folder: &PathBuf| {
            let mut real = PathBuf::new();
            for part in std::path::absolute(folder).unwrap_or_else(|_| folder.clone()).components() {
                if part == Component::ParentDir {
                    real.pop();
                } else {
                    real.push(part);
                    real = real.canonicalize().unwrap_or(real);
                }
            }
            real
        };
        const MOST_REMEMBERED: usize = 10_000;
        if self.folders.len() == MOST_REMEMBERED {
            self.folders.clear();
        }
        self.folders.entry(folder.into()).or_insert_with_key(resolve).clone()
    }

    /// The file keeps its own name, even if it is a link.
    pub fn in_real_folder(&mut self, path: &Path) -> PathBuf {
        self.folder(folder_of(path)).join(path.file_name().unwrap_or_default())
    }

    /// The file that writing to `path` would change.
    pub fn destination(&mut self, path: &Path) -> PathBuf {
        let named = self.in_real_folder(path);
        self.in_real_folder(&destination(&named))
    }

    /// The way from the folder of `file` to `path`, with forward slashes, as JSON readers on every system take it.
    pub fn relative(&mut self, path: &Path, file: &Path) -> Result<String> {
        let (path, folder) = (self.in_real_folder(path), self.folder(folder_of(file)));
        let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let mut parts = vec![".."; folder.components().count() - shared];
        for part in path.components().skip(shared).map(|part| part.as_os_str()) {
            let not_text = || failed!("{} is not UTF-8, so a camera file cannot name it", part.display());
            parts.push(part.to_str().ok_or_else(not_text)?);
        }
        Ok(parts.join("/"))
    }
}
