//! Defines the view and the drawing options of a pass.

use std::f64::consts::PI;

use glam::{DMat3, DMat4, DQuat, DVec3};

use super::shading::Shading;
use crate::bvh::{Culling, Query};
use crate::camera::{Construction, DepthBuffer, Frustum, View};
use crate::error::Result;
use crate::scene::{Draw, Topology};

/// These are the sRGB colours of the near plane and the far plane.
pub const PLANE_COLORS: [[u8; 4]; 2] = [[255, 178, 66, 255], [104, 166, 255, 255]];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Shaded,
    Unlit,
    Wireframe,
    Points,
}

impl Style {
    pub fn draws_triangles(self) -> bool {
        self.topology_of(Topology::Triangles) == Topology::Triangles
    }

    /// Returns the topology that this style draws, for primitives whose own topology is `own`.
    pub fn topology_of(self, own: Topology) -> Topology {
        match (self, own) {
            (Self::Points, _) => Topology::Points,
            (Self::Wireframe, Topology::Triangles) => Topology::Lines,
            _ => own,
        }
    }
}

/// Selects whether the default lights are fixed to the camera or to the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightsFollow {
    Camera,
    /// The lights are fixed in the world, so a surface has the same colour from every viewpoint.
    World,
}

/// Selects how light that is brighter than white is displayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ToneMap {
    Neutral,
    None,
}

/// Describes the order of a triangle's corners on screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Winding {
    Clockwise,
    Anticlockwise,
}

/// Holds the drawing options that are the same for every view and pass of a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrawOptions {
    pub construction: Construction,
    pub buffer: DepthBuffer,
    pub style: Style,
    pub light: LightsFollow,
    /// This unit vector is the up direction, for the environment and for lights that are fixed in the world.
    pub up: DVec3,
    /// With `None`, tone mapping is neutral under an environment, and off otherwise.
    pub tone_map: Option<ToneMap>,
    /// Exposure is measured in stops.
    pub exposure: f32,
    pub has_shadows: bool,
    /// The edges of triangles are drawn over the shaded picture.
    pub has_edges: bool,
    /// Point size is measured in pixels.
    pub point_size: f32,
    /// These say whether to highlight where the near plane and the far plane cut the scene.
    pub marks_cuts: [bool; 2],
    /// Back faces are culled. A triangle's front is the side from which its corners run anticlockwise.
    pub culls_backs: bool,
    pub shading: Shading,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            construction: Construction::Opengl,
            buffer: DepthBuffer::Float32Reversed,
            style: Style::Shaded,
            light: LightsFollow::Camera,
            up: DVec3::Y,
            tone_map: None,
            exposure: 0.0,
            has_shadows: false,
            has_edges: false,
            point_size: 2.0,
            marks_cuts: [false; 2],
            culls_backs: false,
            shading: Shading::Native,
        }
    }
}

impl DrawOptions {
    /// Returns the rotation into the Y-up frame in which the environment and the world lights are defined.
    pub fn upright_from_world(&self) -> DMat3 {
        // If up is -Y, any half turn would do. This one leaves +X unchanged.
        let turn = if self.up == DVec3::NEG_Y {
            DQuat::from_rotation_x(PI)
        } else {
            DQuat::from_rotation_arc(self.up, DVec3::Y)
        };
        DMat3::from_quat(turn)
    }

    pub fn maps_tones(&self, is_under_environment: bool) -> bool {
        self.tone_map.map_or(is_under_environment, |chosen| chosen == ToneMap::Neutral)
    }

    /// Returns the ray query that hits the same surfaces as a picture through `view` shows.
    pub fn query(&self, view: &View) -> Query {
        let rules = self.shading.rules();
        let culling = match (self.culls_backs, rules.culls_by_winding) {
            (false, _) => Culling::None,
            (true, false) => Culling::Back,
            (true, true) if mirrors(view) => Culling::Anticlockwise,
            (true, true) => Culling::Clockwise,
        };
        let between_planes = Query::between(view.frustum.near(), view.frustum.far());
        Query { culling, hits_clear_texels: rules.hits_clear_texels, ..between_planes }
    }
}

/// Returns whether the view's picture is a mirror image.
fn mirrors(view: &View) -> bool {
    (view.frustum.image_plane().sides().half().element_product() < 0.0) != view.pose.is_mirrored()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PassView {
    pub view: View,
    pub options: DrawOptions,
    /// This rotates the view into the camera's frame. The lights follow the camera, even when this view is one face of
    /// a cube map.
    pub camera_from_view: DMat3,
    /// For a tile, this is the frustum of the whole picture. Otherwise it is the view's own frustum.
    pub cropped_from: Frustum,
    /// If this is set, only fragments between these two distances from the eye are drawn. Panoramas use it in place of
    /// flat planes.
    pub ranges: Option<[f64; 2]>,
}

impl PassView {
    pub fn new(view: View, options: DrawOptions) -> Self {
        Self { view, options, camera_from_view: DMat3::IDENTITY, cropped_from: view.frustum, ranges: None }
    }

    /// Returns the winding of the triangles that are culled from a draw, if any are.
    pub fn culled(&self, draw: &Draw) -> Option<Winding> {
        if !self.options.culls_backs || draw.chunk.material.is_double_sided {
            return None;
        }
        let is_mirrored = mirrors(&self.view) != (draw.world_from_chunk.determinant() < 0.0);
        Some(if is_mirrored && !self.options.shading.rules().culls_by_winding {
            Winding::Anticlockwise
        } else {
            Winding::Clockwise
        })
    }

    /// Returns the matrix for the vertex shader. For a tile, it is the whole picture's projection followed by a crop.
    pub fn clip_from_eye(&self) -> Result<DMat4> {
        let whole = View { frustum: self.cropped_from, ..self.view };
        let (sides, own) = (whole.frustum.image_plane().sides(), self.view.frustum.image_plane().sides());
        let crop = DMat4::from_translation(((sides.centre() - own.centre()) / own.half()).extend(0.0))
            * DMat4::from_scale((sides.half() / own.half()).extend(1.0));
        Ok(crop * whole.clip_from_eye(self.options.construction, self.options.buffer)?)
    }
}
