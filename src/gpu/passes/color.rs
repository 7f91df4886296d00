//! The colour pass.

use glam::Vec4;

use crate::error::Result;
use crate::gpu::attachments::Attachment;
use crate::gpu::context::{Recorder, Written};
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::program::{Blending, Program, Reads};
use crate::gpu::shot::Shot;

const SOURCE: &str = include_str!("../../../shaders/color.wgsl");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Behind {
    /// Linear, with premultiplied alpha.
    Color(Vec4),
    #[cfg(feature = "window")]
    Backdrop(super::backdrop::Backdrop),
    /// The picture shows stored depth as grey, on what the buffer was cleared to.
    #[cfg(feature = "window")]
    ClearedDepth,
}

pub fn record(
    recorder: &mut Recorder,
    shot: &Shot,
    list: DrawList,
    behind: Behind,
    samples: u32,
) -> Result<Written> {
    let (clear, reads) = match behind {
        Behind::Color(color) => (color, Reads::Colors),
        #[cfg(feature = "window")]
        Behind::Backdrop(_) => (Vec4::W, Reads::Colors),
        #[cfg(feature = "window")]
        Behind::ClearedDepth => (
            Vec4::splat(crate::gpu::attachments::DepthTest::of(shot.options.buffer).cleared).with_w(1.0),
            Reads::Depth,
        ),
    };
    let mut program = Program {
        samples,
        reads,
        blending: if reads == Reads::Depth { Blending::Never } else { Blending::WhereTranslucent },
        ..Program::new(SOURCE, shot, Attachment::Color)
    };
    program.switches.extend([
        ("SHOWS_STORED_DEPTH", reads == Reads::Depth),
        ("MARKS_CUTS", shot.options.marks_cuts.contains(&true)),
    ]);
    let (mut pass, written) = recorder.begin(&program, shot.view.size, clear)?;
    #[cfg(feature = "window")]
    if let Behind::Backdrop(backdrop) = behind {
        backdrop.draw(recorder.context, &mut pass, shot, samples);
    }
    recorder.context.draw(&mut pass, &program, &Bindings::new(shot), list)?;
    Ok(written)
}
