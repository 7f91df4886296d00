//! The colour pass as pyrender has it, for scripts that were written for that.

use glam::Vec4;

use crate::error::Result;
use crate::gpu::attachments::Attachment;
use crate::gpu::context::{Recorder, Written};
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::program::{Blending, Program, Reads};
use crate::gpu::shot::Shot;

const SOURCE: &str = include_str!("../../../shaders/pyrender.wgsl");

/// `background` is stored as it is, and keeps its colour even where it is transparent.
pub fn record(
    recorder: &mut Recorder,
    shot: &Shot,
    list: DrawList,
    background: [u8; 4],
    samples: u32,
) -> Result<Written> {
    let program = Program {
        samples,
        reads: Reads::Colors,
        blending: Blending::Straight,
        ..Program::new(SOURCE, shot, Attachment::EncodedColor)
    };
    let clear = Vec4::from(background.map(f32::from)) / 255.0;
    let (mut pass, written) = recorder.begin(&program, shot.view.size, clear)?;
    recorder.context.draw(&mut pass, &program, &Bindings::new(shot), list)?;
    Ok(written)
}
