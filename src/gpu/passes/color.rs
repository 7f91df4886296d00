//! The colour pass, in either shading variant.

use glam::Vec4;

use super::backdrop::Backdrop;
use crate::error::Result;
use crate::gpu::attachments::{Blending, DepthTest};
use crate::gpu::context::Recorder;
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::program::Program;
use crate::gpu::readback::Written;
use crate::gpu::shot::Shot;
use crate::scene::color::{linear_from_srgb, premultiplied};

/// What the scene is drawn on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Behind {
    /// This is sRGB, with straight alpha.
    Color([u8; 4]),
    Backdrop(Backdrop),
    Environment,
    /// The picture shows stored depth as grey, on what the buffer was cleared to.
    ClearedDepth,
}

pub fn record(
    recorder: &mut Recorder,
    shot: &Shot,
    list: DrawList,
    behind: Behind,
    samples: u32,
) -> Result<Written> {
    let (rules, shows_depth) = (shot.options.shading.rules(), behind == Behind::ClearedDepth);
    let clear = match behind {
        Behind::Color(color) if rules.is_linear => premultiplied(linear_from_srgb(color)),
        Behind::Color(color) => Vec4::from(color.map(f32::from)) / 255.0,
        Behind::Backdrop(_) | Behind::Environment => Vec4::W,
        Behind::ClearedDepth => Vec4::splat(DepthTest::of(shot.options.buffer).cleared).with_w(1.0),
    };
    let mut program = Program {
        samples,
        reads_colors: !shows_depth,
        blending: if shows_depth { Blending::Never } else { rules.blending },
        ..Program::new("color", rules.source, shot, Some(rules.attachment))
    };
    let marks_cuts = shot.options.marks_cuts.contains(&true);
    program.switches.extend([("SHOWS_STORED_DEPTH", shows_depth), ("MARKS_CUTS", marks_cuts)]);
    let (mut pass, written) = recorder.begin(&program, shot.view.size, clear)?;
    match behind {
        Behind::Backdrop(backdrop) => {
            backdrop.draw(recorder.context, &mut pass, shot, list.lighting, samples)
        }
        Behind::Environment => super::sky::draw(recorder.context, &mut pass, shot, list.lighting, samples),
        Behind::Color(_) | Behind::ClearedDepth => {}
    }
    recorder.context.draw(&mut pass, &program, &Bindings::new(shot), list)?;
    if shot.options.has_edges {
        super::edges::draw(recorder.context, &mut pass, shot, list, samples)?;
    }
    Ok(written)
}
