//! The bind groups of the passes over a scene.

use wgpu::{BindingType, BufferBindingType, ShaderStages};

use super::device::Gpu;

pub const UNIFORM: BindingType = buffer(BufferBindingType::Uniform, false);

const fn buffer(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }
}

pub const fn texture(filterable: bool) -> BindingType {
    BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    }
}

/// Groups 1 to 3. Group 0 is each pass's own.
pub struct Layouts {
    pub draw: wgpu::BindGroupLayout,
    pub texture: wgpu::BindGroupLayout,
    pub pulled: wgpu::BindGroupLayout,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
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
                &[texture(true), sampler, texture(true)],
            ),
            pulled: layout(gpu, "points", ShaderStages::VERTEX, &[storage; 3]),
        }
    }
}

/// Numbers the bindings from 0.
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
