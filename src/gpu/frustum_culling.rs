//! Skips the draws whose bounding boxes lie outside a view. This runs on every kind of device.

use std::borrow::Cow;

use glam::{DMat4, DVec2, DVec4};

use super::pass_view::PassView;
use crate::scene::Draw;

/// Returns the draws that may be visible in `pass_view`, in their original order.
pub fn in_view<'a, 'b>(draws: &'a [Draw<'b>], pass_view: &PassView) -> Cow<'a, [Draw<'b>]> {
    let clip_from_world = pass_view.view.frustum.opengl_matrix() * pass_view.view.pose.eye_from_world();
    // A point or a line just outside the picture may still reach into it.
    let reach = 1.0 + f64::from(pass_view.options.point_size + 2.0) / pass_view.view.size.as_vec();
    let may_show = |draw: &&Draw| !is_outside(draw, clip_from_world, reach);
    if draws.iter().all(|draw| may_show(&draw)) {
        return Cow::Borrowed(draws);
    }
    draws.iter().filter(may_show).copied().collect()
}

/// Returns whether the draw's bounding box lies wholly beyond `reach` in NDC on one side, or behind the eye.
fn is_outside(draw: &Draw, clip_from_world: DMat4, reach: DVec2) -> bool {
    let (chunk, clip_from_chunk) = (draw.chunk, clip_from_world * draw.world_from_chunk);
    let corners = chunk.bounds.corners().map(|corner| clip_from_chunk * (corner - chunk.origin).extend(1.0));
    // Positions are f32 offsets from the chunk's origin, which may lie outside its box. So rounding error depends on
    // both.
    let largest = corners.iter().fold(clip_from_chunk.w_axis.abs(), |most, corner| most.max(corner.abs()));
    let margin = 1e-5 * largest.with_z(0.0).max_element();
    let is_beyond = |side: DVec4| corners.iter().all(|corner| corner.dot(side + DVec4::W) < -margin);
    let (x, y) = (DVec4::X / reach.x, DVec4::Y / reach.y);
    [x, -x, y, -y, DVec4::ZERO].into_iter().any(is_beyond)
}
