//! The edges of the triangles, drawn over their colours.

use crate::error::Result;
use crate::gpu::attachments::{Attachment, Blending};
use crate::gpu::context::Context;
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::program::Program;
use crate::gpu::shot::{DrawOptions, Shot, Style};
use crate::scene::Topology;

const SOURCE: &str = include_str!("../../../shaders/edges.wgsl");

pub(super) fn draw(
    context: &mut Context,
    pass: &mut wgpu::RenderPass,
    shot: &Shot,
    list: DrawList,
    samples: u32,
) -> Result<()> {
    let shot = &Shot { options: DrawOptions { style: Style::Wireframe, ..shot.options }, ..*shot };
    let program = Program {
        vertex: "edge_vertex",
        fragment: "fragment",
        samples,
        reads_colors: true,
        blending: Blending::Always,
        ..Program::new("edges", SOURCE, shot, Some(Attachment::Color))
    };
    // A translucent mesh may be in the list many times, each time with a few of its triangles.
    let mut seen = rustc_hash::FxHashSet::default();
    let mut draws = list.draws.to_vec();
    draws.retain(|draw| {
        let key =
            (std::sync::Arc::as_ptr(draw.chunk), draw.world_from_chunk.to_cols_array().map(f64::to_bits));
        draw.chunk.topology == Topology::Triangles && seen.insert(key)
    });
    context.draw(pass, &program, &Bindings::new(shot), DrawList { draws: &draws, subset: None, ..list })
}
