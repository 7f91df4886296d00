//! Which files a run is to write: checked, shared out, and compared with what is there.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::output_file::OutputFile;
use super::real_paths::RealPaths;
use crate::error::{Result, invalid};
use crate::formats::inputs::{not_to_be_overwritten, real_paths};
use crate::formats::{Inputs, atomic, files};
use crate::render::Output;
use crate::words::quoted;

/// The usual disks of these systems do not tell upper case from lower.
const FOLDS_CASE: bool = cfg!(any(windows, target_os = "macos"));

/// Every `count`th camera, from the `number`th.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

pub struct Plan {
    pub outputs: Vec<OutputFile>,
    /// The name and index of each camera. A camera's *place* is its position here.
    pub cameras: Vec<(String, usize)>,
    /// Where the cameras themselves are saved.
    pub camera_list: Option<PathBuf>,
}

impl Plan {
    pub fn files(&self, place: usize) -> impl Iterator<Item = (&OutputFile, PathBuf)> {
        let (name, index) = &self.cameras[place];
        self.outputs.iter().map(move |output| (output, output.template.fill(name, *index)))
    }

    /// Over all the cameras, whichever shard they fall to. Gives the files that are there already and that
    /// an input names: they are the job's own only if they hold what it draws.
    pub fn check(&self, inputs: &Inputs) -> Result<HashSet<PathBuf>> {
        self.check_on_a_disk_that(FOLDS_CASE, inputs)
    }

    fn check_on_a_disk_that(&self, folds_case: bool, inputs: &Inputs) -> Result<HashSet<PathBuf>> {
        let (mut paths, mut named_outputs) = (RealPaths::default(), HashSet::new());
        let (own, named) =
            (LazyCell::new(|| real_paths(&inputs.own)), LazyCell::new(|| real_paths(&inputs.named)));
        let describe = |writer: Option<(usize, Output)>| {
            writer.map_or("‹save-cameras›".into(), |(place, output)| {
                format!("‹{}› of camera {}", output.row().name, quoted(&self.cameras[place].0))
            })
        };
        let of_cameras = (0..self.cameras.len())
            .flat_map(|place| self.files(place).map(move |(file, path)| (Some((place, file.output)), path)));
        let mut writers = HashMap::new();
        for (writer, path) in of_cameras.chain(self.camera_list.clone().map(|path| (None, path))) {
            let mut resolved = paths.destination(&path);
            if let Some(real) = resolved.is_file().then(|| resolved.canonicalize().ok()).flatten() {
                if own.contains(&real) || (named.contains(&real) && writer.is_none()) {
                    return Err(not_to_be_overwritten(&path));
                }
                if named.contains(&real) {
                    named_outputs.insert(path.clone());
                }
            }
            // Any number of outputs may be thrown away.
            if resolved == Path::new("/dev/null") {
                continue;
            }
            if folds_case {
                resolved = resolved.to_string_lossy().to_lowercase().into();
            }
            if let Some(earlier) = writers.insert(resolved, writer) {
                let are_two_cameras = earlier.zip(writer).is_some_and(|(a, b)| a.0 != b.0);
                let advice = if are_two_cameras { "; put {name} or {index} in the path" } else { "" };
                return Err(invalid!(
                    "{} and {} would both write {}{advice}",
                    describe(earlier),
                    describe(writer),
                    path.display()
                ));
            }
        }
        Ok(named_outputs)
    }

    pub fn places(&self, shard: Shard) -> Vec<usize> {
        (shard.number..self.cameras.len()).step_by(shard.count).collect()
    }

    /// A file under its final name is whole, so being there is enough.
    pub fn is_done(&self, place: usize) -> bool {
        self.files(place).all(|(_, path)| is_stored(&path))
    }

    /// Removes the drafts that a killed run left of these cameras' files, and no others.
    pub fn sweep(&self, places: &[usize]) {
        let mut drafts_by_folder: HashMap<PathBuf, HashMap<u64, Vec<PathBuf>>> = HashMap::new();
        let own_files = places.iter().flat_map(|&place| self.files(place).map(|(_, path)| path));
        for path in own_files.chain(self.camera_list.clone()).map(|path| atomic::destination(&path)) {
            let drafts = drafts_by_folder
                .entry(files::folder_of(&path).into())
                .or_insert_with_key(|folder| drafts_in(folder));
            drafts
                .remove(&atomic::draft_tag(&path))
                .into_iter()
                .flatten()
                .for_each(|draft| atomic::remove_if_abandoned(&draft));
        }
    }
}

/// Whether a file is there that can be read back, as a pipe cannot.
pub fn is_stored(path: &Path) -> bool {
    path.is_file() && !atomic::is_stream(path)
}

fn drafts_in(folder: &Path) -> HashMap<u64, Vec<PathBuf>> {
    let mut drafts: HashMap<_, Vec<_>> = HashMap::new();
    for path in files::list(folder).unwrap_or_default() {
        if let Some(tag) = atomic::tag_of_draft(&path) {
            drafts.entry(tag).or_default().push(path);
        }
    }
    drafts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_only_in_case_clash_where_the_disk_folds_it() {
        let outputs = vec![OutputFile::new(Output::Mask, Path::new("out/{name}.png")).unwrap()];
        let plan = Plan { outputs, cameras: vec![("A".into(), 0), ("a".into(), 1)], camera_list: None };
        assert!(plan.check_on_a_disk_that(false, &Inputs::default()).is_ok());
        assert!(
            plan.check_on_a_disk_that(true, &Inputs::default())
                .unwrap_err()
                .to_string()
                .contains("would both write")
        );
    }
}
