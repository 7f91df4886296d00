//! There is a file for each pass, named as its shader is.

pub mod backdrop;
pub mod color;
pub mod edges;
pub mod observer;
pub mod peel;
pub mod prefilter;
pub mod shadow_map;
pub mod sky;
pub mod traverse;
