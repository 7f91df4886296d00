//! Leaves out the draws whose boxes lie outside a view, on any device.

use std::borrow::Cow;

use glam::{DMat4, DVec2, DVec4};

use super::shot::Shot;
use crate::scene::Draw;

/// Returns the draws that may show in `shot`, in their order.
pub fn in_view<'a, 'b>(draws: &'a [Draw<'b>], shot: &Shot) -> Cow<'a, [Draw<'b>]> {
    let clip_from_world = shot.view.frustum.opengl_matrix() * shot.view.pose.eye_from_world();
    // A point or a line just outside the picture may still reach into it.
    let reach = 1.0 + f64::from(shot.options.point_size + 2.0) / shot.view.size.as_vec();
    let may_show = |draw: &&Draw| !is_outside(draw, clip_from_world, reach);
    if draws.iter().all(|draw| may_show(&draw)) {
        return Cow::Borrowed(draws);
    }
    draws.iter().filter(may_show).copied().collect()
}

/// Says whether the draw's box lies wholly beyond `reach` in NDC on one side, or behind the eye.
fn is_outside(draw: &Draw, clip_from_world: DMat4, reach: DVec2) -> bool {
    let (chunk, clip_from_chunk) = (draw.chunk, clip_from_world * draw.world_from_chunk);
    let corners = chunk.bounds.corners().map(|corner| clip_from_chunk * (corner - chunk.origin).extend(1.0));
    // Positions are f32 offsets from the origin, which is among them unless the chunk is one of several.
    let largest = corners.iter().fold(clip_from_chunk.w_axis.abs(), |most, corner| most.max(corner.abs()));
    let margin = 1e-5 * largest.with_z(0.0).max_element();
    let is_beyond = |side: DVec4| corners.iter().all(|corner| corner.dot(side + DVec4::W) < -margin);
    let (x, y) = (DVec4::X / reach.x, DVec4::Y / reach.y);
    [x, -x, y, -y, DVec4::ZERO].into_iter().any(is_beyond)
}
