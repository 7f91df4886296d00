//! A GPU renderer built round the perspective projection matrix.
//!
//! ```no_run
//! use nearfar::{Camera, Outputs, Renderer, Scene};
//!
//! let scene = Scene::teapot()?;
//! let camera = Camera::perspective(640, 480, 60.0)?.looking_at([4.0, 4.0, 8.0], [0.0, 1.5, 0.0], [0.0, 1.0, 0.0])?;
//! let frame = Renderer::new(&scene)?.render(&camera, Outputs::COLOR | Outputs::DEPTH)?;
//! println!("the middle pixel is {} away", frame.depth()[240 * 640 + 320]);
//! # Ok::<(), nearfar::Error>(())
//! ```
//!
//! With `default-features = false`, neither the window nor the command line is built.

// The library alone leaves unused what only the window and the commands call.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]
#![deny(unsafe_code)]

mod api;
mod batch;
mod camera;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod explain;
mod formats;
mod framing;
#[cfg(any(test, fuzzing))]
mod fuzzing;
mod gpu;
mod panics;
mod render;
mod scene;
#[cfg(feature = "window")]
mod viewer;
mod warnings;
mod words;

pub use api::{Camera, Frame, Outputs, Renderer, Scene};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use error::{Error, ErrorKind};
#[cfg(fuzzing)]
pub use fuzzing::fuzz;
