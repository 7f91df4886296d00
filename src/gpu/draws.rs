//! Issues a scene's draws into a pass.

use std::ops::Range;
use std::sync::Arc;

use glam::DMat4;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::calls::{Call, Subset, calls};
use super::context::Context;
use super::features::Features;
use super::lights::LightsUniform;
use super::program::Program;
use super::shot::{Shot, Style};
use super::uniforms::{self, DrawUniform, Placement, ViewUniform};
use crate::error::{Result, unable};
use crate::scene::{Chunk, Draw, Light, Topology};

#[derive(Clone, Copy)]
pub struct DrawList<'a> {
    pub draws: &'a [Draw<'a>],
    pub subset: Option<&'a Subset>,
    pub lights: &'a [Light],
}

/// The surface pass numbers the primitives of all its draws in turn, from 1. These are each draw's first
/// number, and then one past the last.
pub fn first_primitive_numbers(draws: &[Draw], style: Style) -> Result<Vec<u32>> {
    let mut numbers = vec![1_u32];
    for (index, draw) in draws.iter().enumerate() {
        let next =
            numbers[index].checked_add(primitive_count(draw.chunk, style.topology_of(draw.chunk.topology)));
        numbers
            .push(next.ok_or_else(|| unable!("the scene has over 4 billion triangles, lines and points"))?);
    }
    Ok(numbers)
}

/// As a wireframe, each triangle is three lines.
fn primitive_count(chunk: &Chunk, drawn_as: Topology) -> u32 {
    (match drawn_as {
        Topology::Points => chunk.positions.len(),
        own if own == chunk.topology => chunk.indices.len() / own.corners(),
        _ => chunk.indices.len(),
    }) as u32
}

/// What a pass tells its shaders.
pub struct Bindings<'a> {
    pub shot: &'a Shot,
    /// The shot's own, except that the observer shades in the watched camera's eye space.
    pub eye_from_world: DMat4,
    pub view: ViewUniform,
    /// As the program's `bindings` list them.
    pub own: Vec<wgpu::BindingResource<'a>>,
}

impl<'a> Bindings<'a> {
    pub fn new(shot: &'a Shot) -> Self {
        Self {
            shot,
            eye_from_world: shot.view.pose.eye_from_world(),
            view: ViewUniform::new(shot),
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
        let lights = LightsUniform::new(list.lights, bindings.eye_from_world)?;
        let light_count = (!list.lights.is_empty()).then_some(lights.count);
        pass.set_bind_group(0, &self.pass_group(program, bindings, lights)?, &[]);
        let calls = calls(
            list.draws,
            bindings.eye_from_world,
            |draw| Features::of(draw, program, bindings.shot, light_count),
            list.subset,
        );
        let numbers = first_primitive_numbers(list.draws, bindings.shot.options.style)?;
        let placement =
            |index: usize| Placement::new(&list.draws[index], bindings.eye_from_world, numbers[index]);
        let uniform = |call: &Call| {
            let first = call.draws[0];
            DrawUniform::new(&list.draws[first], bindings.eye_from_world, placement(first))
        };
        if calls.is_empty() {
            return Ok(());
        }
        let uniforms = self.gpu.buffer(&calls.iter().map(uniform).collect::<Vec<_>>(), Usage::UNIFORM);
        let group_of_single = self.draw_group(&uniforms, &[bytemuck::Zeroable::zeroed()]);
        let subset =
            list.subset.map(|subset| (self.gpu.buffer(&subset.triangles, Usage::INDEX), &subset.ranges));
        let mut pipelines = FxHashMap::default();
        let mut pulled_groups = FxHashMap::default();
        for (place, call) in calls.iter().enumerate() {
            let (index, features) = (call.draws[0], call.features);
            let chunk = list.draws[index].chunk;
            pass.set_pipeline(
                pipelines.entry(features).or_insert_with(|| self.pipelines.get(program, features)),
            );
            let draw_group = if features.is_instanced {
                let placements: Vec<_> = call.draws.iter().copied().map(placement).collect();
                self.draw_group(&uniforms, &placements)
            } else {
                group_of_single.clone()
            };
            pass.set_bind_group(1, &draw_group, &[(place * size_of::<DrawUniform>()) as u32]);
            if features.is_pulled {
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
        if !features.is_pulled {
            for (slot, buffer) in (0..).zip(self.uploads.attributes(chunk, features)) {
                pass.set_vertex_buffer(slot, buffer.slice(..));
            }
        } else if chosen.is_none() {
            // A point is two triangles.
            let corners =
                if features.topology == Topology::Points { 6 } else { features.topology.corners() as u32 };
            return pass.draw(0..corners * primitive_count(chunk, features.topology), instances);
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
        lights: LightsUniform,
    ) -> Result<wgpu::BindGroup> {
        let clip_from_eye = self.gpu.buffer(&uniforms::clip_from_eye(bindings.shot)?, Usage::UNIFORM);
        let view = self.gpu.buffer(&[bindings.view], Usage::UNIFORM);
        let lights = self.gpu.buffer(&[lights], Usage::UNIFORM);
        let mut resources = Vec::from([&clip_from_eye, &view, &lights].map(wgpu::Buffer::as_entire_binding));
        resources.extend_from_slice(&bindings.own);
        Ok(self.gpu.bind_group(&self.pipelines.pass_layout(program), &resources))
    }

    fn draw_group(&self, uniforms: &wgpu::Buffer, placements: &[Placement]) -> wgpu::BindGroup {
        let one = wgpu::BufferBinding {
            buffer: uniforms,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<DrawUniform>() as u64),
        };
        let placements = self.gpu.buffer(placements, Usage::STORAGE);
        let resources = [wgpu::BindingResource::Buffer(one), placements.as_entire_binding()];
        self.gpu.bind_group(&self.pipelines.layouts.draw, &resources)
    }
}
