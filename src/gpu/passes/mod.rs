//! Holds one module for each render or compute pass, named after its shader.

pub mod backdrop;
pub mod color;
pub mod edges;
pub mod observer;
pub mod peel;
pub mod prefilter;
pub mod shadow_map;
pub mod sky;
pub mod traverse;
