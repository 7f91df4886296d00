//! Reads and writes files, with one module for each format. Each format's conventions are converted here, and go no
//! further.

pub mod cameras;
pub mod cloud;
pub mod environment;
pub mod files;
mod foreign;
mod gzip;
mod headers;
pub mod images;
mod inputs;
pub mod mark;
pub mod model;
pub mod names;
pub mod output;
pub mod paths;
pub mod photos;
mod progress;
pub mod raster;
pub mod storage;
mod table;
pub mod text;

pub use inputs::Inputs;
pub use progress::Progress;
