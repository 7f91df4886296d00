//! Copies opaque pictures to parts of a target. egui could, but on a software device its shader takes
//! longer over a whole window than the scene does.

use crate::gpu::covering;
use crate::gpu::device::Gpu;

const SOURCE: &str = include_str!("../../../shaders/blit.wgsl");

pub struct Blit {
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
}

impl Blit {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let filter = wgpu::FilterMode::Linear;
        Self {
            pipeline: covering::pipeline(gpu, SOURCE, format, None, 1),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: filter,
                min_filter: filter,
                ..Default::default()
            }),
        }
    }

    /// `place` is x, y, width and height in pixels.
    pub fn draw(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass,
        picture: &wgpu::TextureView,
        [x, y, width, height]: [f32; 4],
    ) {
        let resources =
            [wgpu::BindingResource::TextureView(picture), wgpu::BindingResource::Sampler(&self.sampler)];
        pass.set_viewport(x, y, width, height, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &gpu.bind_group(&self.pipeline.get_bind_group_layout(0), &resources), &[]);
        pass.draw(0..3, 0..1);
    }
}
