//! Holds the code that the desktop window and the web page share. It takes winit's events, and draws the lab's frames.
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
