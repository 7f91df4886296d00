//! Fills the uniforms of `shaders/draw.wgsl`. Matrices are multiplied in f64, and are converted to f32 only here.

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec4, Vec3};

use super::pass_view::{LightsFollow, PLANE_COLORS, PassView};
use crate::camera::Kind;
use crate::error::{Result, unable};
use crate::scene::color::linear_from_srgb;
use crate::scene::{Draw, MapKind};
use crate::words::Exact;

/// An object's own list of lights may have at most this many entries.
pub const MOST_LISTED_LIGHTS: usize = 48;

/// Returns the projection matrix as the uniform of `shaders/vertex.wgsl`.
pub fn clip_from_eye(pass_view: &PassView) -> Result<[f32; 16]> {
    let frustum = &pass_view.view.frustum;
    let matrix = pass_view.clip_from_eye()?.as_mat4();
    let depth_term = match frustum.kind() {
        Kind::Perspective => matrix.w_axis.z,
        Kind::Orthographic => matrix.z_axis.z,
    };
    let is_invertible = [matrix.x_axis.x, matrix.y_axis.y, depth_term].iter().all(|term| term.is_normal());
    if !matrix.is_finite() || !is_invertible {
        let (near, far) = (Exact(frustum.near()), Exact(frustum.far()));
        return Err(unable!(
            "with this lens, near {near} and far {far}, the matrix does not fit the GPU's 32-bit floats"
        ));
    }
    Ok(matrix.to_cols_array())
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ViewUniform {
    viewer: [f32; 4],
    light_from_eye: [f32; 12],
    size: [f32; 2],
    point_size: f32,
    padding: f32,
    cuts: [[f32; 4]; 2],
    ranges: [f32; 4],
}

impl ViewUniform {
    pub fn new(pass_view: &PassView) -> Self {
        Self::placed(pass_view, DMat4::IDENTITY, pass_view.camera_from_view)
    }

    /// Returns the uniform for shading in an eye space other than that of `pass_view`.
    pub fn placed(pass_view: &PassView, eye_from_own: DMat4, light_from_eye: DMat3) -> Self {
        let viewer = if pass_view.view.frustum.kind() == Kind::Perspective { DVec4::W } else { DVec4::Z };
        let light_from_eye = match pass_view.options.light {
            LightsFollow::Camera => light_from_eye,
            LightsFollow::World => {
                pass_view.options.upright_from_world()
                    * DMat3::from_mat4(pass_view.view.pose.world_from_eye())
                    * pass_view.view.pose.scale()
            }
        };
        let [least, greatest] = pass_view.ranges.unwrap_or_default();
        let [marks_near, marks_far] = pass_view.options.marks_cuts;
        let near = if marks_near { pass_view.view.frustum.near() } else { f64::NEG_INFINITY };
        let far = if marks_far { pass_view.view.frustum.far() } else { f64::INFINITY };
        Self {
            viewer: (eye_from_own * viewer).as_vec4().into(),
            light_from_eye: padded(light_from_eye),
            size: pass_view.view.size.as_vec().as_vec2().into(),
            point_size: pass_view.options.point_size,
            padding: 0.0,
            cuts: colored_planes([near, far]),
            ranges: [least as f32, greatest.min(1e30) as f32, 0.0, 0.0],
        }
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Transform {
    eye_from_mesh: [f32; 16],
    eye_from_mesh_normal: [f32; 12],
}

impl Transform {
    pub fn new(draw: &Draw, eye_from_world: DMat4) -> Self {
        let eye_from_mesh = eye_from_world * draw.world_from_chunk;
        // The cofactor matrix transforms normals as the inverse transpose does, and also exists when the matrix is
        // singular.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(eye_from_mesh);
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let largest = cofactors.to_cols_array().into_iter().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
        Self {
            eye_from_mesh: narrow(eye_from_mesh),
            eye_from_mesh_normal: padded(cofactors / largest.copysign(eye_from_mesh.determinant())),
        }
    }
}

/// Holds the uniform of one draw. Its size is 256 bytes, which is the alignment that a dynamic offset needs.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct DrawUniform {
    transform: Transform,
    color: [f32; 4],
    object_color: [f32; 4],
    emissive: [f32; 3],
    alpha_cutoff: f32,
    unit_from_eye: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    vertex_color_scale: f32,
    gap: [u32; 2],
    light_list: [u8; MOST_LISTED_LIGHTS],
    padding: [u32; 4],
}

impl DrawUniform {
    pub fn new(draw: &Draw, eye_from_world: DMat4, transform: Transform) -> Self {
        let chunk = draw.chunk;
        let mut material = Cow::Borrowed(&chunk.material);
        for kind in MapKind::ALL {
            if material.maps[kind as usize].is_some()
                && (draw.object.color.is_some() || material.map(kind).is_none())
            {
                material.to_mut().drop_map(kind);
            }
        }
        let emissive = if draw.object.color.is_some() { Vec3::ZERO } else { material.emissive };
        let listed = draw.object.lights.as_deref().unwrap_or_default();
        let eye_from_mesh = eye_from_world * draw.world_from_chunk;
        let corners =
            chunk.bounds.corners().map(|corner| eye_from_mesh.transform_point3(corner - chunk.origin));
        let reach = corners.iter().map(|corner| corner.abs().max_element()).fold(0.0, f64::max);
        Self {
            transform,
            color: material.color.into(),
            emissive: emissive.into(),
            object_color: draw.object.color.unwrap_or_default().into(),
            // The scale is a power of two, so that multiplying by it is exact.
            unit_from_eye: (-reach.log2().round().clamp(-120.0, 120.0)).exp2() as f32,
            alpha_cutoff: draw.alpha_cutoff().unwrap_or(0.0),
            metallic: material.metallic,
            roughness: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            vertex_color_scale: material.vertex_color_scale,
            gap: [0; 2],
            light_list: std::array::from_fn(|place| listed.get(place).copied().unwrap_or(0)),
            padding: [0; 4],
        }
    }
}

/// Returns the linear colour and the depth of the near plane, and then of the far plane.
pub fn colored_planes(depths: [f64; 2]) -> [[f32; 4]; 2] {
    [0, 1].map(|plane| {
        linear_from_srgb(PLANE_COLORS[plane]).with_w(depths[plane].clamp(-1e30, 1e30) as f32).into()
    })
}

pub fn narrow(matrix: DMat4) -> [f32; 16] {
    matrix.as_mat4().to_cols_array()
}

/// Pads each column of a 3×3 matrix to four numbers, as WGSL lays it out.
pub fn padded(matrix: DMat3) -> [f32; 12] {
    bytemuck::cast(
        [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| column.as_vec3().extend(0.0).to_array()),
    )
}
