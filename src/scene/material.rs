//! Defines materials, which follow glTF's metallic-roughness model.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::texture::{Alpha, Sampler, TexelMask, Texture};

/// Names a material's textures other than its base colour. Their channels are used as in glTF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapKind {
    Emissive,
    /// Green is roughness, and blue is metalness.
    MetallicRoughness,
    /// The normal map is in tangent space, with green pointing up the image.
    Normal,
    /// Red is the fraction of ambient light that reaches the surface.
    Occlusion,
}

impl MapKind {
    pub const ALL: [Self; 4] = [Self::Emissive, Self::MetallicRoughness, Self::Normal, Self::Occlusion];
}

#[derive(Clone, Debug)]
pub struct Map {
    pub texture: Arc<Texture>,
    pub sampler: Sampler,
}

#[derive(Clone, Debug)]
pub struct Material {
    /// The base colour is linear, with straight alpha. It multiplies the texture and the vertex colours.
    pub color: Vec4,
    pub texture: Option<Arc<Texture>>,
    pub sampler: Sampler,
    /// There is one slot for each [`MapKind`].
    pub maps: [Option<Map>; 4],
    /// This is the emitted light, which is linear and is added after shading. It multiplies the emissive map.
    pub emissive: Vec3,
    /// This multiplies how far the normal map tilts the normal.
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    /// This multiplies the vertex colours in pyrender's shading, where they may be above 1.
    pub vertex_color_scale: f32,
    /// This is the alpha mode. It is `None` if the format has none, and the texture's alpha then decides.
    pub alpha: Option<Alpha>,
    /// Metalness and roughness run from 0 to 1, and multiply their map, as in glTF. The default lights ignore them.
    pub metallic: f32,
    pub roughness: f32,
    /// This is true if the source states a metalness or a roughness. The material is then lit by the studio
    /// environment by default.
    pub is_physical: bool,
    /// A double-sided material is drawn from behind even when back faces are culled.
    pub is_double_sided: bool,
    /// An unlit material is drawn without shading, since its colours already include lighting, as a scan's do.
    pub unlit: bool,
    /// This is the material's index in its mesh's `material_names`.
    pub number: Option<usize>,
}

impl Material {
    /// This warm light grey is used for a model that has no colours of its own.
    pub const CLAY: Vec4 = Vec4::new(0.68, 0.64, 0.58, 1.0);

    pub const USUAL_ROUGHNESS: f32 = 0.6;

    pub fn plain(color: Vec4) -> Self {
        let alpha = if color.w < 1.0 { Alpha::Blend } else { Alpha::Opaque };
        Self {
            color,
            texture: None,
            emissive: Vec3::ZERO,
            maps: Default::default(),
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            vertex_color_scale: 1.0,
            is_physical: false,
            sampler: Sampler::default(),
            alpha: Some(alpha),
            metallic: 0.0,
            roughness: Self::USUAL_ROUGHNESS,
            is_double_sided: false,
            unlit: false,
            number: None,
        }
    }

    /// Returns the material for a mesh that has none. With vertex colours it is white, so that they show unchanged.
    pub fn fallback(has_vertex_colors: bool) -> Self {
        Self::plain(if has_vertex_colors { Vec4::ONE } else { Self::CLAY })
    }

    /// Returns the map, unless it is absent or could not be decoded.
    pub fn map(&self, kind: MapKind) -> Option<&Map> {
        self.maps[kind as usize].as_ref().filter(|map| !map.texture.is_known_damaged())
    }

    /// Removes a map that cannot be used, together with its factors. Those are usually 1, which alone would make the
    /// whole surface glow, or turn it to metal.
    pub fn drop_map(&mut self, kind: MapKind) {
        self.maps[kind as usize] = None;
        match kind {
            MapKind::Emissive => self.emissive = Vec3::ZERO,
            MapKind::MetallicRoughness => (self.metallic, self.roughness) = (0.0, Self::USUAL_ROUGHNESS),
            MapKind::Normal | MapKind::Occlusion => {}
        }
    }

    /// Removes every texture, for a mesh that has no texture coordinates.
    pub fn drop_textures(&mut self) {
        self.texture = None;
        for kind in MapKind::ALL {
            if self.maps[kind as usize].is_some() {
                self.drop_map(kind);
            }
        }
    }

    /// Returns the alpha mode. This may decode the texture.
    pub fn alpha(&self) -> Alpha {
        self.alpha
            .unwrap_or_else(|| self.texture.as_ref().map_or(Alpha::Opaque, |texture| texture.likely_alpha()))
    }

    /// Returns the base colour texture, if its alpha may cut holes in the surface. This decodes nothing.
    fn alpha_texture(&self) -> Option<&Arc<Texture>> {
        self.texture.as_ref().filter(|texture| match self.alpha {
            Some(Alpha::Opaque) => false,
            Some(Alpha::Cutout(_)) => true,
            Some(Alpha::Blend) | None => texture.has_alpha_channel(),
        })
    }

    /// Returns a mask of the solid texels, or `None` if all are solid. This may decode the texture.
    pub fn texel_mask(&self) -> Option<Arc<TexelMask>> {
        self.alpha_texture()?.mask(|| match self.alpha() {
            Alpha::Opaque => 0,
            Alpha::Cutout(cutoff) => {
                (0..255).find(|&alpha| self.color.w * (f32::from(alpha) / 255.0) >= cutoff).unwrap_or(255)
            }
            Alpha::Blend => 1,
        })
    }

    /// Returns the material's textures. Without `shows_color`, it returns only one whose alpha may cut holes.
    pub fn textures(&self, shows_color: bool) -> impl Iterator<Item = &Arc<Texture>> {
        let base = if shows_color { self.texture.as_ref() } else { self.alpha_texture() };
        base.into_iter()
            .chain(self.maps.iter().flatten().map(|map| &map.texture).filter(move |_| shows_color))
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::fallback(false)
    }
}
