//! glTF's base and emissive colours, and their textures.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::buffers::{Buffers, Uri};
use super::schema::{self, TextureUse, follow};
use crate::error::{Result, failed};
use crate::formats::images;
use crate::formats::model::loader::Loader;
use crate::scene::{Alpha, Filter, Material, Sampler, Texture, Wrap};

/// A material, and the texture coordinates that it reads if it has a texture.
pub struct MappedMaterial {
    pub material: Material,
    pub mapping: Option<Mapping>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

impl MappedMaterial {
    /// Emission goes with its texture: the factor alone is usually white, and would hide the model.
    pub fn drop_textures(&mut self) {
        self.material.texture = None;
        if self.material.emissive_texture.take().is_some() {
            self.material.emissive = Vec3::ZERO;
        }
    }
}

pub struct Materials<'a> {
    path: &'a Path,
    buffers: &'a Buffers<'a>,
    images: HashMap<usize, Option<Arc<Texture>>>,
}

impl<'a> Materials<'a> {
    pub fn new(path: &'a Path, buffers: &'a Buffers<'a>, loader: &mut Loader) -> Self {
        let uris = buffers.root.images.iter().filter_map(|image| image.uri.as_deref());
        for uri in uris.filter(|uri| !uri.starts_with("data:")) {
            if let Ok(Uri::File(name)) = Uri::parse(uri) {
                loader.mention(path, &[&name, uri]);
            }
        }
        Self { path, buffers, images: HashMap::new() }
    }

    pub fn get(
        &mut self,
        index: Option<usize>,
        has_vertex_colors: bool,
        loader: &mut Loader,
    ) -> MappedMaterial {
        let mut mapped = MappedMaterial { material: Material::fallback(has_vertex_colors), mapping: None };
        if let Some(Err(error)) = index.map(|index| self.fill(&mut mapped, index, loader)) {
            loader.warnings.add("missing materials and textures", || error.in_file(self.path).to_string());
        }
        mapped
    }

    fn fill(&mut self, mapped: &mut MappedMaterial, index: usize, loader: &mut Loader) -> Result<()> {
        let source = follow(&self.buffers.root.materials, index, "material")?;
        mapped.material.number = Some(index);
        let base = source.extensions.specular_glossiness.as_ref().unwrap_or(&source.pbr_metallic_roughness);
        mapped.material.color = base.factor.map_or(Vec4::ONE, Vec4::from).clamp(Vec4::ZERO, Vec4::ONE);
        // The texture that they multiply is not read, and without it they would make everything metal.
        if base.metallic_roughness_texture.is_none() && source.extensions.specular_glossiness.is_none() {
            mapped.material.metallic = base.metallic_factor.unwrap_or(1.0).clamp(0.0, 1.0);
            mapped.material.roughness = base.roughness_factor.unwrap_or(1.0).clamp(0.0, 1.0);
        }
        mapped.material.is_double_sided = source.double_sided;
        mapped.material.unlit = source.extensions.unlit.is_some();
        mapped.material.alpha = Some(match source.alpha_mode.as_deref() {
            Some("MASK") => Alpha::Cutout(source.alpha_cutoff.unwrap_or(0.5)),
            Some("BLEND") => Alpha::Blend,
            _ => Alpha::Opaque,
        });

        if let Some(usage) = &base.texture {
            mapped.material.texture = self.texture(usage, mapped, loader)?;
        }

        let strength = source.extensions.emissive.emissive_strength.unwrap_or(1.0);
        let emissive = (Vec3::from(source.emissive_factor) * strength).clamp(Vec3::ZERO, Vec3::splat(1e4));
        if emissive == Vec3::ZERO || mapped.material.unlit {
            return Ok(());
        }
        if let Some(usage) = &source.emissive_texture {
            if mapped.mapping.is_some_and(|own| own != mapping(usage)) {
                return Err(failed!(
                    "material {index}: emissiveTexture has other texture coordinates than the base colour; drawn without emission"
                ));
            }
            mapped.material.emissive_texture = self.texture(usage, mapped, loader)?;
            if mapped.material.emissive_texture.is_none() {
                return Ok(());
            }
        }
        mapped.material.emissive = emissive;
        Ok(())
    }

