//! Records the draw calls of a scene into a render pass.

use std::ops::Range;
use std::sync::Arc;

use glam::DMat4;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::calls::{Call, Subset, calls};
use super::context::Context;
use super::features::Features;
use super::lighting::Lighting;
use super::lights::LightsUniform;
use super::pass_view::PassView;
use super::program::Program;
use super::uniforms::{self, DrawUniform, Transform, ViewUniform};
use crate::error::Result;
use crate::scene::{Chunk, Draw};

#[derive(Clone, Copy)]
pub struct DrawList<'a> {
    pub draws: &'a [Draw<'a>],
    pub subset: Option<&'a Subset>,
    pub lighting: &'a Lighting,
}

/// Holds the values that a pass binds for its shaders.
pub struct Bindings<'a> {
    pub pass_view: &'a PassView,
    /// This is the view matrix for shading. It is the pass's own, except in the observer pass, which uses the watched
    /// camera's.
    pub eye_from_world: DMat4,
    pub view: ViewUniform,
    /// These are the pass's extra resources, in the order of `Program::bindings`.
    pub own: Vec<wgpu::BindingResource<'a>>,
}

impl<'a> Bindings<'a> {
    pub fn new(pass_view: &'a PassView) -> Self {
        Self {
            pass_view,
            eye_from_world: pass_view.view.pose.eye_from_world(),
            view: ViewUniform::new(pass_view),
            own: Vec::new(),
        }
    }
}

impl Context {
    pub(super) fn draw(
        &mut self,
        pass: &mut wgpu::RenderPass,
        program: &Program,
        bindings: &Bindings,
        list: DrawList,
    ) -> Result<()> {
        pass.set_bind_group(0, &self.pass_group(program, bindings, list.lighting)?, &[]);
        let calls = calls(
            list.draws,
            |draw| Features::of(draw, program, bindings.pass_view, list.lighting),
            list.subset,
        );
        let transform = |index: usize| Transform::new(&list.draws[index], bindings.eye_from_world);
        let uniform = |call: &Call| {
            let first = call.draws[0];
            DrawUniform::new(&list.draws[first], bindings.eye_from_world, transform(first))
        };
        if calls.is_empty() {
            return Ok(());
        }
        let uniforms =
            self.pool.buffer("draws", &calls.iter().map(uniform).collect::<Vec<_>>(), Usage::UNIFORM);
        let group_of_single = self.draw_group(&uniforms, &[bytemuck::Zeroable::zeroed()]);
        let subset = list.subset.map(|subset| {
            (self.pool.buffer("unculled indices", &subset.triangles, Usage::INDEX), &subset.ranges)
        });
        let mut pipelines = FxHashMap::default();
        let mut pulled_groups = FxHashMap::default();
        for (place, call) in calls.iter().enumerate() {
            let (index, features) = (call.draws[0], call.features);
            let chunk = list.draws[index].chunk;
            pass.set_pipeline(
                pipelines.entry(features).or_insert_with(|| self.pipelines.get(program, features)),
            );
            let draw_group = if features.is_instanced {
                let transforms: Vec<_> = call.draws.iter().copied().map(transform).collect();
                self.draw_group(&uniforms, &transforms)
            } else {
                group_of_single.clone()
            };
            pass.set_bind_group(1, &draw_group, &[(place * size_of::<DrawUniform>()) as u32]);
            if features.is_pulled() {
                let bind = || self.uploads.pulled_group(chunk, features, &self.pipelines.layouts);
                pass.set_bind_group(
                    3,
                    &*pulled_groups.entry((Arc::as_ptr(chunk), features)).or_insert_with(bind),
                    &[],
                );
            }
            let chosen =
                subset.as_ref().and_then(|(indices, ranges)| Some((indices.clone(), ranges[index].clone()?)));
            self.issue(pass, chunk, call, chosen);
            self.uploads.flush_if_large()?;
        }
        Ok(())
    }

    fn issue(
        &mut self,
        pass: &mut wgpu::RenderPass,
        chunk: &Chunk,
        call: &Call,
        chosen: Option<(wgpu::Buffer, Range<u32>)>,
    ) {
        let (features, instances) = (call.features, 0..call.draws.len() as u32);
        let layouts = &self.pipelines.layouts;
        pass.set_bind_group(2, self.uploads.texture_group(&chunk.material, features, layouts), &[]);
        if !features.is_pulled() {
            for (slot, buffer) in
                (0..features.vertex_buffer_count() as u32).zip(self.uploads.attributes(chunk, features))
            {
                pass.set_vertex_buffer(slot, buffer.slice(..));
            }
        } else if chosen.is_none() {
            // Each point is drawn as two triangles.
            return pass.draw(0..6 * chunk.positions.len() as u32, instances);
        }
        let (indices, range) = match chosen {
            Some(chosen) => chosen,
            None if features.topology == chunk.topology => {
                (self.uploads.indices(chunk), 0..chunk.indices.len() as u32)
            }
            None => {
                let (edges, count) = self.uploads.edges(chunk);
                (edges, 0..count)
            }
        };
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(range, 0, instances);
    }

    fn pass_group(
        &mut self,
        program: &Program,
        bindings: &Bindings,
        lighting: &Lighting,
    ) -> Result<wgpu::BindGroup> {
        let clip_from_eye =
            self.pool.buffer("clip_from_eye", &uniforms::clip_from_eye(bindings.pass_view)?, Usage::UNIFORM);
        let view = self.pool.buffer("view", &[bindings.view], Usage::UNIFORM);
        let lights = LightsUniform::new(lighting, bindings.eye_from_world, &bindings.pass_view.options)?;
        let lights = self.pool.buffer("lights", std::slice::from_ref(&lights), Usage::UNIFORM);
        let mut resources = Vec::from([&clip_from_eye, &view, &lights].map(wgpu::Buffer::as_entire_binding));
        resources.extend(self.lighting.resources(lighting));
        resources.extend_from_slice(&bindings.own);
        Ok(self.pool.bind_group(program.label, &self.pipelines.pass_layout(program), &resources))
    }

    fn draw_group(&mut self, uniforms: &wgpu::Buffer, transforms: &[Transform]) -> wgpu::BindGroup {
        let one = wgpu::BufferBinding {
            buffer: uniforms,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<DrawUniform>() as u64),
        };
        let transforms = self.pool.buffer("transforms", transforms, Usage::STORAGE);
        let resources = [wgpu::BindingResource::Buffer(one), transforms.as_entire_binding()];
        self.pool.bind_group("draw", &self.pipelines.layouts.draw, &resources)
    }
}
