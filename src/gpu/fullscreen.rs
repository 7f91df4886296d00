//! Creates pipelines for full-screen passes, which draw one triangle over the whole viewport.

use std::collections::HashMap;

use super::attachments::{Attachment, DepthTest};
use super::device::Gpu;
use super::pass_view::PassView;
use super::pool::Pool;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fullscreen {
    pub label: &'static str,
    /// These WGSL sources are concatenated into one shader module.
    pub sources: &'static [&'static str],
    pub switch: Option<(&'static str, bool)>,
    pub format: wgpu::TextureFormat,
    /// This is the format of the pass's depth buffer, if it has one. It is neither tested nor written.
    pub depth: Option<wgpu::TextureFormat>,
    pub samples: u32,
}

pub struct FullscreenPipelines {
    gpu: Gpu,
    built: HashMap<Fullscreen, wgpu::RenderPipeline>,
}

impl FullscreenPipelines {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), built: HashMap::new() }
    }
}

impl Fullscreen {
    /// Returns a full-screen pipeline that is drawn at the start of the colour pass, as its background.
    pub fn behind_scene(
        label: &'static str,
        sources: &'static [&'static str],
        pass_view: &PassView,
        samples: u32,
    ) -> Self {
        let depth = Some(DepthTest::of(pass_view.options.buffer).format);
        Self { label, sources, switch: None, format: Attachment::Color.format(), depth, samples }
    }

    /// Draws the full-screen triangle. `resources` become bind group 0, in order.
    pub fn draw(
        &self,
        (pipelines, pool): (&mut FullscreenPipelines, &mut Pool),
        pass: &mut wgpu::RenderPass,
        resources: &[wgpu::BindingResource],
    ) {
        let pipeline = pipelines.built.entry(self.clone()).or_insert_with(|| self.build(&pipelines.gpu));
        pass.set_pipeline(pipeline);
        pass.set_bind_group(
            0,
            &pool.bind_group(self.label, &pipeline.get_bind_group_layout(0), resources),
            &[],
        );
        pass.draw(0..3, 0..1);
    }

    fn build(&self, gpu: &Gpu) -> wgpu::RenderPipeline {
        let (module, targets) =
            (&gpu.shader(self.label, &self.sources.concat()), &[Some(self.format.into())]);
        let constants = Vec::from_iter(self.switch.map(|(name, is_on)| (name, f64::from(is_on))));
        let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.label),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: options.clone(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: self.depth.map(|format| wgpu::DepthStencilState {
                format,
                depth_write_enabled: Some(false),
                depth_compare: Some(wgpu::CompareFunction::Always),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: options,
                targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
