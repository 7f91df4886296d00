//! Render pipelines for scenes, each built when it is first needed.

use std::collections::HashMap;

use wgpu::TextureFormat;

use super::Gpu;
use super::layouts::Layouts;
use crate::camera::DepthBuffer;
use crate::scene::Topology;

const VERTEX: &str = include_str!("../../shaders/vertex.wgsl");
const COLOR: &str = include_str!("../../shaders/color.wgsl");
const SURFACE: &str = include_str!("../../shaders/surface.wgsl");
const LAYERS: &str = include_str!("../../shaders/layers.wgsl");

pub const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

/// A depth buffer's format, clear value and comparison, which change together or not at all.
pub fn depth_test(buffer: DepthBuffer) -> (TextureFormat, f32, wgpu::CompareFunction) {
    match buffer {
        DepthBuffer::Unorm16 => (TextureFormat::Depth16Unorm, 1.0, wgpu::CompareFunction::Less),
        // The fragment stage rounds to 24 bits, and a float holds every such value exactly.
        DepthBuffer::Unorm24 | DepthBuffer::Float32 => {
            (TextureFormat::Depth32Float, 1.0, wgpu::CompareFunction::Less)
        }
        DepthBuffer::Float32Reversed => (TextureFormat::Depth32Float, 0.0, wgpu::CompareFunction::Greater),
    }
}

/// The fragment stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Program {
    Color(Paint),
    Surface { ids: bool, slopes: bool, normals: bool },
    NearestLayer,
    NextLayer,
    CoincidentLayers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Paint {
    Everything,
    StoredDepth,
    /// Only what the watched camera sees.
    Inside,
    /// Only what it clips, as a ghost.
    Outside,
}

impl Program {
    /// One for each output of the shader; `None` where it is not wanted.
    pub fn formats(self) -> Vec<Option<TextureFormat>> {
        match self {
            Self::Color(_) => vec![Some(COLOR_FORMAT)],
            Self::Surface { ids, slopes, normals } => vec![
                Some(TextureFormat::R32Float),
                ids.then_some(TextureFormat::R16Uint),
                slopes.then_some(TextureFormat::Rg32Float),
                normals.then_some(TextureFormat::Rgba32Float),
            ],
            Self::NearestLayer | Self::NextLayer => vec![Some(TextureFormat::Rgba32Float)],
            Self::CoincidentLayers => vec![Some(TextureFormat::R8Unorm)],
        }
    }

    /// The buffer that decides visibility when the view's is `buffer`.
    pub fn depth_buffer(self, buffer: DepthBuffer) -> Option<DepthBuffer> {
        match self {
            Self::Color(_) | Self::Surface { .. } => Some(buffer),
            Self::NearestLayer | Self::NextLayer => Some(DepthBuffer::Float32),
            Self::CoincidentLayers => None,
        }
    }
}

/// All that tells one pipeline from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub program: Program,
    pub buffer: DepthBuffer,
    pub samples: u32,
    pub topology: Topology,
    pub has_normals: bool,
    pub has_texture: bool,
    pub has_emissive_texture: bool,
    /// Its textures are never blended.
    pub takes_nearest_texel: bool,
    pub has_colors: bool,
    pub is_cut_out: bool,
    pub is_blended: bool,
}

impl Key {
    /// Whether the entry points with fewer varyings will do.
    fn is_lean(&self) -> bool {
        matches!(self.program, Program::Color(_) | Program::Surface { slopes: false, normals: false, .. })
            && self.buffer != DepthBuffer::Unorm24
            && self.topology != Topology::Points
            && !(self.is_cut_out || self.has_texture || self.has_colors)
    }

    /// The source of the fragment stage, and its entry point.
    fn fragment(&self) -> (&'static str, &'static str) {
        let entry = match self.buffer {
            _ if self.is_lean() => "lean_fragment",
            DepthBuffer::Unorm24 => "fragment_24_bits",
            _ => "fragment",
        };
        match self.program {
            Program::Color(_) => (COLOR, entry),

            Program::Surface { .. } => (SURFACE, entry),
            Program::NearestLayer => (LAYERS, "nearest"),
            Program::NextLayer => (LAYERS, "next"),
            Program::CoincidentLayers => (LAYERS, "coincident"),
        }
    }

    fn constants(&self) -> Vec<(&'static str, f64)> {
        let mut switches = vec![
            ("HAS_NORMALS", self.has_normals),
            ("HAS_TEXTURE", self.has_texture),
            ("HAS_COLORS", self.has_colors),
            ("IS_CUT_OUT", self.is_cut_out),
        ];
        match self.program {
            Program::Color(paint) => switches.extend([
                ("IS_BLENDED", self.is_blended),
                ("HAS_EMISSIVE_TEXTURE", self.has_emissive_texture),
                ("SHOWS_STORED_DEPTH", paint == Paint::StoredDepth),
                ("KEEPS_INSIDE", paint == Paint::Inside),
                ("KEEPS_OUTSIDE", paint == Paint::Outside),
            ]),
            Program::Surface { slopes, normals, .. } => {
                switches.extend([("WRITES_SLOPES", slopes), ("WRITES_NORMALS", normals)])
            }
            _ => {}
        }
        switches.into_iter().map(|(name, is_on)| (name, f64::from(is_on))).collect()
    }

