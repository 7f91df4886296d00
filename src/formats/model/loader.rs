//! Holds the state that model readers share: limits, the files that a model refers to, and warnings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Result, failed, invalid};
use crate::formats::files::{self, Finder, GIB};
use crate::formats::{Inputs, Progress, images, paths, storage};
use crate::scene::Texture;
use crate::warnings::Warnings;
use crate::words::{grouped, quoted};

pub const MAX_FILE_BYTES: u64 = 16 * GIB;
/// Triangles, lines and points together, with each instance counted; also the most vertices.
const MAX_PRIMITIVES: usize = 200_000_000;

/// Colours that go past this are taken to run to 255. A little past 1 is rounding or highlights.
pub const BRIGHTEST_FRACTION: f32 = 1.99;

/// One or more loads, and what they have to say.
#[derive(Default)]
pub struct Loader {
    pub progress: Arc<Progress>,
    pub warnings: Warnings,
    pub inputs: Inputs,
    /// For a command, which draws at once. A program may remove the files and draw later.
    pub leaves_textures_on_disk: bool,
    /// A folder that buffers may lie under besides the model's own, with its links resolved.
    root: Option<PathBuf>,
    finder: Finder,
    textures: HashMap<PathBuf, Option<Arc<Texture>>>,
}

impl Loader {
    /// For a load that another thread watches, and may cancel.
    pub fn with_progress(progress: Arc<Progress>) -> Self {
        Self { progress, ..Self::default() }
    }

    pub fn set_root(&mut self, root: Option<&Path>) -> Result<()> {
        let resolve = |root: &Path| {
            let real = root.canonicalize().ok().filter(|real| real.is_dir());
            real.ok_or_else(|| invalid!("‹root› {}: there is no such folder", root.display()))
        };
        self.root = root.map(resolve).transpose()?;
        Ok(())
    }

    /// Whether `file`, once its links are resolved, lies under the root, the folder of `model`, or the folder that
    /// `model` links into.
    pub(super) fn is_within_reach(&self, file: &Path, model: &Path) -> bool {
        let of_target = storage::real_path(model).ok().map(|real| files::folder_of(&real).to_owned());
        let folders = [storage::real_path(files::folder_of(model)).ok(), of_target, self.root.clone()];
        storage::real_path(file)
            .is_ok_and(|real| folders.iter().flatten().any(|folder| real.starts_with(folder)))
    }

    /// Lets go of its textures too.
    pub fn into_warnings(self) -> Warnings {
        self.warnings
    }

    /// Finds a file that `referrer` names, to be read. `spellings` are what it may have meant, likeliest first.
    pub(super) fn find(&mut self, referrer: &Path, spellings: &[&str]) -> Option<PathBuf> {
        let path = self.locate(referrer, spellings)?;
        self.inputs.own.push(path.clone());
        Some(path)
    }

    /// Notes a file that `referrer` names, whether or not it is read, so that no output replaces it.
    pub(super) fn mention(&mut self, referrer: &Path, spellings: &[&str]) {
        let path = self.locate(referrer, spellings);
        self.inputs.named.extend(path);
    }

    fn locate(&mut self, referrer: &Path, spellings: &[&str]) -> Option<PathBuf> {
        let packed = spellings.iter().map(|written| format!("{written}.gz"));
        let all = spellings.iter().map(|&written| written.to_owned()).chain(packed);
        let mut beside =
            |file: &Path| all.clone().find_map(|written| self.finder.find(files::folder_of(file), &written));
        // If the referrer is a link, its files may be beside its target.
        beside(referrer).or_else(|| beside(&paths::destination(referrer)))
    }

    /// A texture that cannot be had is a warning: the model opens without it.
    pub(super) fn texture(&mut self, referrer: &Path, spellings: &[&str]) -> Option<Arc<Texture>> {
        let Some(path) = self.find(referrer, spellings) else {
            let message =
                || format!("{}: the texture {} was not found", referrer.display(), quoted(spellings[0]));
            self.warnings.add("missing textures", message);
            return None;
        };
        if !self.textures.contains_key(&path) {
            let texture = if self.leaves_textures_on_disk {
                images::texture_on_disk(path.clone())
            } else {
                let bytes = files::read(&path, images::MAX_IMAGE_BYTES);
                bytes.and_then(|bytes| images::texture(bytes, path.display().to_string()))
            };
            let texture = self.texture_or_warning(texture);
            self.textures.insert(path.clone(), texture);
        }
        self.textures[&path].clone()
    }

    pub(super) fn texture_or_warning(&mut self, texture: Result<Texture>) -> Option<Arc<Texture>> {
        texture.map(Arc::new).map_err(|fault| Texture::warn_of(&fault, &mut self.warnings)).ok()
    }
}

pub fn check_count(count: usize, what: &str) -> Result<()> {
    if count > MAX_PRIMITIVES {
        return Err(failed!(
            "there are {} {what}, and the limit is {}",
            grouped(count),
            grouped(MAX_PRIMITIVES)
        ));
    }
    Ok(())
}
