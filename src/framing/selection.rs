//! The choice that `only` and `every` make. Cameras come one at a time, and those not chosen are not kept.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::spec::CameraSpec;
use crate::error::{Result, invalid};
use crate::words::quoted;

pub struct Selection<'a> {
    only: &'a [String],
    every: usize,
    /// For each name in `only`, whether a camera has had it.
    is_found: FxHashMap<&'a str, bool>,
    first_name: String,
    named_count: usize,
    pub offered_count: usize,
    pub chosen: Vec<CameraSpec>,
    /// Those of the rest that have a photograph.
    pub left_out: Vec<CameraSpec>,
}

impl<'a> Selection<'a> {
    pub fn new(only: &'a [String], every: Option<usize>) -> Self {
        Self {
            only,
            every: every.unwrap_or(1),
            is_found: only.iter().map(|name| (name.as_str(), false)).collect(),
            first_name: String::new(),
            named_count: 0,
            offered_count: 0,
            chosen: Vec::new(),
            left_out: Vec::new(),
        }
    }

    pub fn offer(&mut self, spec: CameraSpec) {
        if self.offered_count == 0 {
            self.first_name.clone_from(&spec.name);
        }
        self.offered_count += 1;
        let mut is_named = self.only.is_empty();
        for name in spellings(&spec) {
            if let Some(is_found) = self.is_found.get_mut(&*name) {
                *is_found = true;
                is_named = true;
            }
        }
        if is_named && self.named_count.is_multiple_of(self.every) {
            self.chosen.push(spec);
        } else if spec.image.is_some() {
            self.left_out.push(spec);
        }
        self.named_count += usize::from(is_named);
    }

    /// Fails if a name has found no camera.
    pub fn check(&self) -> Result<()> {
        let Some(unknown) = self.only.iter().find(|name| !self.is_found[name.as_str()]) else {
            return Ok(());
        };
        Err(invalid!(
            "‹only›: no camera is named {}; the first is {}",
            quoted(unknown),
            quoted(&self.first_name)
        ))
    }
}

/// A name may be given with its image's extension, or without its subfolder.
fn spellings(spec: &CameraSpec) -> impl Iterator<Item = Cow<'_, str>> {
    let last_part = spec.name.rsplit_once('/').map(|(_, last)| last.into());
    let image = spec.image.as_ref().map(|image| image.to_string_lossy());
    [Some(spec.name.as_str().into()), last_part, image].into_iter().flatten()
}
