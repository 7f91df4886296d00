//! The only module that creates, replaces or removes a file.
//!
//! A job hands its files to a [`Gate`], which checks all of them before it writes the first byte. The rules are
//! in docs/commands.md, under "What is replaced".

#[cfg(feature = "cli")]
mod clashes;
mod drafts;
#[cfg(feature = "cli")]
mod gate;
#[cfg(feature = "cli")]
mod sweep;

#[cfg(feature = "cli")]
pub use clashes::Destinations;
#[cfg(feature = "window")]
pub use drafts::write_new;
#[cfg(feature = "cli")]
pub use gate::{Gate, Naming, Obstacle, Planned};
#[cfg(feature = "cli")]
pub use sweep::remove_abandoned_drafts;
