//! Removes the temporary files that a killed run left behind.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::drafts::{DRAFT_END, DRAFT_START, draft_tag};
use crate::formats::{files, paths};

/// Removes the drafts of these files, and of no others. A draft whose writer is still at work stays.
pub fn remove_abandoned_drafts(outputs: impl Iterator<Item = PathBuf>) {
    let mut drafts_by_folder: HashMap<PathBuf, HashMap<u64, Vec<PathBuf>>> = HashMap::new();
    for path in outputs.map(|path| paths::destination(&path)) {
        let drafts = drafts_by_folder
            .entry(files::folder_of(&path).into())
            .or_insert_with_key(|folder| drafts_in(folder));
        for draft in drafts.remove(&draft_tag(&path)).into_iter().flatten() {
            if File::open(&draft).is_ok_and(|file| !matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
            {
                // Another run may have got there first.
                let _ = fs::remove_file(draft);
            }
        }
    }
}

/// The drafts in a folder, by the [`draft_tag`] of the file that each is a draft of.
fn drafts_in(folder: &Path) -> HashMap<u64, Vec<PathBuf>> {
    let tag_of = |path: &Path| {
        let name = path.file_name()?.to_str()?.strip_prefix(DRAFT_START)?.strip_suffix(DRAFT_END)?;
        u64::from_str_radix(name.split_once('-')?.0, 16).ok()
    };
    let mut drafts: HashMap<_, Vec<_>> = HashMap::new();
    for path in files::list(folder).unwrap_or_default() {
        if let Some(tag) = tag_of(&path) {
            drafts.entry(tag).or_default().push(path);
        }
    }
    drafts
}
