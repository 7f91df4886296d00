//! Files in and out, one module to a format. Each format's conventions end here.

pub mod atomic;
pub mod cameras;
pub mod files;
pub mod images;
pub mod model;
mod progress;
pub mod text;
mod warnings;

pub use progress::Progress;
pub use warnings::Warnings;
