//! Images on surfaces, decoded when something first shows them.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{LazyLock, OnceLock};

use crate::error::{Error, Result};
use crate::warnings::Warnings;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    Opaque,
    /// There is no surface where alpha is below this.
    Cutout(f32),
    Blend,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampler {
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Where a texel is larger than a pixel.
    pub magnify: Filter,
    pub minify: Filter,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    #[default]
    Smooth,
    /// One texel of the full-size image, so that a palette or a map of labels gains no colour.
    Nearest,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

/// sRGB with straight alpha, from the top row down. Texture coordinate (0, 0) is its top left.
#[derive(Clone)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 4]>,
}

pub struct Texture {
    image: LazyLock<Result<Image>, Box<dyn FnOnce() -> Result<Image> + Send>>,
    /// Known without decoding.
    has_alpha_channel: bool,
    likely_alpha: OnceLock<Alpha>,
}

// A decoder owns all that it touches, and a panic in it poisons the lock.
impl UnwindSafe for Texture {}
impl RefUnwindSafe for Texture {}

impl Texture {
    pub fn new(has_alpha_channel: bool, decode: impl FnOnce() -> Result<Image> + Send + 'static) -> Self {
        Self { image: LazyLock::new(Box::new(decode)), has_alpha_channel, likely_alpha: OnceLock::new() }
    }

    pub fn image(&self) -> Result<&Image, &Error> {
        self.image.as_ref()
    }

    /// This never decodes it.
    pub fn is_known_damaged(&self) -> bool {
        LazyLock::get(&self.image).is_some_and(Result::is_err)
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.has_alpha_channel
    }

    /// How to treat alpha where the format does not say. Foliage is nearly all solid or clear, and
    /// sorts badly when blended; glass is mostly in between.
    pub fn likely_alpha(&self) -> Alpha {
        if !self.has_alpha_channel {
            return Alpha::Opaque;
        }
        *self.likely_alpha.get_or_init(|| {
            let pixels = self.image().map_or(&[][..], |image| &image.pixels);
            let count =
                |range: std::ops::Range<u8>| pixels.iter().filter(|pixel| range.contains(&pixel[3])).count();
            match (count(0..25), count(25..230)) {
                (0, 0) => Alpha::Opaque,
                (clear, partial) if partial > clear && partial * 10 > pixels.len() => Alpha::Blend,
                _ => Alpha::Cutout(0.5),
            }
        })
    }

    /// A texture that cannot be had is no reason to refuse its model.
    pub fn warn_of(fault: &Error, warnings: &mut Warnings) {
        warnings.add("unreadable textures", || format!("{fault}; drawn without this texture"));
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Texture")
    }
}
