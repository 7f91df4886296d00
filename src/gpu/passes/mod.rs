//! A file for each pass, named as its shader is.

#[cfg(feature = "window")]
pub mod backdrop;
pub mod color;
#[cfg(feature = "window")]
pub mod observer;
#[cfg(any(feature = "cli", feature = "window"))]
pub mod peel;
pub mod pyrender;
pub mod surface;
