use std::fmt;
use std::sync::Arc;

use glam::{Vec3, Vec4};

#[derive(Clone, Debug)]
pub struct Material {
    /// Linear, with straight alpha. It multiplies the texture and the vertex colours.
    pub color: Vec4,
    pub texture: Option<Arc<Texture>>,
    /// The light that it gives off: linear, and added after shading. It multiplies its own texture.
    pub emissive: Vec3,
    pub emissive_texture: Option<Arc<Texture>>,
    /// For both textures.
    pub sampler: Sampler,
    pub alpha: Alpha,
    /// Its colours already hold the light, as a scan's do.
    pub unlit: bool,
}

impl Material {
    /// A warm light grey, for a model that has no colours of its own.
    pub const CLAY: Vec4 = Vec4::new(0.68, 0.64, 0.58, 1.0);

    pub fn plain(color: Vec4) -> Self {
        let alpha = if color.w < 1.0 { Alpha::Blend } else { Alpha::Opaque };
        Self {
            color,
            texture: None,
            emissive: Vec3::ZERO,
            emissive_texture: None,
            sampler: Sampler::default(),
            alpha,
            unlit: false,
        }
    }

    /// What a mesh without a material gets: white lets its vertex colours through unchanged.
    pub fn fallback(has_vertex_colors: bool) -> Self {
        Self::plain(if has_vertex_colors { Vec4::ONE } else { Self::CLAY })
    }
}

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
pub struct Texture {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 4]>,
}

impl Texture {
    /// How to treat alpha where the format does not say. Foliage is nearly all solid or clear, and
    /// sorts badly when blended; glass is mostly in between.
    pub fn likely_alpha(&self) -> Alpha {
        let count =
            |range: std::ops::Range<u8>| self.pixels.iter().filter(|pixel| range.contains(&pixel[3])).count();
        match (count(0..25), count(25..230)) {
            (0, 0) => Alpha::Opaque,
            (clear, partial) if partial > clear && partial * 10 > self.pixels.len() => Alpha::Blend,
            _ => Alpha::Cutout(0.5),
        }
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Texture({}x{})", self.width, self.height)
    }
}
