//! Prefilters an environment into a cube map, whose mip levels hold the reflections of increasingly rough surfaces.

use std::f32::consts::PI;

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, Vec3};
use wgpu::BindingResource::{Sampler, TextureView};

use crate::gpu::context::Context;
use crate::gpu::environment_maps::{EnvironmentMaps, FORMAT, cube, facet_normal, upload};
use crate::gpu::fullscreen::Fullscreen;
use crate::gpu::uniforms::padded;
use crate::scene::Panorama;
use crate::scene::suns::{self, MOST_SUNS, Sun};

pub const SOURCES: &[&str] =
    &[include_str!("../../../shaders/panorama.wgsl"), include_str!("../../../shaders/prefilter.wgsl")];
/// `shaders/reflect.wgsl` has the same number of levels.
const SAMPLES_OF_LEVELS: [u32; 6] = [1, 16, 48, 128, 384, 1000];
const CUBE_SIDE: u32 = 256;

/// Each face of the cube has three directions: those of NDC's x and y, and that of its centre.
const FACES: [[DVec3; 3]; 6] = [
    [DVec3::NEG_Z, DVec3::Y, DVec3::X],
    [DVec3::Z, DVec3::Y, DVec3::NEG_X],
    [DVec3::X, DVec3::NEG_Z, DVec3::Y],
    [DVec3::X, DVec3::Z, DVec3::NEG_Y],
    [DVec3::X, DVec3::Y, DVec3::Z],
    [DVec3::NEG_X, DVec3::Y, DVec3::NEG_Z],
];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct FaceUniform {
    ray_from_ndc: [f32; 12],
    samples: [[f32; 4]; 512],
    suns: [[[f32; 4]; 2]; MOST_SUNS],
    count: u32,
    sun_count: u32,
    padding: [u32; 2],
}

pub fn run(context: &mut Context, panorama: &Panorama) -> EnvironmentMaps {
    let gpu = context.gpu.clone();
    let brightest = panorama.pixels.iter().fold(1e-20, |most: f32, pixel| most.max(pixel.max_element()));
    let scale = brightest / 30_000.0;
    let source = upload(&gpu, panorama, scale);
    let mut diffuse = panorama.clone().at_most(1024);
    let suns = suns::take_from(&mut diffuse);
    let without_suns = if suns.is_empty() { source.clone() } else { upload(&gpu, &diffuse, scale) };
    let panorama_sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some("panorama"),
        address_mode_u: wgpu::AddressMode::Repeat,
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        ..Default::default()
    });

    let (texture, prefiltered) = cube(&gpu, CUBE_SIDE, SAMPLES_OF_LEVELS.len() as u32);
    let pass = Fullscreen {
        label: "prefilter",
        sources: SOURCES,
        switch: None,
        format: FORMAT,
        depth: None,
        samples: 1,
    };
    let mut encoder = gpu.encoder("prefilter");
    for level in 0..SAMPLES_OF_LEVELS.len() as u32 {
        // Level 0 is a mirror reflection, so it is made from the original panorama with its suns left in.
        let (source, height, suns) = match level {
            1.. if !suns.is_empty() => (&without_suns, diffuse.height, &suns[..]),
            _ => (&source, panorama.height, &[][..]),
        };
        let mut uniform = samples_of(level, texture.width() >> level, height);
        add_suns(&mut uniform, suns, level, scale);
        for (face, [x, y, z]) in (0..).zip(FACES) {
            uniform.ray_from_ndc = padded(DMat3::from_cols(x, y, z));
            let buffer =
                context.pool.buffer("cube face", std::slice::from_ref(&uniform), wgpu::BufferUsages::UNIFORM);
            let resources = [buffer.as_entire_binding(), TextureView(source), Sampler(&panorama_sampler)];
            context.draw_fullscreen(&pass, &mut begin(&mut encoder, &texture, level, face), &resources);
        }
    }
    gpu.queue.submit([encoder.finish()]);
    EnvironmentMaps { panorama: source, panorama_sampler, prefiltered, scale }
}

/// Returns GGX's alpha for a mip level, which is the square of its roughness.
fn alpha_of(level: u32) -> f32 {
    (level as f32 / 5.0).powf(8.0 / 3.0)
}

/// Adds the suns to the uniform. Each sun's lobe is widened by the sun's own size, and by the size of the cube's
/// texels.
fn add_suns(uniform: &mut FaceUniform, suns: &[Sun], level: u32, scale: f32) {
    let (count, texel) = (SAMPLES_OF_LEVELS[level as usize] as f32, 2.0 / (CUBE_SIDE >> level) as f32);
    for (slot, sun) in uniform.suns.iter_mut().zip(suns) {
        let alpha_squared = alpha_of(level).powi(2).max(0.25 * texel * texel) + 0.7 * sun.spread;
        *slot = [
            sun.direction.extend(alpha_squared.min(1.0)).into(),
            (sun.irradiance * count / scale).extend(0.0).into(),
        ];
    }
    uniform.sun_count = suns.len() as u32;
}

fn samples_of(level: u32, side: u32, panorama_height: usize) -> FaceUniform {
    let count = SAMPLES_OF_LEVELS[level as usize];
    let (alpha, source_angle) = (alpha_of(level), PI / panorama_height as f32);
    let mut uniform = FaceUniform::zeroed();
    for facet in (0..count).map(|index| facet_normal(index, count, alpha)) {
        let direction = 2.0 * facet.z * facet - Vec3::Z;
        let density = alpha * alpha / (4.0 * PI * (facet.z * facet.z * (alpha * alpha - 1.0) + 1.0).powi(2));
        let gap = if level == 0 { 0.0 } else { (count as f32 * density).sqrt().recip() };
        // A sample never reads a level that is sharper than the texel that it contributes to.
        let source_level = (gap.max(1.5 / side as f32) / source_angle).log2().max(0.0);
        if let Some(slot) = uniform.samples.get_mut(uniform.count as usize).filter(|_| direction.z > 0.0) {
            *slot = direction.extend(source_level).into();
            uniform.count += 1;
        }
    }
    uniform
}

fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    cube: &wgpu::Texture,
    level: u32,
    face: u32,
) -> wgpu::RenderPass<'a> {
    let view = cube.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: level,
        mip_level_count: Some(1),
        base_array_layer: face,
        array_layer_count: Some(1),
        ..Default::default()
    });
    let attachment = wgpu::RenderPassColorAttachment {
        view: &view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some("prefilter"),
        color_attachments: &[Some(attachment)],
        ..Default::default()
    })
}
