//! Creates the render pipelines for the passes over a scene. Each is built when it is first needed, and then cached.

use std::collections::HashMap;

use super::attachments::{Attachment, Blending, DepthTest};
use super::device::Gpu;
use super::features::Features;
use super::layouts::{self, Layouts};
use super::pass_view::Winding;
use super::program::Program;
use crate::scene::Topology;

/// WGSL has no imports, so each shader module concatenates these sources, one file of varyings, and the pass's own
/// source.
const SHARED: [&str; 9] = [
    include_str!("../../shaders/vertex.wgsl"),
    include_str!("../../shaders/draw.wgsl"),
    include_str!("../../shaders/pulling.wgsl"),
    include_str!("../../shaders/points.wgsl"),
    include_str!("../../shaders/material.wgsl"),
    include_str!("../../shaders/light.wgsl"),
    include_str!("../../shaders/reflect.wgsl"),
    include_str!("../../shaders/shadow.wgsl"),
    include_str!("../../shaders/tones.wgsl"),
];
const NORMAL_VARYINGS: &str = include_str!("../../shaders/varyings/normal.wgsl");
const COLORED_VARYINGS: &str = include_str!("../../shaders/varyings/colored.wgsl");
const MAPPED_VARYINGS: &str = include_str!("../../shaders/varyings/mapped.wgsl");