    /// The first texture that loads gives `mapped` its coordinates and its sampler.
    fn texture(
        &mut self,
        usage: &TextureUse,
        mapped: &mut MappedMaterial,
        loader: &mut Loader,
    ) -> Result<Option<Arc<Texture>>> {
        let root = self.buffers.root;
        let texture = follow(&root.textures, usage.index, "texture")?;
        let Some(number) = texture.source.or(texture.extensions.webp.source) else {
            let fault = match (texture.extensions.ktx2.source, texture.extensions.avif.source) {
                (Some(_), _) => "is KTX2 (KHR_texture_basisu), which is not read; export it as PNG",
                (_, Some(_)) => "is AVIF (EXT_texture_avif), which is not read; export it as PNG",
                _ => "has no image",
            };
            return Err(failed!("texture {} {fault}", usage.index));
        };
        if !self.images.contains_key(&number) {
            let loaded = self.load_image(follow(&root.images, number, "image")?, number, loader);
            self.images.insert(number, loaded);
        }
        if self.images[&number].is_some() && mapped.mapping.is_none() {
            mapped.mapping = Some(mapping(usage));
            mapped.material.sampler =
                texture.sampler.and_then(|index| root.samplers.get(index)).map(sampler).unwrap_or_default();
        }
        Ok(self.images[&number].clone())
    }

    fn load_image(&self, image: &schema::Image, number: usize, loader: &mut Loader) -> Option<Arc<Texture>> {
        let bytes = match (image.uri.as_deref().map(|uri| (uri, Uri::parse(uri))), image.buffer_view) {
            (Some((uri, Ok(Uri::File(name)))), _) => return loader.texture(self.path, &[&name, uri]),
            (Some((_, Ok(Uri::Embedded(bytes)))), _) => Ok(bytes),
            (Some((_, Err(error))), _) => Err(error),
            (None, Some(view)) => self.buffers.view(view).map(<[u8]>::to_vec),
            (None, None) => Err(failed!("it has no data")),
        };
        let place = format!("{}: image {number}", self.path.display());
        let bytes = bytes.map_err(|error| error.at(&place));
        loader.texture_or_warning(bytes.and_then(|bytes| images::texture(bytes, place)))
    }
}

fn mapping(usage: &TextureUse) -> Mapping {
    let Some(given) = &usage.extensions.transform else {
        return Mapping { set: usage.tex_coord, transform: Affine2::IDENTITY };
    };
    // glTF's angle is anticlockwise as seen, and v runs down.
    let (scale, angle) = (given.scale.map_or(Vec2::ONE, Vec2::from), -given.rotation);
    Mapping {
        set: given.tex_coord.unwrap_or(usage.tex_coord),
        transform: Affine2::from_scale_angle_translation(scale, angle, given.offset.into()),
    }
}

/// The numbers are OpenGL's. A filter that asks for mipmaps accepts blending, so it is smooth.
fn sampler(source: &schema::Sampler) -> Sampler {
    const NEAREST: u32 = 9728;
    const CLAMP_TO_EDGE: u32 = 33_071;
    const MIRRORED_REPEAT: u32 = 33_648;
    let filter = |code: Option<u32>| if code == Some(NEAREST) { Filter::Nearest } else { Filter::Smooth };
    let wrap = [source.wrap_s, source.wrap_t].map(|code| match code {
        CLAMP_TO_EDGE => Wrap::Clamp,
        MIRRORED_REPEAT => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    Sampler { wrap, magnify: filter(source.mag_filter), minify: filter(source.min_filter) }
}
