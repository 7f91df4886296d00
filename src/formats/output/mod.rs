//! The only module that creates, replaces or removes a file.
//!
//! A job hands its files to a [`Gate`], which checks all of them before it writes the first byte. The rules are
//! in docs/commands.md, under "What is replaced".

mod clashes;
mod drafts;
mod gate;
mod sweep;

pub use clashes::Destinations;
pub use drafts::write_new;
pub use gate::{Gate, Naming, Obstacle, Planned};
pub use sweep::remove_abandoned_drafts;
