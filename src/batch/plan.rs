//! Plans which files a run writes, and how they are divided among shards.

use std::path::{Path, PathBuf};

use super::output_file::OutputFile;
use crate::error::{Error, Result, invalid};
use crate::formats::output::Destinations;
use crate::framing::Specs;
use crate::render::Output;
use crate::words::quoted;

/// Numbered cameras have different names, so if this many do not clash, the rest will not either.
const NUMBERED_CAMERAS_CHECKED: usize = 10_000;

/// Every `count`th camera, from the `number`th.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub outputs: &'a [OutputFile],
    /// The cameras of all the shards.
    pub specs: &'a Specs,
    pub shard: Shard,
    /// Where the cameras themselves are saved.
    pub camera_list: Option<&'a Path>,
}

/// A camera's place and one of its outputs; `None` is the list of cameras.
type Claim = Option<(usize, Output)>;

impl<'a> Plan<'a> {
    pub fn files(self, place: usize) -> impl Iterator<Item = (&'a OutputFile, PathBuf)> {
        let spec = self.specs.get(place);
        self.outputs.iter().map(move |output| (output, output.template.fill(&spec.name, spec.index)))
    }

    /// The places of this shard's cameras.
    pub fn places(self) -> impl ExactSizeIterator<Item = usize> + use<> {
        (self.shard.number..self.specs.len()).step_by(self.shard.count)
    }

    pub fn is_own(self, place: usize) -> bool {
        place % self.shard.count == self.shard.number
    }

    /// The files that this shard writes.
    pub fn paths(self) -> impl Iterator<Item = PathBuf> {
        let of_cameras = self.places().flat_map(move |place| self.files(place).map(|(_, path)| path));
        of_cameras.chain(self.camera_list.map(Into::into))
    }

    /// Fails if a file of this shard would also be written for another output or camera, of any shard. Only this
    /// shard's paths are held in memory.
    pub fn check_clashes(self) -> Result<()> {
        let mut destinations = Destinations::default();
        let claims = |place| self.files(place).map(move |(file, path)| (Some((place, file.output)), path));
        for (claim, path) in
            self.places().flat_map(claims).chain(self.camera_list.map(|path| (None, path.into())))
        {
            if let Some(earlier) = destinations.claim(&path, claim) {
                return Err(self.clash(earlier, claim, &path));
            }
        }
        let checked = if self.specs.are_numbered() { NUMBERED_CAMERAS_CHECKED } else { usize::MAX };
        let others = (0..self.specs.len().min(checked)).filter(|&place| !self.is_own(place));
        for (claim, path) in others.flat_map(claims) {
            if let Some(own) = destinations.claimant(&path) {
                return Err(self.clash(own, claim, &path));
            }
        }
        Ok(())
    }

    fn clash(self, first: Claim, second: Claim, path: &Path) -> Error {
        let describe = |claim: Claim| {
            claim.map_or("‹save-cameras›".into(), |(place, output)| {
                format!("‹{}› of camera {}", output.row().name, quoted(&self.specs.get(place).name))
            })
        };
        let are_two_cameras = first.zip(second).is_some_and(|(a, b)| a.0 != b.0);
        let advice = if are_two_cameras { "; put {name} or {index} in the path" } else { "" };
        invalid!("{} and {} would both write {}{advice}", describe(first), describe(second), path.display())
    }
}
