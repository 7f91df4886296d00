//! Images on surfaces, decoded when something first shows them.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{LazyLock, OnceLock};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, failed};
use crate::panics;
use crate::warnings::Warnings;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Alpha {
    Opaque,
    /// There is no surface where alpha is below this.
    Cutout(f32),
    Blend,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Sampler {
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Where a texel is larger than a pixel.
    pub magnify: Filter,
    pub minify: Filter,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Filter {
    #[default]
    Smooth,
    /// One texel of the full-size image, so that a palette or a map of labels gains no colour.
    Nearest,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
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

#[cfg(feature = "cli")]
impl Image {
    /// The one that these coordinates fall in.
    pub fn texel(&self, uv: glam::Vec2, sampler: Sampler) -> [u8; 4] {
        let [x, y] = [(0, self.width), (1, self.height)].map(|(axis, length)| {
            let wrapped = match sampler.wrap[axis] {
                Wrap::Repeat => uv[axis].rem_euclid(1.0),
                Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
                Wrap::Clamp => uv[axis],
            };
            ((wrapped * length as f32) as usize).min(length as usize - 1)
        });
        self.pixels[y * self.width as usize + x]
    }
}

/// What could be made of a texture's files.
#[derive(Default)]
pub struct Decoded {
    pub image: Option<Image>,
    pub faults: Vec<Error>,
}

impl From<Result<Image>> for Decoded {
    fn from(outcome: Result<Image>) -> Self {
        match outcome {
            Ok(image) => Self { image: Some(image), faults: Vec::new() },
            Err(fault) => Self { image: None, faults: vec![fault] },
        }
    }
}

pub struct Texture {
    decoded: LazyLock<Decoded, Box<dyn FnOnce() -> Decoded + Send>>,
    /// Known without decoding.
    has_alpha_channel: bool,
    likely_alpha: OnceLock<Alpha>,
}

// A decoder owns all that it touches, and a panic in it becomes a fault.
impl UnwindSafe for Texture {}
impl RefUnwindSafe for Texture {}

impl Texture {
    pub fn new<D: Into<Decoded>>(
        has_alpha_channel: bool,
        decode: impl FnOnce() -> D + Send + 'static,
    ) -> Self {
        let decode = || match panics::catch(decode) {
            Ok(decoded) => decoded.into(),
            Err(panic) => Err(failed!("a texture could not be decoded: {panic}")).into(),
        };
        Self { decoded: LazyLock::new(Box::new(decode)), has_alpha_channel, likely_alpha: OnceLock::new() }
    }

    pub fn decoded(&self) -> &Decoded {
        &self.decoded
    }

    pub fn image(&self) -> Option<&Image> {
        self.decoded.image.as_ref()
    }

    /// This never decodes it.
    pub fn is_known_damaged(&self) -> bool {
        LazyLock::get(&self.decoded).is_some_and(|decoded| decoded.image.is_none())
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

    /// Decodes it, and warns of what was wrong.
    pub fn check(&self, warnings: &mut Warnings) {
        for fault in &self.decoded.faults {
            Self::warn_of(fault, warnings);
        }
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
