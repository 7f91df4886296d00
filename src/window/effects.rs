//! Carries out the effects that touch files: saving a picture, and choosing models.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::loading::{Message, Post};
use crate::error::{Result, failed};
use crate::formats::model::EXTENSIONS;
use crate::formats::{environment, output};
use crate::host::picture_stem;
use crate::lab::State;

/// Saves it in the current folder, under the first name that is free.
pub fn save_picture(state: &State, png: &[u8]) -> Result<PathBuf> {
    loop {
        let path = free_picture_name(state)?;
        if output::write_new(&path, png)? {
            return Ok(path);
        }
    }
}

/// The first in the current folder that no file has.
pub fn free_picture_name(state: &State) -> Result<PathBuf> {
    let name = picture_stem(state);
    (1..100_000)
        .map(|number| PathBuf::from(format!("{name}-{number:03}.png")))
        .find(|path| path.symlink_metadata().is_err())
        .ok_or_else(|| failed!("there is no free name left for {name}-N.png in this folder"))
}

/// The dialog is made here, as macOS requires, and waited for elsewhere.
pub fn choose_models(post: Post) {
    const QUICKER_THAN_ANYONE: Duration = Duration::from_millis(400);
    let extensions: Vec<_> = EXTENSIONS
        .iter()
        .chain(&environment::EXTENSIONS)
        .flat_map(|extension| [extension.to_string(), extension.to_uppercase()])
        .collect();
    let mut dialog = rfd::AsyncFileDialog::new();
    // macOS merges all filters into one, in which `*` does not mean all files.
    if !cfg!(target_os = "macos") {
        dialog = dialog.add_filter("Models", &extensions).add_filter("All files", &["*"]);
    }
    let dialog = dialog.pick_files();
    std::thread::spawn(move || {
        let opened = Instant::now();
        let paths: Vec<PathBuf> =
            pollster::block_on(dialog).unwrap_or_default().iter().map(|file| file.path().into()).collect();
        let never_opened = paths.is_empty() && opened.elapsed() < QUICKER_THAN_ANYONE;
        let no_dialog =
            || failed!("this desktop has no file dialog; install zenity, or drop a file on the window");
        post.send(Message::Chosen(if never_opened { Err(no_dialog()) } else { Ok(paths) }));
    });
}
