//! How a surface looks.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::texture::{Alpha, Sampler, TexelMask, Texture};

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
    /// `None` where the format leaves it to the texture.
    pub alpha: Option<Alpha>,
    /// Both from 0 to 1, as in glTF. Only a scene's own lights show them.
    pub metallic: f32,
    pub roughness: f32,
    /// Its back is drawn even where backs are culled.
    pub is_double_sided: bool,
    /// Its colours already hold the light, as a scan's do.
    pub unlit: bool,
    /// Its place among its mesh's `material_names`.
    pub number: Option<usize>,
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
            alpha: Some(alpha),
            metallic: 0.0,
            roughness: 0.6,
            is_double_sided: false,
            unlit: false,
            number: None,
        }
    }

    /// What a mesh without a material gets: white lets its vertex colours through unchanged.
    pub fn fallback(has_vertex_colors: bool) -> Self {
        Self::plain(if has_vertex_colors { Vec4::ONE } else { Self::CLAY })
    }

    /// This may decode the texture.
    pub fn alpha(&self) -> Alpha {
        self.alpha
            .unwrap_or_else(|| self.texture.as_ref().map_or(Alpha::Opaque, |texture| texture.likely_alpha()))
    }

    /// Returns its texture, if that may make holes in the surface. This decodes nothing.
    fn alpha_texture(&self) -> Option<&Arc<Texture>> {
        self.texture.as_ref().filter(|texture| match self.alpha {
            Some(Alpha::Opaque) => false,
            Some(Alpha::Cutout(_)) => true,
            Some(Alpha::Blend) | None => texture.has_alpha_channel(),
        })
    }

    /// Returns the texels at which there is a surface, unless that is all of them. This may decode the texture.
    pub fn texel_mask(&self) -> Option<Arc<TexelMask>> {
        self.alpha_texture()?.mask(|| match self.alpha() {
            Alpha::Opaque => 0,
            Alpha::Cutout(cutoff) => {
                (0..255).find(|&alpha| self.color.w * (f32::from(alpha) / 255.0) >= cutoff).unwrap_or(255)
            }
            Alpha::Blend => 1,
        })
    }

    /// Returns its textures; without `shows_color`, only one that may make holes.
    pub fn textures(&self, shows_color: bool) -> impl Iterator<Item = &Arc<Texture>> {
        let base = if shows_color { self.texture.as_ref() } else { self.alpha_texture() };
        base.into_iter().chain(self.emissive_texture.iter().filter(move |_| shows_color))
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::fallback(false)
    }
}
