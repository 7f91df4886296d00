//! Reads files from the disk.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::entry::Entry;

pub fn look_up(path: &Path) -> io::Result<Entry> {
    Ok(match fs::metadata(path)? {
        own if own.is_file() => Entry::File(own.len()),
        own if own.is_dir() => Entry::Folder,
        _ => Entry::Other,
    })
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    fs::read(path)
}

pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

/// Returns the path with its links resolved.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}
