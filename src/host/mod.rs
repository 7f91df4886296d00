//! What the desktop window and the web page share: winit's events in, and the lab's frames out.
//!
//! Each of the two owns an event loop, loads models in its own way, and carries out a [`Session`]'s errands.

mod jobs;
mod keyboard;
mod painter;
mod pictures;
mod proxy;
mod screen;
mod session;

pub use proxy::Proxies;
pub use screen::{Screen, create_surface};
pub use session::{Errand, Session, picture_stem};
