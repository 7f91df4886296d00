//! Selects cameras by `only` and `every`. Cameras are tested one at a time, and none is stored here.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::error::{Result, invalid};
use crate::words::quoted;

pub struct Selection<'a> {
    only: &'a [String],
    every: usize,
    /// For each name in `only`, whether a camera has had it.
    is_found: FxHashMap<&'a str, bool>,
    first_name: Option<String>,
    named_count: usize,
}

impl<'a> Selection<'a> {
    pub fn new(only: &'a [String], every: Option<usize>) -> Self {
        Self {
            only,
            every: every.unwrap_or(1),
            is_found: only.iter().map(|name| (name.as_str(), false)).collect(),
            first_name: None,
            named_count: 0,
        }
    }

    /// Whether the next camera, which has this name and this photograph, is chosen.
    pub fn takes(&mut self, name: &str, image: Option<&Path>) -> bool {
        self.first_name.get_or_insert_with(|| name.into());
        let mut is_named = self.only.is_empty();
        for spelling in spellings(name, image) {
            if let Some(is_found) = self.is_found.get_mut(&*spelling) {
                *is_found = true;
                is_named = true;
            }
        }
        let is_chosen = is_named && self.named_count.is_multiple_of(self.every);
        self.named_count += usize::from(is_named);
        is_chosen
    }

    /// Fails if a name has found no camera.
    pub fn check(&self) -> Result<()> {
        let Some(unknown) = self.only.iter().find(|name| !self.is_found[name.as_str()]) else {
            return Ok(());
        };
        Err(invalid!(
            "‹only›: no camera is named {}; the first is {}",
            quoted(unknown),
            quoted(self.first_name.as_deref().unwrap_or_default())
        ))
    }
}

/// A name may be given with its image's extension, or without its subfolder.
fn spellings<'a>(name: &'a str, image: Option<&'a Path>) -> impl Iterator<Item = Cow<'a, str>> {
    let last_part = name.rsplit_once('/').map(|(_, last)| last.into());
    [Some(name.into()), last_part, image.map(Path::to_string_lossy)].into_iter().flatten()
}
