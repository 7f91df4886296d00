//! What a pass is to draw a scene through, and how.

use std::f64::consts::PI;

use glam::{DMat3, DMat4, DQuat, DVec3};

use super::shading::Shading;
use crate::bvh::{Culling, Query};
use crate::camera::{Construction, DepthBuffer, Frustum, View};
use crate::error::Result;
use crate::scene::{Draw, Topology};

/// Of the near plane and the far one, in sRGB.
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

    /// What primitives of this topology are drawn as.
    pub fn topology_of(self, own: Topology) -> Topology {
        match (self, own) {
            (Self::Points, _) => Topology::Points,
            (Self::Wireframe, Topology::Triangles) => Topology::Lines,
            _ => own,
        }
    }
}

/// What the default lights are fixed to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightsFollow {
    Camera,
    /// A surface then has one colour from wherever it is seen.
    World,
}

/// How light that is brighter than white is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ToneMap {
    Neutral,
    None,
}

/// The way that a triangle's corners run in the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Winding {
    Clockwise,
    Anticlockwise,
}

/// How a scene is drawn, whichever the view and the pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrawOptions {
    pub construction: Construction,
    pub buffer: DepthBuffer,
    pub style: Style,
    pub light: LightsFollow,
    /// This unit vector is up, for an environment and for lights that stay put.
    pub up: DVec3,
    /// With `None`, it is neutral under an environment, and elsewhere there is none.
    pub tone_map: Option<ToneMap>,
    /// It is in stops.
    pub exposure: f32,
    pub has_shadows: bool,
    /// The triangles' edges are drawn over them.
    pub has_edges: bool,
    /// In pixels.
    pub point_size: f32,
    /// Whether the edges that the near plane, and the far one, cut take that plane's colour.
    pub marks_cuts: [bool; 2],
    /// A triangle's front is the side from which its corners run anticlockwise.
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
    /// Returns the rotation to the frame in which an environment and lights that stay put are defined.
    pub fn upright_from_world(&self) -> DMat3 {
        // Upside down, any half turn would do. This one keeps +X.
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

    /// Returns the query whose rays hit what a picture through `view` shows.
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

/// Says whether the view's picture is a mirror image.
fn mirrors(view: &View) -> bool {
    (view.frustum.image_plane().sides().half().element_product() < 0.0) != view.pose.is_mirrored()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shot {
    pub view: View,
    pub options: DrawOptions,
    /// The lights are fixed to the camera, even where this view is one face of its cube.
    pub camera_from_view: DMat3,
    /// The view's own frustum, or for a tile the whole picture's.
    pub cropped_from: Frustum,
    /// The least and the greatest distance from the eye that is drawn, where the planes do not say.
    pub ranges: Option<[f64; 2]>,
}

impl Shot {
    pub fn new(view: View, options: DrawOptions) -> Self {
        Self { view, options, camera_from_view: DMat3::IDENTITY, cropped_from: view.frustum, ranges: None }
    }

    /// Which of a draw's triangles are left out, if any.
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

    /// A tile is the projection times a crop.
    pub fn clip_from_eye(&self) -> Result<DMat4> {
        let whole = View { frustum: self.cropped_from, ..self.view };
        let (sides, own) = (whole.frustum.image_plane().sides(), self.view.frustum.image_plane().sides());
        let crop = DMat4::from_translation(((sides.centre() - own.centre()) / own.half()).extend(0.0))
            * DMat4::from_scale((sides.half() / own.half()).extend(1.0));
        Ok(crop * whole.clip_from_eye(self.options.construction, self.options.buffer)?)
    }
}
