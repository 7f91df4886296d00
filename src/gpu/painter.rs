//! Issues a scene's draws into a render pass.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DMat4;
use wgpu::BufferUsages as Usage;

use super::pipelines::{Key, Paint, Pipelines, Program};
use super::uniforms::{DrawUniform, ViewUniform};
use super::upload::{GpuMesh, upload};
use super::{Gpu, Shot, Style, Subset, Targets};
use crate::camera::{DepthBuffer, Size};
use crate::error::Result;
use crate::scene::{Alpha, Filter, Mesh, Scene, Topology};

/// A scene on the device, and the means to draw it.
pub struct Painter {
    pub gpu: Gpu,
    scene: Arc<Scene>,
    meshes: Vec<GpuMesh>,
    pipelines: Pipelines,
    /// By number of samples, and depth buffer.
    pub(super) backdrops: HashMap<(u32, DepthBuffer), wgpu::RenderPipeline>,
    /// Bound in place of the nearest layer by the passes that read none.
    no_layer: wgpu::Texture,
}

/// One trip through the scene's objects.
pub(super) struct Sweep<'a> {
    pub shot: &'a Shot,
    pub program: Program,
    pub samples: u32,
    pub nearest_layer: Option<&'a wgpu::Texture>,
    pub subset: Option<&'a Subset>,
}

impl Painter {
    pub fn new(gpu: &Gpu, scene: Arc<Scene>) -> Self {
        let pipelines = Pipelines::new(gpu);
        let meshes = upload(gpu, &pipelines.layouts, &scene);
        // Frees the staging copies now, not after the first frame. A failure shows in `Gpu::check`.
        let _ = gpu.guard(|| gpu.wait(&gpu.queue.submit([])));
        let no_layer = Targets::default().get(
            gpu,
            "no layer",
            Size::at_least_one(1, 1),
            wgpu::TextureFormat::R32Float,
            1,
        );
        Self { gpu: gpu.clone(), scene, meshes, pipelines, backdrops: HashMap::new(), no_layer }
    }

    pub fn scene(&self) -> &Arc<Scene> {
        &self.scene
    }

    pub(super) fn sweep(&mut self, pass: &mut wgpu::RenderPass, sweep: &Sweep) -> Result<()> {
        let eye_from_world = sweep.shot.eye_from_world();
        let placed: Vec<_> = self
            .scene
            .placed_meshes()
            .map(|(mesh, world_from_mesh)| (mesh, eye_from_world * world_from_mesh))
            .collect();
        pass.set_bind_group(0, &self.view_group(sweep)?, &[]);
        let draw_group = self.draw_group(&placed);
        let subset =
            sweep.subset.map(|subset| (self.gpu.buffer(&subset.triangles, Usage::INDEX), &subset.ranges));
        let mut current_key = None;
        for index in draw_order(&placed, sweep) {
            let (mesh, on_device) = (placed[index].0, &self.meshes[self.scene.objects[index].mesh]);
            let key = key_for(mesh, sweep);
            if current_key.replace(key) != Some(key) {
                pass.set_pipeline(self.pipelines.get(&self.gpu, key));
            }
            pass.set_bind_group(1, &draw_group, &[(index * size_of::<DrawUniform>()) as u32]);
            pass.set_bind_group(2, &on_device.texture, &[]);
            if key.topology == Topology::Points {
                pass.set_bind_group(3, on_device.points(&self.gpu, &self.pipelines.layouts), &[]);
                pass.draw(0..6 * mesh.positions.len() as u32, 0..1);
                continue;
            }
            let chosen =
                subset.as_ref().and_then(|(indices, ranges)| Some((indices, ranges[index].clone()?)));
            let (indices, range) = if let Some(chosen) = chosen {
                chosen
            } else if key.topology == mesh.topology {
                (on_device.indices(&self.gpu, mesh), 0..mesh.indices.len() as u32)
            } else {
                let (edges, count) = on_device.edges(&self.gpu, mesh);
                (edges, 0..*count)
            };
            (0..)
                .zip(&on_device.attributes)
                .for_each(|(slot, buffer)| pass.set_vertex_buffer(slot, buffer.slice(..)));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(range, 0, 0..1);
        }
        Ok(())
    }

    fn view_group(&self, sweep: &Sweep) -> Result<wgpu::BindGroup> {
        let uniform = self.gpu.buffer(&[ViewUniform::new(sweep.shot)?], Usage::UNIFORM);
        let layer = sweep.nearest_layer.unwrap_or(&self.no_layer).create_view(&Default::default());
        Ok(self.gpu.bind_group(
            &self.pipelines.layouts.view,
            &[uniform.as_entire_binding(), wgpu::BindingResource::TextureView(&layer)],
        ))
    }

    fn draw_group(&self, placed: &[(&Mesh, DMat4)]) -> wgpu::BindGroup {
        let mut uniforms: Vec<_> = placed
            .iter()
            .zip(&self.scene.objects)
            .map(|(&(mesh, eye_from_mesh), object)| DrawUniform::new(mesh, eye_from_mesh, object.id))
            .collect();
        uniforms.resize(uniforms.len().max(1), bytemuck::Zeroable::zeroed());
        let buffer = self.gpu.buffer(&uniforms, Usage::UNIFORM);
        let one = wgpu::BufferBinding {
            buffer: &buffer,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<DrawUniform>() as u64),
        };
        self.gpu.bind_group(&self.pipelines.layouts.draw, &[wgpu::BindingResource::Buffer(one)])
    }
}

/// Opaque objects in the order of their files, then blended ones from the back.
fn draw_order(placed: &[(&Mesh, DMat4)], sweep: &Sweep) -> Vec<usize> {
    let rank = |index: usize| {
        let (mesh, eye_from_mesh) = placed[index];
        let centre = eye_from_mesh.transform_point3(mesh.bounds.centre() - mesh.origin);
        if key_for(mesh, sweep).is_blended { centre.z } else { f64::NEG_INFINITY }
    };
    let mut order: Vec<_> = (0..placed.len()).map(|index| (rank(index), index)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    order.into_iter().map(|(_, index)| index).collect()
}

fn key_for(mesh: &Mesh, sweep: &Sweep) -> Key {
    let (options, material) = (sweep.shot.options, &mesh.material);
    let topology = match (options.style, mesh.topology) {
        (Style::Points, _) => Topology::Points,
        (Style::Wireframe, Topology::Triangles) => Topology::Lines,
        (_, own) => own,
    };
    let is_cut_out = matches!(material.alpha, Alpha::Cutout(_));
    let (needs_normals, needs_colors, is_blended) = match sweep.program {
        Program::Color(Paint::StoredDepth) => (false, is_cut_out, false),
        Program::Color(paint) => (
            options.style == Style::Shaded && !material.unlit,
            true,
            paint == Paint::Outside || material.alpha == Alpha::Blend,
        ),
        Program::Surface { normals, .. } => (normals, is_cut_out, false),
        _ => (false, is_cut_out, false),
    };
    let is_textured = material.texture.is_some() || material.emissive_texture.is_some();
    Key {
        program: sweep.program,
        buffer: options.buffer,
        samples: sweep.samples,
        topology,
        has_normals: needs_normals && topology == Topology::Triangles && !mesh.normals.is_empty(),
        has_texture: needs_colors && is_textured && !mesh.uvs.is_empty(),
        has_emissive_texture: needs_colors && material.emissive_texture.is_some(),
        takes_nearest_texel: material.sampler.minify == Filter::Nearest,
        has_colors: needs_colors && !mesh.colors.is_empty(),
        is_cut_out,
        is_blended,
    }
}
