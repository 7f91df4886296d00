//! Images on surfaces, decoded when something first shows them, and let go once a device has them.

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
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Where a texel is larger than a pixel.
    pub magnify: Filter,
    pub minify: Filter,
}

impl Sampler {
    /// Takes OpenGL's codes for the wrapping along u and v, and for the two filters. One that asks for mipmaps accepts
    /// blending, so it is smooth.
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

impl Image {
    /// Foliage is nearly all solid or clear, and sorts badly when blended; glass is mostly in between.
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

/// A bit for each texel, along the rows, which is set where alpha reaches some threshold.
pub struct TexelMask {
    pub size: [u32; 2],
    words: Vec<u64>,
}

impl TexelMask {
    /// Returns `None` if every texel reaches it.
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

/// What could be made of a texture's files.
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

/// What the first decoding showed. It outlasts the pixels.
struct Findings {
    is_whole: bool,
    likely_alpha: Alpha,
    faults: Vec<Error>,
}

pub struct Texture {
    decode: Box<dyn Fn() -> Decoded + Send + Sync>,
    /// Until [`Texture::let_go`].
    held: Mutex<Option<Arc<Image>>>,
    findings: OnceLock<Findings>,
    /// These are kept by their least alpha.
    masks: Mutex<HashMap<u8, Option<Arc<TexelMask>>>>,
    /// Known without decoding.
    has_alpha_channel: bool,
}

// A decoder owns all that it touches, and a panic in it becomes a fault.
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
            findings: OnceLock::new(),
            masks: Mutex::default(),
            has_alpha_channel,
        }
    }

    /// Decodes it, unless it is held or known to be damaged.
    pub fn image(&self) -> Option<Arc<Image>> {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        if held.is_none() && !self.is_known_damaged() {
            let Decoded { image, faults } = (self.decode)();
            self.findings.get_or_init(|| {
                let with_alpha = image.as_deref().filter(|_| self.has_alpha_channel);
                let likely_alpha = with_alpha.map_or(Alpha::Opaque, Image::likely_alpha);
                Findings { is_whole: image.is_some(), likely_alpha, faults }
            });
            *held = image;
        }
        held.clone()
    }

    /// Returns which texels reach the alpha that `least_alpha` gives, unless they all do. The pixels are held
    /// afterwards only if they were before.
    pub fn mask(&self, least_alpha: impl FnOnce() -> u8) -> Option<Arc<TexelMask>> {
        let mut masks = self.masks.lock().unwrap_or_else(PoisonError::into_inner);
        let was_held = self.held.lock().is_ok_and(|held| held.is_some());
        let make = |&least: &u8| (least > 0).then(|| TexelMask::new(&*self.image()?, least))?.map(Arc::new);
        let mask = masks.entry(least_alpha()).or_insert_with_key(make).clone();
        if !was_held {
            self.let_go();
        }
        mask
    }

    /// Frees the pixels. They are decoded again if they are asked for.
    pub fn let_go(&self) {
        *self.held.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn findings(&self) -> &Findings {
        if self.findings.get().is_none() {
            self.image();
        }
        self.findings.wait()
    }

    /// This decodes it, the first time.
    pub fn faults(&self) -> &[Error] {
        &self.findings().faults
    }

    /// This never decodes it.
    pub fn is_known_damaged(&self) -> bool {
        self.findings.get().is_some_and(|findings| !findings.is_whole)
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.has_alpha_channel
    }

    /// How to treat alpha where the format does not say.
    pub fn likely_alpha(&self) -> Alpha {
        if self.has_alpha_channel { self.findings().likely_alpha } else { Alpha::Opaque }
    }

    /// Warns of what is wrong with it.
    pub fn check(&self, warnings: &mut Warnings) {
        for fault in self.faults() {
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
