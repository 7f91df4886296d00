//! Records the colour pass, with either our own shading or pyrender's.

use glam::Vec4;

use super::backdrop::Backdrop;
use crate::error::Result;
use crate::gpu::attachments::{Blending, DepthTest};
use crate::gpu::context::Recorder;
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::pass_view::PassView;
use crate::gpu::program::Program;
use crate::gpu::readback::PassOutputs;
use crate::scene::color::{linear_from_srgb, premultiplied};

/// Selects the background of the colour pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Behind {
    /// The background is this colour, in sRGB with straight alpha.
    Color([u8; 4]),
    Backdrop(Backdrop),
    Environment,
    /// The picture shows stored depth as grey, and the background is the depth buffer's clear value.
    ClearedDepth,
}

pub fn record(
    recorder: &mut Recorder,
    pass_view: &PassView,
    list: DrawList,
    behind: Behind,
    samples: u32,
) -> Result<PassOutputs> {
    let (rules, shows_depth) = (pass_view.options.shading.rules(), behind == Behind::ClearedDepth);
    let clear = match behind {
        Behind::Color(color) if rules.is_linear => premultiplied(linear_from_srgb(color)),
        Behind::Color(color) => Vec4::from(color.map(f32::from)) / 255.0,
        Behind::Backdrop(_) | Behind::Environment => Vec4::W,
        Behind::ClearedDepth => Vec4::splat(DepthTest::of(pass_view.options.buffer).cleared).with_w(1.0),
    };
    let mut program = Program {
        samples,
        reads_colors: !shows_depth,
        blending: if shows_depth { Blending::Never } else { rules.blending },
        ..Program::new("color", rules.source, pass_view, Some(rules.attachment))
    };
    let marks_cuts = pass_view.options.marks_cuts.contains(&true);
    program.overrides.extend([("SHOWS_STORED_DEPTH", shows_depth), ("MARKS_CUTS", marks_cuts)]);
    let (mut pass, written) = recorder.begin(&program, pass_view.view.size, clear)?;
    match behind {
        Behind::Backdrop(backdrop) => {
            backdrop.draw(recorder.context, &mut pass, pass_view, list.lighting, samples)
        }
        Behind::Environment => {
            super::sky::draw(recorder.context, &mut pass, pass_view, list.lighting, samples)
        }
        Behind::Color(_) | Behind::ClearedDepth => {}
    }
    recorder.context.draw(&mut pass, &program, &Bindings::new(pass_view), list)?;
    if pass_view.options.has_edges {
        super::edges::draw(recorder.context, &mut pass, pass_view, list, samples)?;
    }
    Ok(written)
}
