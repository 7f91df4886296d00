//! Writing so that a file under its final name is always whole.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::files::folder_of;
use crate::error::{Error, Result, failed};

const DRAFT_START: &str = ".nearfar-";
const DRAFT_END: &str = ".tmp";

/// Writes a draft beside `path` and renames it, creating folders as needed.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_together(&[(path, bytes)])
}

/// Renames none of the files until all have been written.
pub fn write_together(files: &[(&Path, &[u8])]) -> Result<()> {
    let draft_of = |&(path, bytes): &(&Path, &[u8])| {
        check_replaceable(path)?;
        draft(path, bytes).map_err(|error| cannot_write(path, error))
    };
    let drafts = files.iter().map(draft_of).collect::<Result<Vec<_>>>()?;
    for (first_draft, &(path, bytes)) in drafts.into_iter().zip(files) {
        let rename = |draft: NamedTempFile| draft.persist(path).map(drop).map_err(|failure| failure.error);
        let outcome = match rename(first_draft) {
            // Another run's sweep can take a draft in the instant before it is locked.
            Err(error) if error.kind() == ErrorKind::NotFound => draft(path, bytes).and_then(rename),
            outcome => outcome,
        };
        outcome.map_err(|error| cannot_write(path, error))?;
    }
    Ok(())
}

/// Like [`write`], but returns false instead of replacing a file.
pub fn write_new(path: &Path, bytes: &[u8]) -> Result<bool> {
    match draft(path, bytes).and_then(|draft| draft.persist_noclobber(path).map_err(|failure| failure.error))
    {
        Ok(_) => Ok(true),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(cannot_write(path, error)),
    }
}

/// Renaming onto a device such as /dev/null would replace the device.
fn check_replaceable(path: &Path) -> Result<()> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => {
            Err(failed!("cannot write {}: it is not a regular file", path.display()))
        }
        _ => Ok(()),
    }
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    let cause =
        if error.kind() == ErrorKind::AlreadyExists { failed!("its folder is a file") } else { error.into() };
    cause.at(format_args!("cannot write {}", path.display()))
}

fn draft(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder_of(path))?;
    // `File::create_new` honours the umask, where tempfile's own files are private to their owner.
    let mut draft = tempfile::Builder::new()
        .prefix(&format!("{DRAFT_START}{:016x}-", draft_tag(path)))
        .suffix(DRAFT_END)
        .make_in(folder_of(path), |path| File::create_new(path))?;
    // The lock tells a sweep that the writer is alive. Not every network file system has locks.
    let _ = draft.as_file().try_lock();
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_data()?;
    Ok(draft)
}

/// Ties a draft to its final name, however long that is. FNV-1a, as it must never change.
pub fn draft_tag(path: &Path) -> u64 {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// The [`draft_tag`] of the file that `path` is a draft of, if it is one.
pub fn tag_of_draft(path: &Path) -> Option<u64> {
    let name = path.file_name()?.to_str()?.strip_prefix(DRAFT_START)?.strip_suffix(DRAFT_END)?;
    u64::from_str_radix(name.split_once('-')?.0, 16).ok()
}

/// Removes a draft unless its writer is still at work.
pub fn remove_if_abandoned(draft: &Path) {
    if File::open(draft).is_ok_and(|file| !matches!(file.try_lock(), Err(TryLockError::WouldBlock))) {
        // Another run may have got there first.
        let _ = fs::remove_file(draft);
    }
}
