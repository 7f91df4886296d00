//! What the readers share: limits, the files that a model names, and what there is to say.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Result, failed};
use crate::formats::files::{self, Finder, GIB};
use crate::formats::{Inputs, Progress, images};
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
    finder: Finder,
    textures: HashMap<PathBuf, Option<Arc<Texture>>>,
}

impl Loader {
    /// For a load that another thread watches, and may cancel.
    #[cfg(feature = "window")]
    pub fn with_progress(progress: Arc<Progress>) -> Self {
        Self { progress, ..Self::default() }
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
        let mut all = spellings.iter().map(|&written| written.to_owned()).chain(packed);
        all.find_map(|written| self.finder.find(files::folder_of(referrer), &written))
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
