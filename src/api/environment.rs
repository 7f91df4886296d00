//! Defines the public `Environment`.

use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::formats::environment;
use crate::scene::{self, Panorama};

/// Light from all round, as an equirectangular panorama. Its top is +Y, its middle is +X, and +Z is a quarter to the right.
#[derive(Clone, Debug)]
pub struct Environment(pub(super) Arc<scene::Environment>);

impl Environment {
    /// Returns the built-in photographic studio.
    pub fn studio() -> Self {
        Self(scene::Environment::studio())
    }

    /// Reads an `.hdr` or `.exr` file. The name `studio` gives the built-in one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        environment::open(path.as_ref()).map(Self)
    }

    /// Takes linear radiance, along rows from the top.
    pub fn from_pixels(width: u32, height: u32, pixels: Vec<[f32; 3]>) -> Result<Self> {
        let panorama =
            Panorama { width: width as usize, height: height as usize, pixels: bytemuck::cast_vec(pixels) };
        scene::Environment::new(panorama).map(|own| Self(own.into()))
    }
}
