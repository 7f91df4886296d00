//! Draws the panes' pictures, and egui's triangles over them.
//!
//! egui-wgpu does this too, but a software device runs every branch of its shader, which then takes
//! longer over the panels' text than the scene does.

use std::collections::HashMap;

use egui::epaint::{ImageDelta, Primitive, Vertex};
use egui::{ClippedPrimitive, Color32, ImageData, Mesh, Pos2, Rect, TextureId, Vec2, pos2};
use wgpu::BufferUsages as Usage;

use crate::gpu::Gpu;

const SOURCE: &str = include_str!("../../shaders/panels.wgsl");

pub struct Painter {
    gpu: Gpu,
    /// For pictures, which hide what is under them.
    copies: wgpu::RenderPipeline,
    blends: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    textures: HashMap<TextureId, wgpu::TextureView>,
}

impl Painter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let (module, filter) = (gpu.shader("panels", SOURCE), wgpu::FilterMode::Linear);
        let sampler = wgpu::SamplerDescriptor {
            label: Some("panels"),
            mag_filter: filter,
            min_filter: filter,
            ..Default::default()
        };
        let over = wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING;
        Self {
            gpu: gpu.clone(),
            copies: pipeline(gpu, &module, "copied", format.into()),
            blends: pipeline(
                gpu,
                &module,
                "tinted",
                wgpu::ColorTargetState { blend: Some(over), ..format.into() },
            ),
            sampler: gpu.device.create_sampler(&sampler),
            textures: HashMap::new(),
        }
    }

    /// One that is on the device already.
    pub fn lend(&mut self, id: TextureId, picture: wgpu::TextureView) {
        self.textures.insert(id, picture);
    }

    pub fn update(&mut self, id: TextureId, delta: &ImageDelta) {
        let ImageData::Color(image) = &delta.image;
        let (width, height) = (delta.image.width() as u32, delta.image.height() as u32);
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        if delta.is_whole() {
            let texture = self.gpu.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("panels"),
                size,
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: wgpu::TextureFormat::Rgba8Unorm,
                usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
                view_formats: &[],
            });
            self.textures.insert(id, texture.create_view(&Default::default()));
        }
        let Some(view) = self.textures.get(&id) else { return };
        let [x, y] = delta.pos.unwrap_or_default().map(|along| along as u32);
        let place = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x, y, z: 0 },
            ..view.texture().as_image_copy()
        };
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * width), ..Default::default() };
        self.gpu.queue.write_texture(place, bytemuck::cast_slice(image.pixels()), layout, size);
    }

    pub fn free(&mut self, id: TextureId) {
        self.textures.remove(&id);
    }

    /// `window` is in pixels, and all else in egui's points.
    pub fn paint(
        &self,
        pass: &mut wgpu::RenderPass,
        pictures: &[(TextureId, Rect)],
        shapes: Vec<ClippedPrimitive>,
        window: Vec2,
        pixels_per_point: f32,
    ) {
        let mut layers = Vec::new();
        for &(picture, pane) in pictures {
            let mut mesh = Mesh::with_texture(picture);
            mesh.add_rect_with_uv(pane, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
            layers.push((&self.copies, mesh, pane));
        }
        for ClippedPrimitive { clip_rect, primitive } in shapes {
            if let Primitive::Mesh(mesh) = primitive {
                layers.push((&self.blends, mesh, clip_rect));
            }
        }

        let place = |vertex: &Vertex| Vertex {
            pos: (vertex.pos.to_vec2() * pixels_per_point / window).to_pos2(),
            ..*vertex
        };
        let vertices: Vec<_> = layers.iter().flat_map(|(_, mesh, _)| &mesh.vertices).map(place).collect();
        let indices: Vec<_> = layers.iter().flat_map(|(_, mesh, _)| &mesh.indices).copied().collect();
        pass.set_vertex_buffer(0, self.gpu.buffer("panel vertices", &vertices, Usage::VERTEX).slice(..));
        pass.set_index_buffer(
            self.gpu.buffer("panel indices", &indices, Usage::INDEX).slice(..),
            wgpu::IndexFormat::Uint32,
        );

        let (mut first_vertex, mut first_index) = (0, 0);
        for (pipeline, mesh, clip) in &layers {
            let end = first_index + mesh.indices.len() as u32;
            let corners = [clip.min, clip.max]
                .map(|corner| (corner * pixels_per_point).round().clamp(Pos2::ZERO, window.to_pos2()));
            let scissor = Rect::from(corners);
            if let Some(texture) = self.textures.get(&mesh.texture_id).filter(|_| scissor.is_positive()) {
                let resources = [
                    wgpu::BindingResource::TextureView(texture),
                    wgpu::BindingResource::Sampler(&self.sampler),
                ];
                pass.set_pipeline(pipeline);
                pass.set_bind_group(
                    0,
                    &self.gpu.bind_group("panels", &pipeline.get_bind_group_layout(0), &resources),
                    &[],
                );
                pass.set_scissor_rect(
                    scissor.left() as u32,
                    scissor.top() as u32,
                    scissor.width() as u32,
                    scissor.height() as u32,
                );
                pass.draw_indexed(first_index..end, first_vertex, 0..1);
            }
            first_vertex += mesh.vertices.len() as i32;
            first_index = end;
        }
    }
}

fn pipeline(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    fragment: &str,
    target: wgpu::ColorTargetState,
) -> wgpu::RenderPipeline {
    let vertices = wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Unorm8x4],
    };
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("panels"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(vertices)],
        },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: Default::default(),
            targets: &[Some(target)],
        }),
        multiview_mask: None,
        cache: None,
    })
}
