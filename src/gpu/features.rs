//! What one draw needs of its pipeline.

use super::attachments::Blending;
use super::program::Program;
use super::shot::{Shot, Style, Winding};
use crate::scene::{Draw, Filter, Topology};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Features {
    pub topology: Topology,
    /// The shader looks each instance's transform up.
    pub is_instanced: bool,
    pub has_normals: bool,
    pub has_colors: bool,
    pub has_texture: bool,
    pub has_emissive_texture: bool,
    pub has_object_color: bool,
    /// Its texels are never blended.
    pub takes_nearest_texel: bool,
    pub is_cut_out: bool,
    pub is_blended: bool,
    pub culled: Option<Winding>,
    /// The scene's own, ambient ones aside. `None` where it is not lit by them.
    pub light_count: Option<u32>,
}

impl Features {
    pub fn of(draw: &Draw, program: &Program, shot: &Shot, light_count: Option<u32>) -> Self {
        let (chunk, style) = (draw.chunk, shot.options.style);
        let material = &chunk.material;
        let topology = style.topology_of(chunk.topology);
        let needs_normals = program.reads_colors && style == Style::Shaded && !material.unlit;
        let shows_own_colors = program.reads_colors && draw.object.color.is_none();
        let is_cut_out = draw.alpha_cutoff().is_some();
        let needs_colors = shows_own_colors || is_cut_out;
        let has_emissive_texture = shows_own_colors && material.emissive_texture.is_some();
        let has_texture = (needs_colors && material.texture.is_some()) || has_emissive_texture;
        let is_shaded =
            topology == Topology::Triangles || shot.options.shading.rules().lights_points_and_lines;
        Self {
            topology,
            culled: shot.culled(draw).filter(|_| topology == Topology::Triangles),
            light_count: light_count.filter(|_| needs_normals),
            is_instanced: false,
            has_normals: needs_normals && is_shaded && !chunk.normals.is_empty(),
            has_colors: needs_colors && !chunk.colors.is_empty(),
            has_texture: has_texture && !chunk.uvs.is_empty(),
            has_emissive_texture,
            has_object_color: program.reads_colors && draw.object.color.is_some(),
            takes_nearest_texel: material.sampler.minify == Filter::Nearest,
            is_cut_out,
            is_blended: match program.blending {
                Blending::Never | Blending::Add => false,
                Blending::WhereTranslucent | Blending::Straight => draw.is_translucent(),
                Blending::Always => true,
            },
        }
    }

    /// Says whether the shader looks its vertices up, as it must to make six of each point.
    pub fn is_pulled(self) -> bool {
        self.topology == Topology::Points
    }

    /// The `override`s of `shaders/draw.wgsl`.
    pub fn switches(self, is_software: bool) -> [(&'static str, bool); 10] {
        [
            ("IS_INSTANCED", self.is_instanced),
            ("HAS_NORMALS", self.has_normals),
            ("HAS_LIGHTS", self.light_count.is_some()),
            ("HAS_COLORS", self.has_colors),
            ("HAS_TEXTURE", self.has_texture),
            ("HAS_EMISSIVE_TEXTURE", self.has_emissive_texture),
            ("HAS_OBJECT_COLOR", self.has_object_color),
            ("IS_CUT_OUT", self.is_cut_out),
            ("IS_BLENDED", self.is_blended),
            ("FILTERS_IN_SHADER", is_software && !self.takes_nearest_texel),
        ]
    }
}