    fn blend(&self) -> Option<wgpu::BlendState> {
        let add =
            wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        match self.program {
            Program::CoincidentLayers => Some(wgpu::BlendState { color: add, alpha: add }),
            _ => self.is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        }
    }

    fn depth_stencil(&self) -> Option<wgpu::DepthStencilState> {
        let (format, _, compare) = depth_test(self.program.depth_buffer(self.buffer)?);
        Some(wgpu::DepthStencilState {
            format,
            depth_write_enabled: Some(!self.is_blended),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        })
    }

    /// With a stride of 0, an attribute that is not used reads one stand-in value over and over.
    fn vertex_buffers(&self) -> Vec<Option<wgpu::VertexBufferLayout<'static>>> {
        use wgpu::vertex_attr_array as attribute;
        static ATTRIBUTES: [[wgpu::VertexAttribute; 1]; 4] = [
            attribute![0 => Float32x3],
            attribute![1 => Float32x3],
            attribute![2 => Float32x2],
            attribute![3 => Unorm8x4],
        ];
        let used = [true, self.has_normals, self.has_texture, self.has_colors];
        let layout =
            |(attributes, is_used): (&'static [wgpu::VertexAttribute; 1], bool)| wgpu::VertexBufferLayout {
                array_stride: if is_used { attributes[0].format.size() } else { 0 },
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes,
            };
        ATTRIBUTES.iter().zip(used).map(layout).map(Some).collect()
    }
}

pub struct Pipelines {
    pub layouts: Layouts,
    modules: HashMap<&'static str, wgpu::ShaderModule>,
    built: HashMap<Key, wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        Self { layouts: Layouts::new(gpu), modules: HashMap::new(), built: HashMap::new() }
    }

    pub fn get(&mut self, gpu: &Gpu, key: Key) -> &wgpu::RenderPipeline {
        self.built.entry(key).or_insert_with(|| {
            let (source, _) = key.fragment();
            let module = self.modules.entry(source).or_insert_with(|| gpu.shader(&[VERTEX, source].concat()));
            build(gpu, &self.layouts, module, key)
        })
    }
}

fn build(gpu: &Gpu, layouts: &Layouts, module: &wgpu::ShaderModule, key: Key) -> wgpu::RenderPipeline {
    let groups = [&layouts.view, &layouts.draw, &layouts.texture, &layouts.points].map(Some);
    let (entry_point, groups, buffers) = match key.topology {
        Topology::Points => ("point_vertex", &groups[..], Vec::new()),
        _ if key.is_lean() => ("lean_vertex", &groups[..3], key.vertex_buffers()[..2].to_vec()),
        _ => ("mesh_vertex", &groups[..3], key.vertex_buffers()),
    };
    let topology = if key.topology == Topology::Lines {
        wgpu::PrimitiveTopology::LineList
    } else {
        wgpu::PrimitiveTopology::TriangleList
    };
    let target =
        |format| wgpu::ColorTargetState { format, blend: key.blend(), write_mask: wgpu::ColorWrites::ALL };
    let targets: Vec<_> = key.program.formats().into_iter().map(|format| format.map(target)).collect();
    let mut constants = key.constants();
    constants.push(("FILTERS_IN_SHADER", (gpu.is_software() && !key.takes_nearest_texel).into()));
    let compilation_options =
        wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
    let layout =
        wgpu::PipelineLayoutDescriptor { label: None, bind_group_layouts: groups, immediate_size: 0 };
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("scene"),
        layout: Some(&gpu.device.create_pipeline_layout(&layout)),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(entry_point),
            compilation_options: compilation_options.clone(),
            buffers: &buffers,
        },
        // No face is culled: both sides of a surface are drawn.
        primitive: wgpu::PrimitiveState { topology, ..Default::default() },
        depth_stencil: key.depth_stencil(),
        multisample: wgpu::MultisampleState { count: key.samples, ..Default::default() },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(key.fragment().1),
            compilation_options,
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    })
}

#[cfg(test)]
mod tests {
    use wgpu::naga;

    use super::*;

    #[test]
    fn every_shader_is_valid_on_a_baseline_device() {
        let passes = [COLOR, SURFACE, LAYERS].map(|fragment| [VERTEX, fragment].concat());
        for source in
            passes.iter().map(String::as_str).chain([crate::gpu::backdrop::SOURCE, crate::gpu::blit::SOURCE])
        {
            let module = naga::front::wgsl::parse_str(source)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
            let mut validator =
                naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
            validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
        }
    }
}
