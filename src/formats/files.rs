//! Reads files within size limits, and finds the files that another file refers to.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::storage::{self, Entry};
use super::{gzip, text};
use crate::error::{Error, Result, failed};

pub const MIB: u64 = 1 << 20;
pub const GIB: u64 = 1 << 30;
pub const MAX_CAMERA_BYTES: u64 = 4 * GIB;

/// Reads a regular file whole, and unpacks it if it is gzipped. `limit` holds for both sizes.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    unpacked(path, read_as_stored(path, limit)?, limit)
}

/// `bytes` are those of the file at `path`.
pub fn unpacked(path: &Path, bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>> {
    if !gzip::is_packed(&bytes) {
        return Ok(bytes);
    }
    match gzip::unpack(&bytes, limit) {
        // These have no signature, and may begin as gzip does by chance.
        Err(_) if matches!(extension(path).as_str(), "bin" | "stl") => Ok(bytes),
        outcome => outcome.map_err(|error| error.in_file(path)),
    }
}

/// The start of a file, unpacked; empty if it cannot be read.
pub fn head(path: &Path) -> Vec<u8> {
    const HEAD_BYTES: u64 = 4096;
    let mut head = Vec::new();
    if path.is_file() {
        let _ = fs::File::open(path).and_then(|file| file.take(2 * HEAD_BYTES).read_to_end(&mut head));
    }
    if gzip::is_packed(&head) { gzip::unpack_head(&head, HEAD_BYTES) } else { head }
}

/// A device or a pipe might never end, so it is not even opened.
pub fn read_as_stored(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let read = || -> Result<Vec<u8>> {
        let bytes = match storage::look_up(path)? {
            Entry::Folder => return Err(failed!("this is a folder, not a file")),
            Entry::Other => return Err(failed!("this is a device or a pipe, not a file")),
            Entry::File(size) if size > limit => {
                return Err(failed!("the file has {size} bytes, and the limit is {} MiB", limit / MIB));
            }
            Entry::File(_) => storage::read(path)?,
        };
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

/// The extension, or for `a.ply.gz` the one before it.
pub fn content_extension(path: &Path) -> String {
    extension(&without_gz(path))
}

/// `a` for `a.ply`, and for `a.ply.gz`.
pub fn stem(path: &Path) -> String {
    without_gz(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// In `frame.0001` and `1305031102.175304`, what follows the dot is part of the name.
pub fn without_extension(name: &str) -> &str {
    let is_extension = |text: &str| {
        (2..=4).contains(&text.len()) && text.starts_with(char::is_alphabetic) && !text.contains('/')
    };
    name.rsplit_once('.').filter(|(_, extension)| is_extension(extension)).map_or(name, |(stem, _)| stem)
}

fn without_gz(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.into() }
}

/// The file at `path`, or else its gzipped twin.
pub fn plain_or_packed(path: &Path) -> Option<PathBuf> {
    [path.into(), path.with_added_extension("gz")].into_iter().find(|path| path.is_file())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    storage::list(folder).map_err(|error| Error::from(error).in_file(folder))
}

/// Pads each run of digits, so that 2 comes before 10.
pub fn natural_order(name: &str) -> Vec<u8> {
    let padded = |run: &[u8]| {
        [&b"0".repeat(if run[0].is_ascii_digit() { 32_usize.saturating_sub(run.len()) } else { 0 }), run]
            .concat()
    };
    name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).flat_map(padded).collect()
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
        if !written.is_empty()
            && !written.starts_with("//")
            && storage::look_up(&folder.join(&written)).is_ok()
        {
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
