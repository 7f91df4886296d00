//! Finds two outputs of one job that would be written to the same file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::formats::paths::RealPaths;

/// The files that a job's outputs lead to, each with the output that claimed it.
pub struct Destinations<T> {
    real_paths: RealPaths,
    claims: HashMap<PathBuf, T>,
    folds_case: bool,
}

impl<T> Default for Destinations<T> {
    fn default() -> Self {
        // The usual disks of these systems do not tell upper case from lower.
        let folds_case = cfg!(any(windows, target_os = "macos"));
        Self { real_paths: RealPaths::default(), claims: HashMap::new(), folds_case }
    }
}

impl<T: Copy> Destinations<T> {
    /// Records that `output` writes to `path`. Returns the output that claimed the same file earlier, if any.
    pub fn claim(&mut self, path: &Path, output: T) -> Option<T> {
        let file = self.file_at(path)?;
        self.claims.insert(file, output)
    }

    /// Returns the output that has claimed the file at `path`, and records nothing.
    pub fn claimant(&mut self, path: &Path) -> Option<T> {
        let file = self.file_at(path)?;
        self.claims.get(&file).copied()
    }

    /// `None` for /dev/null, since any number of outputs may be thrown away.
    fn file_at(&mut self, path: &Path) -> Option<PathBuf> {
        let file = Some(self.real_paths.destination(path)).filter(|file| file != Path::new("/dev/null"))?;
        Some(if self.folds_case { file.to_string_lossy().to_lowercase().into() } else { file })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_only_in_case_clash_where_the_disk_folds_it() {
        for folds_case in [false, true] {
            let mut destinations = Destinations { folds_case, ..Destinations::default() };
            destinations.claim(Path::new("out/A.png"), 1);
            assert_eq!(destinations.claim(Path::new("out/a.png"), 2), folds_case.then_some(1));
        }
    }
}
