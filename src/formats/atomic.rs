//! Writing so that a file under its final name is always whole.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::files::folder_of;
use crate::error::{Error, Result, failed};

const DRAFT_START: &str = ".nearfar-";
const DRAFT_END: &str = ".tmp";

/// Writes a draft beside the file and renames it, creating folders as needed. A link is followed, and a
/// pipe or a device is written to.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_together(&[(path, bytes)])
}

/// Renames none of the files until all have been written.
pub fn write_together(files: &[(&Path, &[u8])]) -> Result<()> {
    let mut drafts = Vec::new();
    for &(path, bytes) in files {
        if path.is_dir() {
            return Err(failed!("cannot write {}: it is a folder", path.display()));
        }
        let own = (!is_stream(path)).then(|| draft(&destination(path), bytes)).transpose();
        drafts.push(own.map_err(|error| cannot_write(path, error))?);
    }
    for (own, &(path, bytes)) in drafts.into_iter().zip(files) {
        let outcome = match own {
            Some(own) => put_in_place(own, &destination(path), bytes),
            None => File::options().append(true).open(path).and_then(|mut stream| stream.write_all(bytes)),
        };
        outcome.map_err(|error| cannot_write(path, error))?;
    }
    Ok(())
}

/// Whether `path` is a pipe, a device, or a file that this process was handed open, such as /dev/stdout.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor = |step: PathBuf| {
        step.starts_with("/dev/fd") || (step.starts_with("/proc") && folder_of(&step).ends_with("fd"))
    };
    fs::metadata(path).is_ok_and(|metadata| {
        !metadata.is_dir() && (!metadata.is_file() || links_from(path).any(is_descriptor))
    })
}

/// Where the links from `path` end. Nothing need be there yet.
pub fn destination(path: &Path) -> PathBuf {
    links_from(path).last().unwrap_or_else(|| path.into())
}

fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS)
}

fn put_in_place(first_draft: NamedTempFile, path: &Path, bytes: &[u8]) -> io::Result<()> {
    // tempfile's own `persist` fails on Windows from 260 characters on.
    let rename =
        |mut draft: NamedTempFile| fs::rename(draft.path(), path).map(|()| draft.disable_cleanup(true));
    match rename(first_draft) {
        // Another run's sweep can take a draft in the instant before it is locked.
        Err(error) if error.kind() == ErrorKind::NotFound => draft(path, bytes).and_then(rename),
        // Windows will not replace an open file, and every shard writes the same list of cameras.
        Err(_) if fs::read(path).is_ok_and(|there| there == bytes) => Ok(()),
        outcome => outcome,
    }
}

/// Like [`write`], but returns false instead of replacing a file.
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub fn write_new(path: &Path, bytes: &[u8]) -> Result<bool> {
    match draft(path, bytes).and_then(|draft| draft.persist_noclobber(path).map_err(|failure| failure.error))
    {
        Ok(_) => Ok(true),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(cannot_write(path, error)),
    }
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    let cause =
        if error.kind() == ErrorKind::AlreadyExists { failed!("its folder is a file") } else { error.into() };
    cause.at(format_args!("cannot write {}", path.display()))
}

fn draft(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    if path.is_symlink() {
        return Err(io::Error::other("its links go round in a circle"));
    }
    fs::create_dir_all(folder_of(path))?;
    // `File::create_new` honours the umask, where tempfile's own files are private to their owner.
    let mut draft = tempfile::Builder::new()
        .prefix(&format!("{DRAFT_START}{:016x}-", draft_tag(path)))
        .suffix(DRAFT_END)
        .make_in(folder_of(path), |path| File::create_new(path))?;
    // The lock tells a sweep that the writer is alive. Not every network file system has locks.
    let _ = draft.as_file().try_lock();
    if let Ok(replaced) = fs::metadata(path) {
        take_over_access(draft.as_file(), &replaced);
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_data()?;
    Ok(draft)
}

/// As far as this user may, and the file system can.
fn take_over_access(draft: &File, replaced: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(draft, Some(replaced.uid()), None);
        let _ = fchown(draft, None, Some(replaced.gid()));
    }
    let _ = draft.set_permissions(replaced.permissions());
}

/// Ties a draft to its final name, however long that is. FNV-1a, as it must never change.
pub fn draft_tag(path: &Path) -> u64 {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// The [`draft_tag`] of the file that `path` is a draft of, if it is one.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn tag_of_draft(path: &Path) -> Option<u64> {
    let name = path.file_name()?.to_str()?.strip_prefix(DRAFT_START)?.strip_suffix(DRAFT_END)?;
    u64::from_str_radix(name.split_once('-')?.0, 16).ok()
}

/// Removes a draft unless its writer is still at work.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn remove_if_abandoned(draft: &Path) {
    if File::open(draft).is_ok_and(|file| !matches!(file.try_lock(), Err(TryLockError::WouldBlock))) {
        // Another run may have got there first.
        let _ = fs::remove_file(draft);
    }
}
