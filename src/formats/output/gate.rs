//! Applies the rules for which existing files a job may replace.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::clashes::Destinations;
use super::drafts;
use crate::error::{Error, Result, failed, invalid};
use crate::formats::{Inputs, mark, paths};

/// Who chose the name of an output file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Naming {
    /// The user typed the whole name.
    Typed,
    /// We made the name: from a template, inside a folder, or beside another output.
    Derived,
}

/// A file that a job wants to write.
pub struct Planned {
    pub path: PathBuf,
    pub naming: Naming,
    pub bytes: Vec<u8>,
}

/// Why an existing file is not replaced. The job may still go on if the file already holds its result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// An input names the file, as a camera file names its photographs.
    NamedByInput,
    ReadOnly,
    /// We made the name, and nothing shows that `render` wrote the file.
    Foreign,
}

impl Obstacle {
    pub fn refusal(self, path: &Path) -> Error {
        let is_image = ["png", "jpg", "jpeg", "exr", "npy"]
            .map(|known| Some(known.as_ref()))
            .contains(&path.extension());
        let path = path.display();
        match self {
            Self::NamedByInput => invalid!("{path} is an input, and is not to be overwritten"),
            Self::ReadOnly => invalid!("{path} is read-only; choose another name, or add ‹overwrite›"),
            Self::Foreign if is_image => invalid!(
                "{path} exists, and either has no mark of nearfar's or has changed since it was written; choose another folder, or add ‹overwrite›"
            ),
            Self::Foreign => {
                invalid!("{path} exists, and holds something else; choose another folder, or add ‹overwrite›")
            }
        }
    }
}

/// Checks and writes the files of one job.
pub struct Gate {
    inputs: Inputs,
    /// The real paths of `inputs.own` and `inputs.named`. They are looked up only once an output exists.
    real_inputs: OnceLock<[HashSet<PathBuf>; 2]>,
    overwrites: bool,
}

impl Gate {
    /// With `overwrites`, any file but an input may be replaced.
    pub fn new(inputs: Inputs, overwrites: bool) -> Self {
        Self { inputs, real_inputs: OnceLock::new(), overwrites }
    }

    pub fn overwrites(&self) -> bool {
        self.overwrites
    }

    /// Says what stands in the way of writing to `path`. Fails if no contents at all could be written there.
    pub fn check(&self, path: &Path, naming: Naming) -> Result<Option<Obstacle>> {
        let metadata = match fs::metadata(path) {
            Ok(metadata) => metadata,
            Err(error) if error.kind() == ErrorKind::NotADirectory => {
                return Err(failed!("cannot write {}: its folder is a file", path.display()));
            }
            // A path such as `new/../a.png` leads to an existing file once its folders have been created.
            Err(_) => {
                let real = path.components().any(|part| part == std::path::Component::ParentDir);
                let real = real.then(|| paths::RealPaths::default().destination(path));
                return real.filter(|real| real.exists()).map_or(Ok(None), |real| self.check(&real, naming));
            }
        };
        if metadata.is_dir() {
            return Err(failed!("cannot write {}: it is a folder", path.display()));
        }
        if !metadata.is_file() {
            return Ok(None);
        }
        let [own, named] = self.real_inputs.get_or_init(|| {
            [&self.inputs.own, &self.inputs.named]
                .map(|paths| paths.iter().filter_map(|path| path.canonicalize().ok()).collect())
        });
        let real = path.canonicalize().unwrap_or_default();
        if own.contains(&real) {
            return Err(Obstacle::NamedByInput.refusal(path));
        }
        Ok(if named.contains(&real) {
            Some(Obstacle::NamedByInput)
        } else if self.overwrites || paths::is_stream(path) {
            None
        } else if is_read_only(path, &metadata) {
            Some(Obstacle::ReadOnly)
        } else {
            (naming == Naming::Derived && !mark::is_rendered(path)).then_some(Obstacle::Foreign)
        })
    }

    /// Fails if anything stands in the way. It is for a job that wants to know before it does its work.
    pub fn check_free(&self, path: &Path, naming: Naming) -> Result<()> {
        self.check(path, naming)?.map_or(Ok(()), |obstacle| Err(obstacle.refusal(path)))
    }

    /// Writes one file whose whole name the user typed.
    pub fn write_typed(&self, path: &Path, bytes: Vec<u8>) -> Result<()> {
        self.write(&[Planned { path: path.into(), naming: Naming::Typed, bytes }], &[])
    }

    /// Writes all of `files`, and then removes `obsolete`. If any of that is refused, nothing changes.
    pub fn write(&self, files: &[Planned], obsolete: &[PathBuf]) -> Result<()> {
        let (mut destinations, mut to_write) = (Destinations::default(), Vec::new());
        for Planned { path, naming, bytes } in files {
            if let Some(earlier) = destinations.claim(path, path) {
                return Err(invalid!("{} and {} are the same file", earlier.display(), path.display()));
            }
            match self.check(path, *naming)? {
                None => to_write.push((path.as_path(), bytes.as_slice())),
                Some(_) if holds(path, bytes) => {}
                Some(obstacle) => return Err(obstacle.refusal(path)),
            }
        }
        for path in obsolete {
            match self.check(path, Naming::Derived)? {
                Some(obstacle @ Obstacle::NamedByInput) => return Err(obstacle.refusal(path)),
                _ if self.overwrites => {}
                _ => {
                    return Err(invalid!(
                        "{} is part of another model, which would win over the new one or mix with it; \
                         choose another folder, or add ‹overwrite› to replace that model",
                        path.display()
                    ));
                }
            }
        }
        drafts::write_together(&to_write)?;
        obsolete.iter().try_for_each(|path| {
            fs::remove_file(path)
                .map_err(|error| Error::from(error).at(format_args!("cannot remove {}", path.display())))
        })
    }
}

/// A rename would replace the file whatever its permissions. The mode counts even for root, who may write anything.
fn is_read_only(path: &Path, metadata: &fs::Metadata) -> bool {
    let is_denied = |error: std::io::Error| error.kind() == ErrorKind::PermissionDenied;
    metadata.permissions().readonly() || File::options().append(true).open(path).is_err_and(is_denied)
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    fs::metadata(path).is_ok_and(|there| there.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|there| there == bytes)
}
