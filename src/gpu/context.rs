//! Holds the GPU state that lasts as long as the device, and lends it to a pass during recording.

use glam::Vec4;

use super::attachments::DepthTest;
use super::device::Gpu;
use super::fullscreen::{Fullscreen, FullscreenPipelines};
use super::lighting::LightingCache;
use super::passes::traverse::Traverser;
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::program::Program;
use super::readback::PassOutputs;
use super::targets::Targets;
use super::uploads::Uploads;
use crate::camera::Size;
use crate::error::{Result, unable};

pub struct Context {
    pub gpu: Gpu,
    pub pipelines: Pipelines,
    pub uploads: Uploads,
    pub pool: Pool,
    pub traverser: Traverser,
    fullscreen: FullscreenPipelines,
    pub lighting: LightingCache,
}

impl Context {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::new(gpu),
            uploads: Uploads::new(gpu),
            pool: Pool::new(gpu),
            traverser: Traverser::default(),
            fullscreen: FullscreenPipelines::new(gpu),
            lighting: LightingCache::new(gpu),
        }
    }

    pub(super) fn draw_fullscreen(
        &mut self,
        what: &Fullscreen,
        pass: &mut wgpu::RenderPass,
        resources: &[wgpu::BindingResource],
    ) {
        what.draw((&mut self.fullscreen, &mut self.pool), pass, resources);
    }

    /// Frees the device's copies of meshes that have been dropped.
    pub fn free_unused(&mut self) {
        self.uploads.begin_frame();
        self.traverser.free_unused();
        self.lighting.free_unused();
    }
}

pub struct Recorder<'a> {
    pub context: &'a mut Context,
    pub encoder: &'a mut wgpu::CommandEncoder,
    pub targets: &'a mut Targets,
}

impl Recorder<'_> {
    /// Begins a render pass that clears `program`'s attachment to `clear`. The pass ends when it is dropped.
    pub(super) fn begin(
        &mut self,
        program: &Program,
        size: Size,
        clear: Vec4,
    ) -> Result<(wgpu::RenderPass<'static>, PassOutputs)> {
        let gpu = &self.context.gpu;
        let samples = program.samples;
        let attachment = program.attachment.ok_or_else(|| unable!("the pass has no attachment"))?;
        gpu.check_size(size, u64::from(attachment.bytes_per_pixel().max(4) * samples))?;

        let mut target =
            |samples| self.targets.get(gpu, Some(attachment), size, attachment.format(), samples);
        let texture = target(1);
        let (view, resolved) = if samples == 1 {
            (view_of(&texture), None)
        } else {
            (view_of(&target(samples)), Some(view_of(&texture)))
        };
        let [r, g, b, a] = clear.as_dvec4().to_array();
        let color = wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: resolved.as_ref(),
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
                store: if resolved.is_some() { wgpu::StoreOp::Discard } else { wgpu::StoreOp::Store },
            },
        };
        let depth = program
            .depth_buffer
            .map(DepthTest::of)
            .map(|test| (view_of(&self.targets.get(gpu, None, size, test.format, samples)), test.cleared));
        let pass = self.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(program.label),
            color_attachments: &[Some(color)],
            depth_stencil_attachment: depth.as_ref().map(|(view, cleared)| {
                wgpu::RenderPassDepthStencilAttachment {
                    view,
                    depth_ops: Some(wgpu::Operations {
                        load: wgpu::LoadOp::Clear(*cleared),
                        store: wgpu::StoreOp::Discard,
                    }),
                    stencil_ops: None,
                }
            }),
            ..Default::default()
        });
        Ok((pass.forget_lifetime(), vec![(attachment, texture)]))
    }
}

pub fn view_of(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&Default::default())
}
