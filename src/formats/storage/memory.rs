//! Keeps in memory the files that the user has given to the web page.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind::NotFound};
use std::path::{Component, Path, PathBuf};

use super::entry::Entry;

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, Vec<u8>>> = const { RefCell::new(BTreeMap::new()) };
}

/// Puts these files in place of all that there were, and returns the old ones.
pub fn replace_all(files: BTreeMap<PathBuf, Vec<u8>>) -> BTreeMap<PathBuf, Vec<u8>> {
    FILES.replace(files)
}

pub fn look_up(path: &Path) -> io::Result<Entry> {
    let path = real_path(path)?;
    FILES.with_borrow(|files| match files.get(&path) {
        Some(bytes) => Ok(Entry::File(bytes.len() as u64)),
        None if files.keys().any(|file| file.starts_with(&path)) => Ok(Entry::Folder),
        None => Err(NotFound.into()),
    })
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let path = real_path(path)?;
    FILES.with_borrow(|files| files.get(&path).cloned()).ok_or(NotFound.into())
}

pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let real = real_path(folder)?;
    let first_part = |file: &PathBuf| Some(folder.join(file.strip_prefix(&real).ok()?.iter().next()?));
    Ok(FILES.with_borrow(|files| files.keys().filter_map(first_part).collect()))
}

/// There are no links here, so this only resolves `.` and `..`.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => real.push(name),
            Component::ParentDir => drop(real.pop()),
            _ => {}
        }
    }
    Ok(real)
}
