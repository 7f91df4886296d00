//! Writes each file under a temporary name and then renames it, so that a file under its final name is always
//! complete.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{Error, Result, failed};
use crate::formats::files::folder_of;

pub const DRAFT_START: &str = ".nearfar-";
pub const DRAFT_END: &str = ".tmp";

/// Writes a draft beside each file, creating folders as needed, and renames none until all are written. A link
/// is followed, and a pipe or a device is written to.
pub fn write_together(files: &[(&Path, &[u8])]) -> Result<()> {
    use crate::formats::paths::{destination, is_stream};
    let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let mut new_folders: Vec<&Path> =
        files.iter().flat_map(|(path, _)| path.ancestors().skip(1).take_while(is_new)).collect();
    let draft_of = |&(path, bytes): &(&Path, &[u8])| {
        let own = (!is_stream(path)).then(|| draft(&destination(path), bytes)).transpose();
        own.map_err(|error| cannot_write(path, error))
    };
    let drafts = files.iter().map(draft_of).collect::<Result<Vec<_>>>().inspect_err(|_| {
        // The deepest come first. A folder that another thread has put a file in is not removed.
        new_folders.sort_by(|a, b| b.cmp(a));
        new_folders.iter().for_each(|folder| drop(fs::remove_dir(folder)));
    })?;
    for (own, &(path, bytes)) in drafts.into_iter().zip(files) {
        let outcome = match own {
            Some(own) => put_in_place(own, &destination(path), bytes),
            None => File::options().append(true).open(path).and_then(|mut stream| stream.write_all(bytes)),
        };
        outcome.map_err(|error| cannot_write(path, error))?;
    }
    Ok(())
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

/// Writes a file that does not exist yet. Returns false, and writes nothing, if the name is taken.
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
