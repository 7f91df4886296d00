//! glTF's base colours and their textures.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, WrappingMode};
use gltf::json::validation::Checked;
use gltf::json::{self, Index, Root};

use super::accessors::{Buffers, Uri};
use super::follow;
use crate::error::{Result, failed};
use crate::formats::images;
use crate::formats::model::{Loader, Purpose};
use crate::scene::{Alpha, Material, Texture, Wrap};

/// A material, and the texture coordinates that it reads.
pub struct Look {
    pub material: Material,
    pub uv_set: u32,
    pub uv_transform: Affine2,
}

pub struct Materials<'a> {
    path: &'a Path,
    root: &'a Root,
    buffers: &'a Buffers<'a>,
    images: HashMap<usize, Option<Arc<Texture>>>,
}

impl<'a> Materials<'a> {
    pub fn new(path: &'a Path, root: &'a Root, buffers: &'a Buffers<'a>) -> Self {
        Self { path, root, buffers, images: HashMap::new() }
    }

    pub fn get(
        &mut self,
        index: Option<Index<json::Material>>,
        has_vertex_colors: bool,
        loader: &mut Loader,
    ) -> Look {
        let mut look = Look {
            material: Material::fallback(has_vertex_colors),
            uv_set: 0,
            uv_transform: Affine2::IDENTITY,
        };
        if let Some(Err(error)) = index.map(|index| self.fill(&mut look, index, loader)) {
            loader.warnings.add("missing materials and textures", || error.in_file(self.path).to_string());
        }
        look
    }

    fn fill(&mut self, look: &mut Look, index: Index<json::Material>, loader: &mut Loader) -> Result<()> {
        let source = follow(self.root, index, "material")?;
        let extensions = source.extensions.as_ref();
        let (color, texture) =
            match extensions.and_then(|extensions| extensions.pbr_specular_glossiness.as_ref()) {
                Some(older) => (older.diffuse_factor.0, &older.diffuse_texture),
                None => (
                    source.pbr_metallic_roughness.base_color_factor.0,
                    &source.pbr_metallic_roughness.base_color_texture,
                ),
            };
        look.material.color = Vec4::from(color).clamp(Vec4::ZERO, Vec4::ONE);
        look.material.unlit = extensions.is_some_and(|extensions| extensions.unlit.is_some());
        look.material.alpha = match source.alpha_mode {
            Checked::Valid(AlphaMode::Mask) => {
                Alpha::Cutout(source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0))
            }
            Checked::Valid(AlphaMode::Blend) => Alpha::Blend,
            _ => Alpha::Opaque,
        };
        texture
            .as_ref()
            .filter(|_| loader.purpose != Purpose::Vertices)
            .map_or(Ok(()), |info| self.fill_texture(look, info, loader))
    }

    fn fill_texture(&mut self, look: &mut Look, info: &Info, loader: &mut Loader) -> Result<()> {
        look.uv_set = info.tex_coord;
        if let Some(transform) =
            info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.as_ref())
        {
            look.uv_set = transform.tex_coord.unwrap_or(info.tex_coord);
            // glTF's angle is anticlockwise as seen, and v runs down.
            let (scale, offset) = (transform.scale.0.into(), transform.offset.0.into());
            look.uv_transform = Affine2::from_scale_angle_translation(scale, -transform.rotation.0, offset);
        }
        let texture = follow(self.root, info.index, "texture")?;
        if let Some(sampler) = texture.sampler.and_then(|index| self.root.get(index)) {
            look.material.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
        }
        let number = texture.source.value();
        let image = self
            .root
            .get(texture.source)
            .ok_or_else(|| failed!("texture {} has no image", info.index.value()))?;
        if !self.images.contains_key(&number) {
            let loaded = self.load_image(image, number, loader);
            self.images.insert(number, loaded);
        }
        look.material.texture = self.images[&number].clone();
        Ok(())
    }

    fn load_image(&self, image: &json::Image, number: usize, loader: &mut Loader) -> Option<Arc<Texture>> {
        let decoded = match (image.uri.as_deref().map(|uri| (uri, Uri::parse(uri))), image.buffer_view) {
            (Some((uri, Ok(Uri::File(name)))), _) => return loader.texture(self.path, &[&name, uri]),
            (Some((_, Ok(Uri::Embedded(bytes)))), _) => images::decode_rgba(&bytes),
            (Some((_, Err(error))), _) => Err(error),
            (None, Some(view)) => self.buffers.view(view).and_then(|(bytes, _)| images::decode_rgba(bytes)),
            (None, None) => Err(failed!("it has no data")),
        };
        loader.texture_or_warning(
            decoded.map_err(|error| error.at(format_args!("{}: image {number}", self.path.display()))),
        )
    }
}
