//! What the shaders are told, laid out as in `shaders/vertex.wgsl`. Here f64 becomes f32, last of all.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec4};

use super::Shot;
use crate::camera::Kind;
use crate::error::{Result, unable};
use crate::scene::{Alpha, Mesh};
use crate::words::Exact;

const GHOST_OPACITY: f32 = 0.09;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ViewUniform {
    clip_from_eye: [f32; 16],
    watched_clip_from_eye: [f32; 16],
    bent_w: [f32; 4],
    viewer: [f32; 4],
    light_from_eye: [f32; 12],
    size: [f32; 2],
    point_size: f32,
    ghost_opacity: f32,
    order_from_depth: [f32; 2],
    padding: [f32; 2],
}

impl ViewUniform {
    pub fn new(shot: &Shot) -> Result<Self> {
        let (view, frustum) = (&shot.view, &shot.view.frustum);
        let clip_from_own_eye = view.clip_from_eye(shot.options.construction, shot.options.buffer)?;
        let determinant_terms = [
            clip_from_own_eye.x_axis.x,
            clip_from_own_eye.y_axis.y,
            clip_from_own_eye
                .col(match frustum.kind() {
                    Kind::Perspective => 3,
                    Kind::Orthographic => 2,
                })
                .z,
        ];
        if !clip_from_own_eye.as_mat4().is_finite()
            || !determinant_terms.iter().all(|&term| (term as f32).is_normal())
        {
            let (near, far) = (Exact(frustum.near()), Exact(frustum.far()));
            return Err(unable!(
                "with this lens, near {near} and far {far}, the matrix does not fit the GPU's 32-bit floats"
            ));
        }
        let (own_from_bent, bent_from_eye, watched_matrix) = match shot.watched {
            Some(watched) => (
                view.pose.eye_from_world() * watched.view.pose.world_from_eye(),
                watched.bent_from_eye,
                watched.view.frustum.opengl_matrix(),
            ),
            None => (DMat4::IDENTITY, DMat4::IDENTITY, DMat4::ZERO),
        };
        let own_from_eye = own_from_bent * bent_from_eye;
        let viewer = if frustum.kind() == Kind::Perspective { DVec4::W } else { DVec4::Z };
        // A power of two, so that scaling loses nothing.
        let order_scale = (frustum.far().min(1e20) - frustum.near().min(0.0)).log2().ceil().exp2().recip();
        Ok(Self {
            clip_from_eye: narrow(clip_from_own_eye * own_from_eye),
            watched_clip_from_eye: narrow(watched_matrix),
            bent_w: bent_from_eye.row(3).as_vec4().into(),
            viewer: (own_from_eye.inverse() * viewer).as_vec4().into(),
            light_from_eye: padded(shot.camera_from_view * DMat3::from_mat4(own_from_bent)),
            size: view.size.as_vec().as_vec2().into(),
            point_size: shot.options.point_size,
            ghost_opacity: GHOST_OPACITY,
            order_from_depth: [order_scale as f32, (-frustum.near().min(0.0) * order_scale) as f32],
            padding: [0.0; 2],
        })
    }
}

/// 256 bytes, the alignment that a dynamic offset needs.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct DrawUniform {
    eye_from_mesh: [f32; 16],
    eye_from_mesh_normal: [f32; 12],
    color: [f32; 4],
    emissive: [f32; 3],
    id: u32,
    alpha_cutoff: f32,
    unit_from_eye: f32,
    padding: [u32; 26],
}

impl DrawUniform {
    pub fn new(mesh: &Mesh, eye_from_mesh: DMat4, id: u32) -> Self {
        // The cofactors turn normals as the inverse transpose does, and exist for a flattened mesh too.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(eye_from_mesh);
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let largest = cofactors.to_cols_array().into_iter().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
        let corners =
            mesh.bounds.corners().map(|corner| eye_from_mesh.transform_point3(corner - mesh.origin));
        let reach = corners.iter().map(|corner| corner.abs().max_element()).fold(0.0, f64::max);
        Self {
            eye_from_mesh: narrow(eye_from_mesh),
            eye_from_mesh_normal: padded(cofactors / largest),
            color: mesh.material.color.into(),
            emissive: mesh.material.emissive.into(),
            id,
            // A power of two, so that scaling loses nothing.
            unit_from_eye: (-reach.log2().round().clamp(-120.0, 120.0)).exp2() as f32,
            alpha_cutoff: if let Alpha::Cutout(cutoff) = mesh.material.alpha { cutoff } else { 0.0 },
            padding: [0; 26],
        }
    }
}

fn narrow(matrix: DMat4) -> [f32; 16] {
    matrix.as_mat4().to_cols_array()
}

/// WGSL gives each column of a 3×3 matrix the room of four numbers.
pub fn padded(matrix: DMat3) -> [f32; 12] {
    bytemuck::cast(
        [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| column.as_vec3().extend(0.0).to_array()),
    )
}
