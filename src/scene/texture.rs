//! Defines textures. Each is decoded when it is first needed, and its pixels are freed once they are on the GPU.

use std::collections::HashMap;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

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
    /// These are the wrap modes along u and along v.
    pub wrap: [Wrap; 2],
    /// This filter is used where a texel is larger than a pixel.
    pub magnify: Filter,
    pub minify: Filter,
}

impl Sampler {
    /// Creates a sampler from OpenGL's codes for the two wrap modes and the two filters. Any filter that uses mipmaps
    /// counts as smooth.
    pub fn from_opengl([wrap_u, wrap_v, magnify, minify]: [u32; 4]) -> Self {
        const NEAREST: u32 = 9728;
        const CLAMP_TO_EDGE: u32 = 33_071;
        const MIRRORED_REPEAT: u32 = 33_648;
        let filter = |code: u32| if code == NEAREST { Filter::Nearest } else { Filter::Smooth };
        let wrap = [wrap_u, wrap_v].map(|code| match code {
            CLAMP_TO_EDGE => Wrap::Clamp,
            MIRRORED_REPEAT => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        Self { wrap, magnify: filter(magnify), minify: filter(minify) }
    }

    /// Returns the index of the texel that these coordinates fall in, for an image of this width and height.
    pub fn texel_at(self, uv: glam::DVec2, size: [u32; 2]) -> usize {
        let [x, y] = [0, 1].map(|axis| {
            let wrapped = match self.wrap[axis] {
                Wrap::Repeat => uv[axis].rem_euclid(1.0),
                Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
                Wrap::Clamp => uv[axis],
            };
            ((wrapped * f64::from(size[axis])) as usize).min(size[axis] as usize - 1)
        });
        y * size[0] as usize + x
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Filter {
    #[default]
    Smooth,
    /// The nearest texel of the full-size image is used, so that a palette or a label map gains no blended colours.
    Nearest,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

/// Holds sRGB pixels with straight alpha, from the top row down. Texture coordinate (0, 0) is the top left corner.
#[derive(Clone)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    /// Guesses the alpha mode. Mostly solid or transparent texels suggest foliage, which sorts badly when blended.
    /// Values in between suggest glass.
    fn likely_alpha(&self) -> Alpha {
        let count =
            |range: std::ops::Range<u8>| self.pixels.iter().filter(|pixel| range.contains(&pixel[3])).count();
        match (count(0..25), count(25..230)) {
            (0, 0) => Alpha::Opaque,
            (clear, partial) if partial > clear && partial * 10 > self.pixels.len() => Alpha::Blend,
            _ => Alpha::Cutout(0.5),
        }
    }
}

/// Holds one bit for each texel, in row-major order, which is set where alpha reaches a threshold.
pub struct TexelMask {
    pub size: [u32; 2],
    words: Vec<u64>,
}

impl TexelMask {
    /// Returns `None` if every texel reaches `least_alpha`.
    fn new(image: &Image, least_alpha: u8) -> Option<Self> {
        let word = |pixels: &[[u8; 4]]| {
            let holes =
                pixels.iter().enumerate().map(|(bit, pixel)| u64::from(pixel[3] < least_alpha) << bit);
            !holes.fold(0, |word, hole| word | hole)
        };
        let words: Vec<u64> = image.pixels.chunks(64).map(word).collect();
        words
            .iter()
            .any(|&word| word != u64::MAX)
            .then_some(Self { size: [image.width, image.height], words })
    }

    pub fn has(&self, texel: usize) -> bool {
        self.words[texel / 64] >> (texel % 64) & 1 == 1
    }
}

/// Holds the result of decoding a texture's files.
#[derive(Default)]
pub struct Decoded {
    pub image: Option<Arc<Image>>,
    pub faults: Vec<Error>,
}

impl<I: Into<Arc<Image>>> From<Result<I>> for Decoded {
    fn from(outcome: Result<I>) -> Self {
        match outcome {
            Ok(image) => Self { image: Some(image.into()), faults: Vec::new() },
            Err(fault) => Self { image: None, faults: vec![fault] },
        }
    }
}

/// Holds what was learnt from the first decoding. It is kept after the pixels are freed.
struct DecodeSummary {
    is_whole: bool,
    likely_alpha: Alpha,
    faults: Vec<Error>,
}

pub struct Texture {
    decode: Box<dyn Fn() -> Decoded + Send + Sync>,
    /// The pixels are held here until [`Texture::free_pixels`] is called.
    held: Mutex<Option<Arc<Image>>>,
    summary: OnceLock<DecodeSummary>,
    /// This caches the masks. The key is the alpha threshold.
    masks: Mutex<HashMap<u8, Option<Arc<TexelMask>>>>,
    /// This is known from the file's header, without decoding.
    has_alpha_channel: bool,
}

// A decoder owns all the data that it touches, and a panic in it is reported as an error.
impl UnwindSafe for Texture {}
impl RefUnwindSafe for Texture {}

impl Texture {
    pub fn new<D: Into<Decoded>>(
        has_alpha_channel: bool,
        decode: impl Fn() -> D + Send + Sync + 'static,
    ) -> Self {
        let decode = move || match panics::catch(&decode) {
            Ok(decoded) => decoded.into(),
            Err(panic) => {
                Decoded { image: None, faults: vec![failed!("a texture could not be decoded: {panic}")] }
            }
        };
        Self {
            decode: Box::new(decode),
            held: Mutex::default(),
            summary: OnceLock::new(),
            masks: Mutex::default(),
            has_alpha_channel,
        }
    }

    /// Returns the pixels, decoding them unless they are in memory or known to be damaged.
    pub fn image(&self) -> Option<Arc<Image>> {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        if held.is_none() && !self.is_known_damaged() {
            let Decoded { image, faults } = (self.decode)();
            self.summary.get_or_init(|| {
                let with_alpha = image.as_deref().filter(|_| self.has_alpha_channel);
                let likely_alpha = with_alpha.map_or(Alpha::Opaque, Image::likely_alpha);
                DecodeSummary { is_whole: image.is_some(), likely_alpha, faults }
            });
            *held = image;
        }
        held.clone()
    }

    /// Returns a mask of the texels whose alpha reaches `least_alpha`, or `None` if all do. If the pixels had to be
    /// decoded for this, they are freed again.
    pub fn mask(&self, least_alpha: impl FnOnce() -> u8) -> Option<Arc<TexelMask>> {
        let mut masks = self.masks.lock().unwrap_or_else(PoisonError::into_inner);
        let was_held = self.held.lock().is_ok_and(|held| held.is_some());
        let make = |&least: &u8| (least > 0).then(|| TexelMask::new(&*self.image()?, least))?.map(Arc::new);
        let mask = masks.entry(least_alpha()).or_insert_with_key(make).clone();
        if !was_held {
            self.free_pixels();
        }
        mask
    }

    /// Frees the pixels. They are decoded again if they are asked for.
    pub fn free_pixels(&self) {
        *self.held.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn summary(&self) -> &DecodeSummary {
        if self.summary.get().is_none() {
            self.image();
        }
        self.summary.wait()
    }

    /// Returns the errors from decoding. The first call decodes the texture.
    pub fn faults(&self) -> &[Error] {
        &self.summary().faults
    }

    /// Returns whether an earlier decoding failed. This never decodes the texture.
    pub fn is_known_damaged(&self) -> bool {
        self.summary.get().is_some_and(|summary| !summary.is_whole)
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.has_alpha_channel
    }

    /// Guesses the alpha mode, for formats that do not state one.
    pub fn likely_alpha(&self) -> Alpha {
        if self.has_alpha_channel { self.summary().likely_alpha } else { Alpha::Opaque }
    }

    /// Decodes the texture, and adds a warning for each error.
    pub fn check(&self, warnings: &mut Warnings) {
        for fault in self.faults() {
            Self::warn_of(fault, warnings);
        }
    }

    /// Reports a texture's error as a warning, since a missing or damaged texture is no reason to refuse its model.
    pub fn warn_of(fault: &Error, warnings: &mut Warnings) {
        warnings.add("unreadable textures", || format!("{fault}; drawn without this texture"));
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Texture")
    }
}
