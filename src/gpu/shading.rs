//! Defines the two shading variants, ours and pyrender's, with one table of everything that differs between them.

use super::attachments::{Attachment, Blending};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shading {
    #[default]
    Native,
    /// Pictures are as pyrender draws them, for scripts that were written for it. The lens must not distort.
    Pyrender,
}

pub struct ShadingRules {
    /// This is the WGSL of the colour pass.
    pub(super) source: &'static str,
    pub(super) attachment: Attachment,
    pub(super) blending: Blending,
    /// If this is true, colours are blended in linear light with premultiplied alpha. If it is false, the shader's output
    /// is stored unchanged.
    pub is_linear: bool,
    /// Points and lines are lit by their normals.
    pub(super) lights_points_and_lines: bool,
    /// Back faces are identified only by their winding on screen, so a mirrored mesh shows its inside.
    pub(super) culls_by_winding: bool,
    /// Translucent surfaces are sorted, and cast partial shadows. Otherwise they are drawn in the order of their
    /// objects.
    pub sorts_translucent: bool,
    /// Rays hit the fully transparent texels of a blended texture.
    pub hits_clear_texels: bool,
}

impl Shading {
    pub const fn rules(self) -> ShadingRules {
        match self {
            Self::Native => ShadingRules {
                source: include_str!("../../shaders/color.wgsl"),
                attachment: Attachment::Color,
                blending: Blending::WhereTranslucent,
                is_linear: true,
                lights_points_and_lines: false,
                culls_by_winding: false,
                sorts_translucent: true,
                hits_clear_texels: false,
            },
            Self::Pyrender => ShadingRules {
                source: include_str!("../../shaders/pyrender.wgsl"),
                attachment: Attachment::EncodedColor,
                blending: Blending::Straight,
                is_linear: false,
                lights_points_and_lines: true,
                culls_by_winding: true,
                sorts_translucent: false,
                hits_clear_texels: true,
            },
        }
    }
}
