//! Watches a model's files for changes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use notify::{EventKind, RecursiveMode, Watcher};

#[derive(Default)]
pub struct Watch {
    files: HashSet<PathBuf>,
    watcher: Option<notify::RecommendedWatcher>,
}

impl Watch {
    /// Takes effect at the next [`Watch::renew`].
    pub fn set_files(&mut self, files: &[PathBuf]) {
        self.files = files.iter().filter_map(|path| path.canonicalize().ok()).collect::<HashSet<_>>();
    }

    /// Watches the folders, since many programs save by replacing the file. A watch ends with its folder,
    /// so for one that is gone the nearest above it is watched, and each change calls for renewing.
    pub fn renew(&mut self, on_change: impl Fn() + Send + 'static) -> notify::Result<()> {
        let concerned: HashSet<PathBuf> =
            self.files.iter().flat_map(|file| file.ancestors()).map(PathBuf::from).collect();
        let files = self.files.clone();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let is_a_change = |event: notify::Event| {
                let touches = |paths: &HashSet<PathBuf>| event.paths.iter().any(|path| paths.contains(path));
                match event.kind {
                    EventKind::Create(_) | EventKind::Modify(notify::event::ModifyKind::Name(_)) => {
                        touches(&concerned)
                    }
                    EventKind::Modify(_) => touches(&files),
                    EventKind::Remove(_) => touches(&concerned) && !touches(&files),
                    _ => false,
                }
            };
            if event.is_ok_and(is_a_change) {
                on_change();
            }
        })?;
        let folders: HashSet<&Path> = self
            .files
            .iter()
            .filter_map(|file| file.ancestors().skip(1).find(|folder| folder.is_dir()))
            .collect();
        for folder in folders {
            watcher.watch(folder, RecursiveMode::NonRecursive)?;
        }
        self.watcher = Some(watcher);
        Ok(())
    }
}
