//! The files that a job must not overwrite.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, invalid};

#[derive(Debug, Default)]
pub struct Inputs {
    /// Those that the models and cameras consist of.
    pub own: Vec<PathBuf>,
    /// Those that they only name, such as photographs and normal maps. They need not exist.
    pub named: Vec<PathBuf>,
}

impl Inputs {
    pub fn append(&mut self, other: Self) {
        self.own.extend(other.own);
        self.named.extend(other.named);
    }

    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn contains(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|real| {
            real_paths(&self.own).contains(&real) || real_paths(&self.named).contains(&real)
        })
    }
}

/// Of those that exist, with every link followed.
pub fn real_paths(paths: &[PathBuf]) -> HashSet<PathBuf> {
    paths.iter().filter_map(|path| path.canonicalize().ok()).collect()
}

#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn not_to_be_overwritten(path: &Path) -> Error {
    invalid!("{} is an input, and is not to be overwritten", path.display())
}
