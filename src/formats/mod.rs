//! Files in and out, one module to a format. Each format's conventions end here.

pub mod cameras;
#[cfg(feature = "cli")]
pub mod cloud;
pub mod environment;
pub mod files;
mod foreign;
mod gzip;
mod headers;
pub mod images;
mod inputs;
#[cfg(feature = "cli")]
pub mod mark;
pub mod model;
pub mod names;
#[cfg(any(feature = "cli", feature = "window"))]
pub mod output;
pub mod paths;
pub mod photos;
mod progress;
pub mod raster;
mod table;
pub mod text;

pub use inputs::Inputs;
pub use progress::Progress;
