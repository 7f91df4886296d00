//! Builds the textbook's alternative projection matrix. It shares no formula with `frustum`, so each checks the other.

use glam::{DMat4, DVec3};

use super::{Frustum, Kind, from_rows};
use crate::error::{Result, invalid};

/// From eye space to wgpu's clip space.
pub fn clip_from_eye(frustum: &Frustum) -> Result<DMat4> {
    let image_plane = frustum.image_plane();
    if image_plane.kind() != Kind::Perspective
        || !image_plane.is_centred()
        || frustum.is_oblique()
        || image_plane.sides().half().min_element() < 0.0
    {
        return Err(invalid!("‹projection› simple needs a centred perspective lens, such as ‹fovy› gives"));
    }
    Ok(divide_out_aspect(image_plane.aspect()) * matrix(image_plane.fovy(), frustum.near(), frustum.far()))
}

/// Image plane at distance 1, depth to [0, 1], and no aspect: visible x spans ±aspect.
#[rustfmt::skip]
pub fn matrix(fovy: f64, near: f64, far: f64) -> DMat4 {
    let zoom = 1.0 / (fovy / 2.0).tan();
    // far / (far - near), written so that far may be infinite.
    let stretch = 1.0 / (1.0 - near / far);
    from_rows([
        [zoom, 0.0,  0.0,      0.0],
        [0.0,  zoom, 0.0,      0.0],
        [0.0,  0.0,  -stretch, -stretch * near],
        [0.0,  0.0,  -1.0,     0.0],
    ])
}

/// Brings x from ±aspect to ±1, where the GPU clips.
pub fn divide_out_aspect(aspect: f64) -> DMat4 {
    DMat4::from_scale(DVec3::new(1.0 / aspect, 1.0, 1.0))
}
