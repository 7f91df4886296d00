//! Defines the bind group layouts of the passes over a scene.

use wgpu::{BindingType, BufferBindingType, ShaderStages, TextureSampleType, TextureViewDimension};

use super::device::Gpu;

pub const UNIFORM: BindingType = buffer(BufferBindingType::Uniform, false);

const fn buffer(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }
}

pub const fn texture(filterable: bool) -> BindingType {
    texture_of(TextureSampleType::Float { filterable }, TextureViewDimension::D2)
}

const fn texture_of(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

const SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);

/// Bind group 0 of every pass begins with these bindings, in the order of `shaders/draw.wgsl`.
pub const SHARED_BY_PASSES: [BindingType; 8] = [
    UNIFORM,
    UNIFORM,
    UNIFORM,
    texture_of(TextureSampleType::Float { filterable: true }, TextureViewDimension::Cube),
    texture(true),
    SAMPLER,
    texture_of(TextureSampleType::Depth, TextureViewDimension::D2Array),
    BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
];

/// Holds the layouts of bind groups 1 to 3. Each pass has its own layout for group 0.
pub struct Layouts {
    pub draw: wgpu::BindGroupLayout,
    pub texture: wgpu::BindGroupLayout,
    pub pulled: wgpu::BindGroupLayout,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = buffer(BufferBindingType::Storage { read_only: true }, false);
        Self {
            draw: layout(
                gpu,
                "draw",
                ShaderStages::VERTEX_FRAGMENT,
                &[buffer(BufferBindingType::Uniform, true), storage],
            ),
            texture: layout(
                gpu,
                "material",
                ShaderStages::FRAGMENT,
                [[texture(true), SAMPLER]; 5].as_flattened(),
            ),
            pulled: layout(gpu, "points", ShaderStages::VERTEX, &[storage; 3]),
        }
    }
}

/// Creates a bind group layout whose bindings are numbered from 0.
pub fn layout(
    gpu: &Gpu,
    label: &str,
    visibility: ShaderStages,
    types: &[BindingType],
) -> wgpu::BindGroupLayout {
    let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    gpu.device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries })
}
