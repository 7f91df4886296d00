//! Describes the shader features that one draw needs. They select its pipeline.

use super::attachments::Blending;
use super::lighting::Lighting;
use super::pass_view::{PassView, Style, Winding};
use super::program::Program;
use super::uniforms::MOST_LISTED_LIGHTS;
use crate::scene::{Draw, Filter, MapKind, Topology};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Features {
    pub topology: Topology,
    /// The shader reads each instance's transform from a buffer.
    pub is_instanced: bool,
    pub has_normals: bool,
    pub has_colors: bool,
    pub has_texture: bool,
    /// The base colour texture is decoded from sRGB before it is filtered.
    pub decodes_texture: bool,
    /// There is one flag for each [`MapKind`].
    pub has_maps: [bool; 4],
    pub has_tangents: bool,
    pub has_map_uvs: bool,
    pub has_object_color: bool,
    /// The base colour texture is sampled with nearest filtering.
    pub takes_nearest_texel: bool,
    pub is_cut_out: bool,
    pub is_blended: bool,
    pub culled: Option<Winding>,
    /// This counts the scene's own lights, except ambient ones. It is `None` if the draw is not lit by the scene's
    /// lights.
    pub light_count: Option<u32>,
    pub has_light_list: bool,
    pub has_environment: bool,
    pub has_shadows: bool,
    pub maps_tones: bool,
}

impl Features {
    pub fn of(draw: &Draw, program: &Program, pass_view: &PassView, lighting: &Lighting) -> Self {
        let (chunk, style) = (draw.chunk, pass_view.options.style);
        let material = &chunk.material;
        let topology = style.topology_of(chunk.topology);
        let needs_normals = program.reads_colors && style == Style::Shaded && !material.unlit;
        let reads_colors =
            program.reads_colors || (program.blending == Blending::Dithered && draw.is_translucent());
        let shows_own_colors = reads_colors && draw.object.color.is_none();
        let is_cut_out = draw.alpha_cutoff().is_some();
        let needs_colors = shows_own_colors || is_cut_out;
        let is_shaded =
            topology == Topology::Triangles || pass_view.options.shading.rules().lights_points_and_lines;
        let has_normals = needs_normals && is_shaded && !chunk.normals.is_empty();
        let listed = draw.object.lights.as_ref().map(|list| list.len().min(MOST_LISTED_LIGHTS) as u32);
        let light_count =
            lighting.light_count().filter(|_| needs_normals).map(|count| listed.unwrap_or(count));
        let has_environment = has_normals && lighting.environment_lights(draw);
        let shows = |kind: MapKind| match kind {
            MapKind::Emissive => program.reads_colors,
            MapKind::MetallicRoughness => has_environment || light_count.is_some(),
            MapKind::Normal => has_normals && topology == Topology::Triangles,
            MapKind::Occlusion => has_normals,
        };
        let has_maps = MapKind::ALL.map(|kind| {
            shows_own_colors && !chunk.uvs.is_empty() && material.map(kind).is_some() && shows(kind)
        });
        Self {
            topology,
            culled: pass_view.culled(draw).filter(|_| topology == Topology::Triangles),
            light_count,
            has_light_list: light_count.and(listed).is_some(),
            has_environment,
            has_shadows: has_normals && topology == Topology::Triangles && lighting.shadows.is_some(),
            maps_tones: has_normals && pass_view.options.maps_tones(has_environment),
            is_instanced: false,
            has_normals,
            has_colors: needs_colors && !chunk.colors.is_empty(),
            has_texture: needs_colors && material.texture.is_some() && !chunk.uvs.is_empty(),
            decodes_texture: pass_view.options.shading.rules().is_linear,
            has_maps,
            has_tangents: has_maps[MapKind::Normal as usize] && !chunk.tangents.is_empty(),
            has_map_uvs: has_maps.contains(&true)
                && !chunk.map_uvs.is_empty()
                && topology != Topology::Points,
            has_object_color: reads_colors && draw.object.color.is_some(),
            takes_nearest_texel: material.sampler.minify == Filter::Nearest,
            is_cut_out,
            is_blended: match program.blending {
                Blending::Never | Blending::Add => false,
                Blending::WhereTranslucent | Blending::Straight | Blending::Dithered => draw.is_translucent(),
                Blending::Always => true,
            },
        }
    }

    pub fn reads_uvs(self) -> bool {
        self.has_texture || self.has_maps.contains(&true)
    }

    /// Returns the number of vertex buffers to bind. Only `shaders/varyings/mapped.wgsl` reads the last two of the
    /// six.
    pub fn vertex_buffer_count(self) -> usize {
        if self.has_tangents || self.has_map_uvs { 6 } else { 4 }
    }

    /// Returns whether the shader uses vertex pulling, which it needs to expand each point into six vertices.
    pub fn is_pulled(self) -> bool {
        self.topology == Topology::Points
    }

    /// Returns the values of the `override` constants in `shaders/draw.wgsl`.
    pub fn overrides(self, is_software: bool) -> [(&'static str, bool); 19] {
        [
            ("IS_INSTANCED", self.is_instanced),
            ("HAS_NORMALS", self.has_normals),
            ("HAS_LIGHTS", self.light_count.is_some()),
            ("HAS_COLORS", self.has_colors),
            ("HAS_TEXTURE", self.has_texture),
            ("HAS_EMISSIVE_MAP", self.has_maps[0]),
            ("HAS_METALLIC_ROUGHNESS_MAP", self.has_maps[1]),
            ("HAS_NORMAL_MAP", self.has_maps[2]),
            ("HAS_OCCLUSION_MAP", self.has_maps[3]),
            ("HAS_TANGENTS", self.has_tangents),
            ("HAS_MAP_UVS", self.has_map_uvs),
            ("HAS_LIGHT_LIST", self.has_light_list),
            ("HAS_ENVIRONMENT", self.has_environment),
            ("HAS_SHADOWS", self.has_shadows),
            ("MAPS_TONES", self.maps_tones),
            ("HAS_OBJECT_COLOR", self.has_object_color),
            ("IS_CUT_OUT", self.is_cut_out),
            ("IS_BLENDED", self.is_blended),
            ("FILTERS_IN_SHADER", is_software && !self.takes_nearest_texel),
        ]
    }
}
