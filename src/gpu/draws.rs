//! Issues a scene's draws into a pass.

use std::ops::Range;
use std::sync::Arc;

use glam::DMat4;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::context::Context;
use super::features::Features;
use super::lights::LightsUniform;
use super::program::Program;
use super::shot::{Shot, Style};
use super::uniforms::{self, DrawUniform, ViewUniform};
use crate::error::{Result, unable};
use crate::scene::{Chunk, Draw, Light, Topology};

#[derive(Clone, Copy)]
pub struct DrawList<'a> {
    pub draws: &'a [Draw<'a>],
    pub subset: Option<&'a Subset>,
    pub lights: &'a [Light],
}

/// The triangles to draw in place of all of them.
#[derive(Default)]
pub struct Subset {
    pub triangles: Vec<[u32; 3]>,
    /// For each draw, its indices among those; `None` to draw all its own.
    pub ranges: Vec<Option<Range<u32>>>,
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
        let style = bindings.shot.options.style;
        let features: Vec<_> =
            list.draws.iter().map(|draw| Features::of(draw, program, bindings.shot, light_count)).collect();
        let draw_group = self.draw_group(list.draws, bindings.eye_from_world, style)?;
        let subset =
            list.subset.map(|subset| (self.gpu.buffer(&subset.triangles, Usage::INDEX), &subset.ranges));
        let mut pipelines = FxHashMap::default();
        let mut pulled_groups = FxHashMap::default();
        for index in order(list.draws, &features, bindings.eye_from_world) {
            let features = features[index];
            pass.set_pipeline(
                pipelines.entry(features).or_insert_with(|| self.pipelines.get(program, features)),
            );
            pass.set_bind_group(1, &draw_group, &[(index * size_of::<DrawUniform>()) as u32]);
            let chosen =
                subset.as_ref().and_then(|(indices, ranges)| Some((indices.clone(), ranges[index].clone()?)));
            if features.is_pulled {
                let chunk = list.draws[index].chunk;
                let bind = || self.uploads.pulled_group(chunk, features, &self.pipelines.layouts);
                pass.set_bind_group(
                    3,
                    &*pulled_groups.entry((Arc::as_ptr(chunk), features)).or_insert_with(bind),
                    &[],
                );
            }
            self.draw_one(pass, &list.draws[index], features, chosen);
            self.uploads.flush_if_large()?;
        }
        Ok(())
    }

    fn draw_one(
        &mut self,
        pass: &mut wgpu::RenderPass,
        draw: &Draw,
        features: Features,
        chosen: Option<(wgpu::Buffer, Range<u32>)>,
    ) {
        let chunk = draw.chunk;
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
            return pass.draw(0..corners * primitive_count(chunk, features.topology), 0..1);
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
        pass.draw_indexed(range, 0, 0..1);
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

    fn draw_group(&self, draws: &[Draw], eye_from_world: DMat4, style: Style) -> Result<wgpu::BindGroup> {
        let numbered = draws.iter().zip(first_primitive_numbers(draws, style)?);
        let mut uniforms: Vec<_> =
            numbered.map(|(draw, first)| DrawUniform::new(draw, eye_from_world, first)).collect();
        if uniforms.is_empty() {
            uniforms.push(bytemuck::Zeroable::zeroed());
        }
        let buffer = self.gpu.buffer(&uniforms, Usage::UNIFORM);
        let one = wgpu::BufferBinding {
            buffer: &buffer,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<DrawUniform>() as u64),
        };
        Ok(self.gpu.bind_group(&self.pipelines.layouts.draw, &[wgpu::BindingResource::Buffer(one)]))
    }
}

/// Opaque draws in the order of their files, then blended ones from the back.
fn order(draws: &[Draw], features: &[Features], eye_from_world: DMat4) -> Vec<usize> {
    let z_of = |index: usize| {
        let Draw { chunk, world_from_chunk, .. } = draws[index];
        (eye_from_world * world_from_chunk).transform_point3(chunk.bounds.centre() - chunk.origin).z
    };
    let (blended, mut order): (Vec<_>, Vec<_>) =
        (0..draws.len()).partition(|&index| features[index].is_blended);
    let mut blended: Vec<_> = blended.into_iter().map(|index| (z_of(index), index)).collect();
    blended.sort_by(|a, b| a.0.total_cmp(&b.0));
    order.extend(blended.into_iter().map(|(_, index)| index));
    order
}
