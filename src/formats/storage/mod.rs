//! Abstracts where files are read from: the disk or, in a browser, the files that the user has given to the page.

#[cfg(not(target_family = "wasm"))]
mod disk;
mod entry;
#[cfg(target_family = "wasm")]
mod memory;

#[cfg(not(target_family = "wasm"))]
pub use disk::{list, look_up, read, real_path};
pub use entry::Entry;
#[cfg(target_family = "wasm")]
pub use memory::{list, look_up, read, real_path, replace_all};
