//! Uploads a material's images, and creates its samplers.

use std::borrow::Cow;

use super::device::Gpu;
use super::mipmaps::{self, Encoding};
use crate::scene::{Filter, Image, Sampler, Wrap};

const ANISOTROPY: u16 = 8;

/// Uploads an image with its mipmaps. Levels that are too large for the device are skipped.
pub fn upload(gpu: &Gpu, full: &Image, encoding: Encoding) -> wgpu::TextureView {
    let extent =
        |level: &Image| wgpu::Extent3d { width: level.width, height: level.height, depth_or_array_layers: 1 };
    let levels = std::iter::successors(Some(Cow::Borrowed(full)), |level| {
        mipmaps::halved(level, encoding).map(Cow::Owned)
    });
    let mut levels = levels.skip_while(|level| level.width.max(level.height) > gpu.max_side()).peekable();
    let size = levels.peek().map(|level| extent(level)).unwrap_or_default();
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("material"),
        size,
        mip_level_count: size.max_mips(wgpu::TextureDimension::D2),
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: match encoding {
            Encoding::Srgb => wgpu::TextureFormat::Rgba8UnormSrgb,
            Encoding::Linear => wgpu::TextureFormat::Rgba8Unorm,
        },
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    });
    for (mip_level, level) in (0..).zip(levels) {
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * level.width),
            rows_per_image: None,
        };
        let destination = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
        gpu.queue.write_texture(destination, level.pixels.as_flattened(), layout, extent(&level));
    }
    texture.create_view(&Default::default())
}

pub fn sampler(gpu: &Gpu, Sampler { wrap, magnify, minify }: Sampler) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
    });
    let [mag_filter, min_filter] = [magnify, minify].map(|filter| match filter {
        Filter::Smooth => wgpu::FilterMode::Linear,
        Filter::Nearest => wgpu::FilterMode::Nearest,
    });
    // For software devices, see `sample_texture` in shaders/material.wgsl.
    let is_anisotropic = !gpu.is_software() && [magnify, minify] == [Filter::Smooth; 2];
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some("material"),
        address_mode_u,
        address_mode_v,
        mag_filter,
        min_filter,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        // With a clamp of exactly 0, some devices would never treat a texture as minified.
        lod_max_clamp: if minify == Filter::Nearest { 1e-3 } else { 32.0 },
        anisotropy_clamp: if is_anisotropic { ANISOTROPY } else { 1 },
        ..Default::default()
    })
}
