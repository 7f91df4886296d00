//! The software driver that a Linux wheel carries.

use std::path::PathBuf;
use std::sync::{Once, OnceLock};

use libloading::Library;
use pyo3::prelude::*;

const LOADER: &str = "libvulkan.so.1";

static FOLDER: OnceLock<PathBuf> = OnceLock::new();

/// Nothing in `folder` is touched unless the system turns out to have no adapter.
#[pyfunction]
pub fn offer_driver(folder: PathBuf) {
    FOLDER.get_or_init(|| folder);
    nearfar::binding::set_last_resort(put_in_reach);
}

fn put_in_reach() {
    static DONE: Once = Once::new();
    let Some(folder) = FOLDER.get() else { return };
    DONE.call_once(|| {
        // SAFETY: this is the loader that wgpu would load. Kept open, it is what wgpu finds by its name.
        std::mem::forget(unsafe { Library::new(folder.join(LOADER)) });
        // A loader that was open before may be of any age, and they differ in which they read.
        for name in ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"] {
            // SAFETY: the loader can be told in no other way, and this is no worse than `os.environ`'s own.
            unsafe { std::env::set_var(name, folder.join("lavapipe.json")) };
        }
    });
}
