//! Which files a run is to write: checked, shared out, and compared with what is there.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use super::outputs::{Channel, Output};
use crate::error::{Result, invalid};
use crate::formats::{atomic, files};
use crate::words::quoted;

/// Every `count`th camera, from the `number`th.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

pub struct Plan {
    pub outputs: Vec<Output>,
    /// The name and index of each camera. A camera's *place* is its position here.
    pub cameras: Vec<(String, usize)>,
    /// Where the cameras themselves are saved.
    pub camera_list: Option<PathBuf>,
}

impl Plan {
    pub fn files(&self, place: usize) -> impl Iterator<Item = (&Output, PathBuf)> {
        let (name, index) = &self.cameras[place];
        self.outputs.iter().map(move |output| (output, output.template.fill(name, *index)))
    }

    /// Over all the cameras, whichever shard they fall to.
    pub fn check<'a>(&self, inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
        let mut resolver = Resolver::default();
        let inputs: HashSet<_> = inputs
            .flat_map(|input| [Some(resolver.resolve(input)), input.canonicalize().ok()])
            .flatten()
            .collect();
        let describe = |writer: Option<(usize, Channel)>| {
            writer.map_or("--save-cameras".into(), |(place, channel)| {
                format!("{} of camera {}", channel.flag(), quoted(&self.cameras[place].0))
            })
        };
        let of_cameras = (0..self.cameras.len()).flat_map(|place| {
            self.files(place).map(move |(output, path)| (Some((place, output.channel)), path))
        });
        let mut writers = HashMap::new();
        for (writer, path) in of_cameras.chain(self.camera_list.clone().map(|path| (None, path))) {
            let resolved = resolver.resolve(&path);
            if inputs.contains(&resolved) {
                return Err(invalid!("{} is an input, and is not to be overwritten", path.display()));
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
        Ok(())
    }

    pub fn places(&self, shard: Shard) -> Vec<usize> {
        (shard.number..self.cameras.len()).step_by(shard.count).collect()
    }

    /// A file under its final name is whole, so being there is enough.
    pub fn is_done(&self, place: usize) -> bool {
        self.files(place).all(|(_, path)| path.is_file())
    }

    /// Removes the drafts that a killed run left of these cameras' files, and no others.
    pub fn sweep(&self, places: &[usize]) {
        let mut drafts_by_folder: HashMap<PathBuf, HashMap<u64, Vec<PathBuf>>> = HashMap::new();
        let own_files = places.iter().flat_map(|&place| self.files(place).map(|(_, path)| path));
        for path in own_files.chain(self.camera_list.clone()) {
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

    /// A camera's files under nerfstudio's keys, as paths from the camera list's folder.
    pub fn listed_files(&self) -> impl FnMut(usize) -> Vec<(&'static str, String)> {
        let mut resolver = Resolver::default();
        let list = resolver.resolve(self.camera_list.as_deref().unwrap_or(Path::new("transforms.json")));
        move |place| {
            let mut listed = Vec::new();
            for (order, (output, path)) in self.files(place).enumerate() {
                let path = relative(&resolver.resolve(&path), files::folder_of(&list));
                // nerfstudio needs a `file_path`, so without colour the first output stands in.
                listed.extend((order == 0).then(|| ("file_path", path.clone())));
                match output.channel {
                    Channel::Depth => listed.push(("depth_file_path", path)),
                    Channel::Mask => listed.push(("mask_path", path)),
                    _ => {}
                }
            }
            if listed.is_empty() { vec![("file_path", self.cameras[place].0.clone())] } else { listed }
        }
    }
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

/// Gives each path one spelling, whether or not its folders exist yet.
#[derive(Default)]
struct Resolver {
    folders: HashMap<PathBuf, PathBuf>,
}

impl Resolver {
    fn resolve(&mut self, path: &Path) -> PathBuf {
        let folder = self.folders.entry(files::folder_of(path).into()).or_insert_with_key(|folder| {
            std::path::absolute(folder).unwrap_or_else(|_| folder.clone()).components().fold(
                PathBuf::new(),
                |so_far, part| match part {
                    Component::ParentDir => so_far.parent().unwrap_or(&so_far).into(),
                    _ => so_far.join(part).canonicalize().unwrap_or_else(|_| so_far.join(part)),
                },
            )
        });
        let resolved = folder.join(path.file_name().unwrap_or_default());
        // These systems' usual disks do not tell upper case from lower.
        if cfg!(any(windows, target_os = "macos")) {
            resolved.canonicalize().unwrap_or(resolved)
        } else {
            resolved
        }
    }
}

/// With forward slashes, as JSON readers on every system take them.
fn relative(path: &Path, folder: &Path) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    up.chain(path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}
