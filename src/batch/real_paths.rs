//! One spelling for each path, whether or not its folders exist yet.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use crate::formats::{atomic, files};
use crate::warnings::Warnings;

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
        self.folders.entry(folder.into()).or_insert_with_key(resolve).clone()
    }

    /// The file keeps its own name, even if it is a link.
    pub fn in_real_folder(&mut self, path: &Path) -> PathBuf {
        self.folder(files::folder_of(path)).join(path.file_name().unwrap_or_default())
    }

    /// The file that writing to `path` would change.
    pub fn destination(&mut self, path: &Path) -> PathBuf {
        let named = self.in_real_folder(path);
        self.in_real_folder(&atomic::destination(&named))
    }
}

/// With forward slashes, as JSON readers on every system take them.
pub fn relative(path: &Path, folder: &Path, warnings: &mut Warnings) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let mut parts = vec!["..".into(); folder.components().count() - shared];
    for part in path.components().skip(shared).map(|part| part.as_os_str()) {
        if part.to_str().is_none() {
            warnings.add("paths that JSON cannot hold", || {
                format!("JSON cannot hold {}, which is not UTF-8", part.display())
            });
        }
        parts.push(part.to_string_lossy());
    }
    parts.join("/")
}
