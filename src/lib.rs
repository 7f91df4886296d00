//! A GPU renderer built round the perspective projection matrix.
//!
#![doc = include_str!("../docs/library.md")]
#![deny(unsafe_code)]
#![warn(missing_docs)]
// Dead code is linted in the build that has the command line and the window.
#![cfg_attr(not(all(feature = "cli", feature = "window")), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "cli")]
mod batch;
mod bvh;
mod camera;
#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod explain;
mod formats;
mod framing;
#[cfg(any(test, fuzzing))]
mod fuzzing;
mod gpu;
#[cfg(any(feature = "window", feature = "web"))]
mod host;
#[cfg(any(feature = "window", feature = "web"))]
mod lab;
mod panics;
mod render;
mod scene;
mod warnings;
#[cfg(all(feature = "web", target_family = "wasm"))]
mod web;
#[cfg(feature = "window")]
mod window;
mod words;

#[cfg(all(feature = "cli", feature = "window"))]
#[doc(hidden)]
pub use api::binding;
pub use api::{
    Camera, CameraOptions, Environment, Frame, Light, Mesh, MeshBuilder, Object, Outputs, Renderer, Report,
    Scene, explain,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{quieting_variable, run as run_command_line};
pub use error::{Error, ErrorKind};
pub use framing::PoseFrame;
#[cfg(fuzzing)]
pub use fuzzing::fuzz;
