//! Reading files, and finding those that another file names.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::text;
use crate::error::{Error, Result, failed};

pub const MIB: u64 = 1 << 20;
pub const GIB: u64 = 1 << 30;

/// Reads a regular file whole. A device or a pipe might never end, so it is not even opened.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let read = || -> Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(failed!("this is a folder, not a file"));
        }
        if !metadata.is_file() {
            return Err(failed!("this is a device or a pipe, not a file"));
        }
        if metadata.len() > limit {
            return Err(failed!(
                "the file has {} bytes, and the limit is {} MiB",
                metadata.len(),
                limit / MIB
            ));
        }
        let bytes = fs::read(path)?;
        if bytes.starts_with(b"version https://git-lfs") {
            return Err(failed!(
                "this is a Git LFS pointer, not the file itself; `git lfs pull` fetches that"
            ));
        }
        Ok(bytes)
    };
    read().map_err(|error| error.in_file(path))
}

pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    read(path, limit).map(text::decode)
}

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    entries.map_err(|error| Error::from(error).in_file(folder))
}

/// Finds files by the names that another machine knew them by.
#[derive(Default)]
pub struct Finder {
    /// For each folder looked in, its entries by their lower-case names.
    listings: HashMap<PathBuf, HashMap<String, OsString>>,
}

impl Finder {
    /// Allows quotes, backslashes and the wrong case, then tries ever shorter tails of the path.
    pub fn find(&mut self, folder: &Path, written: &str) -> Option<PathBuf> {
        const LONGEST_TAIL: usize = 32;
        let written = written.trim().trim_matches(['"', '\'']).replace('\\', "/");
        // On Windows, so much as looking at //host/share reaches the network.
        if !written.is_empty() && !written.starts_with("//") && folder.join(&written).exists() {
            return Some(folder.join(written));
        }
        let parts: Vec<_> = written.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        let name = *parts.last()?;
        (parts.len().saturating_sub(LONGEST_TAIL)..parts.len())
            .find_map(|start| self.walk(folder, &parts[start..]))
            .or_else(|| self.walk(folder, &["textures", name]))
            .or_else(|| self.walk(folder, &["..", "textures", name]))
    }

    fn walk(&mut self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        parts.iter().try_fold(folder.to_path_buf(), |folder, &part| {
            if part == ".." {
                return Some(folder.join(part));
            }
            let listing = self.listings.entry(folder.clone()).or_insert_with(|| {
                let mut paths = list(&folder).unwrap_or_default();
                paths.sort();
                let names = paths.iter().filter_map(|path| path.file_name());
                names.map(|name| (name.to_string_lossy().to_lowercase(), name.to_owned())).collect()
            });
            Some(folder.join(listing.get(&part.to_lowercase())?))
        })
    }
}
