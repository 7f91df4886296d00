//! Draws the edges of triangles over the shaded picture.

use crate::error::Result;
use crate::gpu::attachments::{Attachment, Blending};
use crate::gpu::context::Context;
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::pass_view::{DrawOptions, PassView, Style};
use crate::gpu::program::Program;
use crate::scene::Topology;

const SOURCE: &str = include_str!("../../../shaders/edges.wgsl");

pub(super) fn draw(
    context: &mut Context,
    pass: &mut wgpu::RenderPass,
    pass_view: &PassView,
    list: DrawList,
    samples: u32,
) -> Result<()> {
    let pass_view =
        &PassView { options: DrawOptions { style: Style::Wireframe, ..pass_view.options }, ..*pass_view };
    let program = Program {
        vertex: "edge_vertex",
        fragment: "fragment",
        samples,
        reads_colors: true,
        blending: Blending::Always,
        ..Program::new("edges", SOURCE, pass_view, Some(Attachment::Color))
    };
    // A translucent mesh may be in the list many times, each time with a few of its triangles.
    let mut seen = rustc_hash::FxHashSet::default();
    let mut draws = list.draws.to_vec();
    draws.retain(|draw| {
        let key =
            (std::sync::Arc::as_ptr(draw.chunk), draw.world_from_chunk.to_cols_array().map(f64::to_bits));
        draw.chunk.topology == Topology::Triangles && seen.insert(key)
    });
    context.draw(pass, &program, &Bindings::new(pass_view), DrawList { draws: &draws, subset: None, ..list })
}