pub struct Pipelines {
    gpu: Gpu,
    pub layouts: Layouts,
    /// The key is the list of the pass's extra bindings.
    pass_layouts: HashMap<Vec<wgpu::BindingType>, wgpu::BindGroupLayout>,
    /// The key is the source of the varyings and the source of the pass.
    modules: HashMap<[&'static str; 2], wgpu::ShaderModule>,
    built: HashMap<(Program, Features), wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            layouts: Layouts::new(gpu),
            pass_layouts: HashMap::new(),
            modules: HashMap::new(),
            built: HashMap::new(),
        }
    }

    /// Returns the layout of bind group 0: the projection matrix, the view, the lights, and then the pass's extra
    /// bindings.
    pub fn pass_layout(&mut self, program: &Program) -> wgpu::BindGroupLayout {
        let build = |own: &Vec<_>| {
            let types = [layouts::SHARED_BY_PASSES.as_slice(), own].concat();
            layouts::layout(&self.gpu, "pass", wgpu::ShaderStages::VERTEX_FRAGMENT, &types)
        };
        self.pass_layouts.entry(program.bindings.clone()).or_insert_with_key(build).clone()
    }

    pub fn get(&mut self, program: &Program, features: Features) -> wgpu::RenderPipeline {
        let key = (program.clone(), features);
        if let Some(pipeline) = self.built.get(&key) {
            return pipeline.clone();
        }
        let pipeline = self.build(program, features);
        self.built.insert(key, pipeline.clone());
        pipeline
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.built.len()
    }

    fn build(&mut self, program: &Program, features: Features) -> wgpu::RenderPipeline {
        let pass_layout = self.pass_layout(program);
        let varyings = if features.has_tangents || features.has_map_uvs {
            MAPPED_VARYINGS
        } else if features.reads_uvs() || features.has_colors {
            COLORED_VARYINGS
        } else {
            NORMAL_VARYINGS
        };
        let own_files = [varyings, program.source];
        let module = self
            .modules
            .entry(own_files)
            .or_insert_with(|| self.gpu.shader(program.label, &whole_source(own_files)));
        let groups =
            [&pass_layout, &self.layouts.draw, &self.layouts.texture, &self.layouts.pulled].map(Some);
        let vertex =
            if features.topology == Topology::Points { program.point_vertex } else { program.vertex };
        let (groups, buffers) = if features.is_pulled() {
            (&groups[..], Vec::new())
        } else {
            (&groups[..3], vertex_buffers(features))
        };
        let layout = wgpu::PipelineLayoutDescriptor {
            label: Some(program.label),
            bind_group_layouts: groups,
            immediate_size: 0,
        };

        let overrides =
            features.overrides(self.gpu.is_software()).into_iter().chain(program.overrides.clone());
        let mut constants: Vec<_> = overrides.map(|(name, is_on)| (name, f64::from(is_on))).collect();
        constants.push(("LIGHT_COUNT", features.light_count.unwrap_or(0).into()));
        let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let target = |attachment: Attachment| {
            Some(wgpu::ColorTargetState {
                format: attachment.format(),
                blend: blend(program, features),
                write_mask: wgpu::ColorWrites::ALL,
            })
        };
        let targets = Vec::from_iter(program.attachment.map(target));
        let needs_fragments = !targets.is_empty() || features.is_cut_out || features.is_blended;
        let topology = match features.topology {
            Topology::Lines => wgpu::PrimitiveTopology::LineList,
            Topology::Points | Topology::Triangles => wgpu::PrimitiveTopology::TriangleList,
        };
        let cull_mode = features.culled.map(|winding| match winding {
            Winding::Clockwise => wgpu::Face::Back,
            Winding::Anticlockwise => wgpu::Face::Front,
        });
        self.gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(program.label),
            layout: Some(&self.gpu.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: options.clone(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState { topology, cull_mode, ..Default::default() },
            depth_stencil: program.depth_buffer.map(DepthTest::of).map(|test| wgpu::DepthStencilState {
                format: test.format,
                depth_write_enabled: Some(
                    !features.is_blended
                        || matches!(program.blending, Blending::Straight | Blending::Dithered),
                ),
                depth_compare: Some(test.compare),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: program.samples, ..Default::default() },
            fragment: needs_fragments.then_some(wgpu::FragmentState {
                module,
                entry_point: Some(program.fragment),
                compilation_options: options,
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

fn whole_source(own_files: [&str; 2]) -> String {
    SHARED.concat() + &own_files.concat()
}

fn blend(program: &Program, features: Features) -> Option<wgpu::BlendState> {
    if program.blending == Blending::Add {
        let add =
            wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        return Some(wgpu::BlendState { color: add, alpha: add });
    }
    if program.blending == Blending::Straight {
        let over = wgpu::BlendState::ALPHA_BLENDING.color;
        return features.is_blended.then_some(wgpu::BlendState { color: over, alpha: over });
    }
    features.is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING)
}

/// Returns the vertex buffer layouts. An unused attribute has a stride of 0, so every vertex reads the same
/// placeholder.
fn vertex_buffers(features: Features) -> Vec<Option<wgpu::VertexBufferLayout<'static>>> {
    use wgpu::vertex_attr_array as attribute;
    static ATTRIBUTES: [&[wgpu::VertexAttribute]; 6] = [
        &attribute![0 => Float32x3],
        &attribute![1 => Float32x3],
        &attribute![2 => Float32x2],
        &attribute![3 => Unorm8x4],
        &attribute![4 => Float32x4],
        &attribute![5 => Float32x4, 6 => Float32x4],
    ];
    let used = [
        true,
        features.has_normals,
        features.reads_uvs(),
        features.has_colors,
        features.has_tangents,
        features.has_map_uvs,
    ];
    let mut buffers = Vec::new();
    for (attributes, is_used) in ATTRIBUTES.into_iter().zip(used).take(features.vertex_buffer_count()) {
        let array_stride = if is_used { attributes.iter().map(|own| own.format.size()).sum() } else { 0 };
        buffers.push(Some(wgpu::VertexBufferLayout {
            array_stride,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes,
        }));
    }
    buffers
}

#[cfg(test)]
mod tests {
    use naga::back::{hlsl, msl, pipeline_constants};
    use naga::valid::{ValidationFlags, Validator};

    use super::*;
    use crate::gpu::passes::{backdrop, prefilter, sky};

    fn every_source() -> Vec<String> {
        let read = |name: &str| std::fs::read_to_string(format!("shaders/{name}.wgsl")).unwrap();
        let mut sources = vec![read("panels"), read("traverse")];
        sources.extend([backdrop::SOURCES, prefilter::SOURCES, sky::SOURCES].map(|files| files.concat()));
        for pass in ["color", "peel", "observer", "pyrender", "shadow_map"].map(read) {
            sources.extend(
                [NORMAL_VARYINGS, COLORED_VARYINGS, MAPPED_VARYINGS]
                    .map(|varyings| whole_source([varyings, &pass])),
            );
        }
        sources
    }

    #[test]
    fn every_shader_is_valid_on_a_baseline_device_and_can_be_written_for_metal_and_direct3d() {
        for source in &every_source() {
            let module = naga::front::wgsl::parse_str(source)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
            let info = Validator::new(ValidationFlags::all(), Default::default())
                .validate(&module)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
            let is_compute = source.contains("@compute");
            for is_on in [0.0, 1.0] {
                let names = module.overrides.iter().filter_map(|(_, switch)| switch.name.clone());
                let overrides = names.map(|name| (name, is_on)).collect();
                let (module, info) =
                    pipeline_constants::process_overrides(&module, &info, None, &overrides).unwrap();

                let options = msl::Options { lang_version: (2, 1), ..Default::default() };
                let (metal, written) =
                    msl::write_string(&module, &info, &options, &Default::default()).unwrap();
                assert!(
                    written.entry_point_names.iter().all(Result::is_ok)
                        && metal.contains(if is_compute { "kernel " } else { "fragment " })
                );

                let mut direct3d = String::new();
                let written = hlsl::Writer::new(&mut direct3d, &Default::default(), &Default::default())
                    .write(&module, &info, None)
                    .unwrap();
                assert!(
                    written.entry_point_names.iter().all(Result::is_ok)
                        && direct3d.contains(if is_compute { "numthreads" } else { "SV_Position" })
                );
            }
        }
    }
}
