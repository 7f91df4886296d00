//! Reads glTF's core material and its textures.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::buffers::{Buffers, Uri};
use super::schema::{self, TextureUse, follow};
use crate::error::{Result, failed};
use crate::formats::images;
use crate::formats::model::loader::Loader;
use crate::scene::{Alpha, Map, MapKind, Material, Sampler, Texture};

/// A material, and the texture coordinates that each of its textures reads.
pub struct MappedMaterial {
    pub material: Material,
    pub base_mapping: Option<Mapping>,
    pub map_mappings: [Option<Mapping>; 4],
}

#[derive(Clone, Copy, PartialEq)]
pub struct Mapping {
    pub set: u32,
    pub transform: Affine2,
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
        let material = Material::fallback(has_vertex_colors);
        let mut mapped = MappedMaterial { material, base_mapping: None, map_mappings: [None; 4] };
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
        if source.extensions.specular_glossiness.is_none() {
            mapped.material.metallic = base.metallic_factor.unwrap_or(1.0).clamp(0.0, 1.0);
            mapped.material.roughness = base.roughness_factor.unwrap_or(1.0).clamp(0.0, 1.0);
            mapped.material.is_physical = base.metallic_factor.or(base.roughness_factor).is_some()
                || base.metallic_roughness_texture.is_some();
        }
        mapped.material.is_double_sided = source.double_sided;
        mapped.material.unlit = source.extensions.unlit.is_some();
        mapped.material.alpha = Some(match source.alpha_mode.as_deref() {
            Some("MASK") => Alpha::Cutout(source.alpha_cutoff.unwrap_or(0.5)),
            Some("BLEND") => Alpha::Blend,
            _ => Alpha::Opaque,
        });

        let material = &mut mapped.material;
        if let Some(usage) = &base.texture
            && let Some(Map { texture, sampler }) = self.map_or_warning(usage, loader)
        {
            (material.texture, material.sampler, mapped.base_mapping) =
                (Some(texture), sampler, Some(mapping(usage)));
        }
        if material.unlit {
            return Ok(());
        }

        let strength = source.extensions.emissive.emissive_strength.unwrap_or(1.0);
        material.emissive =
            (Vec3::from(source.emissive_factor) * strength).clamp(Vec3::ZERO, Vec3::splat(1e4));
        let (normal, occlusion) = (source.normal_texture.as_ref(), source.occlusion_texture.as_ref());
        material.normal_scale = normal.and_then(|usage| usage.scale).unwrap_or(1.0).clamp(-1e4, 1e4);
        material.occlusion_strength =
            occlusion.and_then(|usage| usage.strength).unwrap_or(1.0).clamp(0.0, 1.0);
        let emissive = source.emissive_texture.as_ref().filter(|_| material.emissive != Vec3::ZERO);
        for (kind, usage) in MapKind::ALL.into_iter().zip([
            emissive,
            base.metallic_roughness_texture.as_ref(),
            normal,
            occlusion,
        ]) {
            let Some(usage) = usage else { continue };
            match self.map_or_warning(usage, loader) {
                Some(map) => {
                    (material.maps[kind as usize], mapped.map_mappings[kind as usize]) =
                        (Some(map), Some(mapping(usage)))
                }
                None => material.drop_map(kind),
            }
        }
        Ok(())
    }

    fn map_or_warning(&mut self, usage: &TextureUse, loader: &mut Loader) -> Option<Map> {
        self.map(usage, loader).unwrap_or_else(|error| {
            loader.warnings.add("missing materials and textures", || error.in_file(self.path).to_string());
            None
        })
    }

    fn map(&mut self, usage: &TextureUse, loader: &mut Loader) -> Result<Option<Map>> {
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
        let sampler =
            texture.sampler.and_then(|index| root.samplers.get(index)).map(sampler).unwrap_or_default();
        Ok(self.images[&number].clone().map(|texture| Map { texture, sampler }))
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

fn sampler(source: &schema::Sampler) -> Sampler {
    Sampler::from_opengl([
        source.wrap_s,
        source.wrap_t,
        source.mag_filter.unwrap_or(0),
        source.min_filter.unwrap_or(0),
    ])
}
