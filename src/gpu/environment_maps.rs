//! Creates the textures for image-based lighting: a panorama, its prefiltered cube map, and the BRDF lookup table.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use half::f16;
use rayon::prelude::*;
use wgpu::{TextureFormat, TextureUsages as Usage};

use super::device::Gpu;
use crate::scene::Panorama;

/// This is the size of the BRDF lookup table. `shaders/reflect.wgsl` has the same number.
pub const TABLE_SIDE: u32 = 32;
pub const FORMAT: TextureFormat = TextureFormat::Rgba16Float;

#[derive(Clone)]
pub struct EnvironmentMaps {
    pub panorama: wgpu::TextureView,
    pub panorama_sampler: wgpu::Sampler,
    pub prefiltered: wgpu::TextureView,
    /// The textures hold radiance divided by this, so that a sun fits in 16-bit floats.
    pub scale: f32,
}

/// Returns microfacet normal `index` of `count`, importance-sampled from GGX with the Hammersley sequence.
pub fn facet_normal(index: u32, count: u32, alpha: f32) -> Vec3 {
    let (share, turn) = ((index as f32 + 0.5) / count as f32, index.reverse_bits() as f32 / 4_294_967_296.0);
    let cosine_squared = (1.0 - share) / (1.0 + (alpha * alpha - 1.0) * share);
    (Vec2::from_angle(TAU * turn) * (1.0 - cosine_squared).max(0.0).sqrt()).extend(cosine_squared.sqrt())
}

/// Creates the BRDF lookup table of the split-sum approximation, which holds a scale and a bias for F0. The cosine of
/// the view angle runs across it, and roughness runs down it, both from 0 to 1.
pub fn brdf_table(gpu: &Gpu, side: u32) -> wgpu::TextureView {
    const SAMPLES: u32 = 256;
    let share = |step: u32| step as f32 / (TABLE_SIDE - 1) as f32;
    let row = |y: u32| {
        let alpha = (share(y) * share(y)).max(1e-3);
        let facets: Vec<_> = (0..SAMPLES).map(|index| facet_normal(index, SAMPLES, alpha)).collect();
        (0..side).map(move |x| {
            let cosine = share(x).max(0.01);
            let to_viewer = Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
            let reflected = |facet: &Vec3| {
                let (aligned, root) = (to_viewer.dot(*facet), |own: f32| {
                    (own * own * (1.0 - alpha * alpha) + alpha * alpha).sqrt()
                });
                let light = Some(2.0 * aligned * facet.z - cosine).filter(|&light| light > 0.0)?;
                // This is Smith's height-correlated masking.
                let weight = 2.0 * light * aligned / facet.z / (light * root(cosine) + cosine * root(light));
                let fresnel = (1.0 - aligned).powi(5);
                Some(Vec2::new(1.0 - fresnel, fresnel) * weight / SAMPLES as f32)
            };
            let sum: Vec2 = facets.iter().filter_map(reflected).sum();
            halves((sum / sum.element_sum().max(1.0)).extend(0.0))
        })
    };
    let texture = texture(gpu, "BRDF table", [side, side, 1], 1, Usage::COPY_DST);
    write(gpu, &texture, 0, side, &Vec::from_iter((0..side).flat_map(row)));
    texture.create_view(&Default::default())
}

pub fn cube(gpu: &Gpu, side: u32, levels: u32) -> (wgpu::Texture, wgpu::TextureView) {
    let texture = texture(gpu, "prefiltered environment", [side, side, 6], levels, Usage::RENDER_ATTACHMENT);
    let dimension = Some(wgpu::TextureViewDimension::Cube);
    let view = texture.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() });
    (texture, view)
}

pub fn upload(gpu: &Gpu, full: &Panorama, scale: f32) -> wgpu::TextureView {
    let levels = full.width.max(full.height).ilog2() + 1;
    let texture =
        texture(gpu, "panorama", [full.width as u32, full.height as u32, 1], levels, Usage::COPY_DST);
    let mut reduced = None;
    for level in 0..levels {
        let own: &Panorama = reduced.as_ref().unwrap_or(full);
        let rows = own.pixels.par_chunks(own.width).enumerate();
        // Texels get narrower towards the poles, so each row is blurred until a sample covers the same angle across as
        // down.
        let reach = |row: usize| {
            if level == 0 { 0 } else { ((0.5 / own.polar_angle(row).sin()) as usize).min(own.width / 2) }
        };
        let texels: Vec<_> = rows
            .flat_map_iter(|(y, row)| blurred(row, reach(y)).map(|light| halves(light / scale)))
            .collect();
        write(gpu, &texture, level, own.width as u32, &texels);
        reduced = Some(own.halved());
    }
    texture.create_view(&Default::default())
}

/// Averages each pixel with `reach` neighbours on either side, wrapping round at the ends.
fn blurred(row: &[Vec3], reach: usize) -> impl Iterator<Item = Vec3> {
    let near =
        move |x: usize| (0..=2 * reach).map(move |step| row[(x + row.len() + step - reach) % row.len()]);
    (0..row.len())
        .map(move |x| if reach == 0 { row[x] } else { near(x).sum::<Vec3>() / (2 * reach + 1) as f32 })
}

fn halves(color: Vec3) -> [u16; 4] {
    color.extend(1.0).to_array().map(|value| f16::from_f32(value).to_bits())
}

fn texture(
    gpu: &Gpu,
    label: &str,
    [width, height, layers]: [u32; 3],
    levels: u32,
    usage: Usage,
) -> wgpu::Texture {
    gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: layers },
        mip_level_count: levels,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: usage | Usage::TEXTURE_BINDING,
        view_formats: &[],
    })
}

fn write(gpu: &Gpu, texture: &wgpu::Texture, mip_level: u32, width: u32, texels: &[[u16; 4]]) {
    let layout =
        wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(8 * width), rows_per_image: None };
    let size = wgpu::Extent3d { width, height: texels.len() as u32 / width, depth_or_array_layers: 1 };
    let destination = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
    gpu.queue.write_texture(destination, bytemuck::cast_slice(texels), layout, size);
}
