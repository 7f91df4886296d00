use wgpu::{BindingType, ShaderStages};

use super::Gpu;

/// The bind groups of `shaders/vertex.wgsl`, in order.
pub struct Layouts {
    pub view: wgpu::BindGroupLayout,
    pub draw: wgpu::BindGroupLayout,
    pub texture: wgpu::BindGroupLayout,
    pub points: wgpu::BindGroupLayout,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = |visibility, types: &[BindingType]| {
            let entries: Vec<_> = (0..)
                .zip(types)
                .map(|(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None })
                .collect();
            gpu.device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        };
        let buffer =
            |ty, has_dynamic_offset| BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
        let texture = |filterable| BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        Self {
            view: layout(
                ShaderStages::VERTEX_FRAGMENT,
                &[buffer(wgpu::BufferBindingType::Uniform, false), texture(false)],
            ),
            draw: layout(ShaderStages::VERTEX_FRAGMENT, &[buffer(wgpu::BufferBindingType::Uniform, true)]),
            texture: layout(
                ShaderStages::FRAGMENT,
                &[texture(true), BindingType::Sampler(wgpu::SamplerBindingType::Filtering), texture(true)],
            ),
            points: layout(
                ShaderStages::VERTEX,
                &[buffer(wgpu::BufferBindingType::Storage { read_only: true }, false); 3],
            ),
        }
    }
}
