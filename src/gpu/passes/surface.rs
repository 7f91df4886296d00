//! The surface pass: which primitive lies at each pixel's centre.

use glam::Vec4;

use crate::error::Result;
use crate::gpu::attachments::Attachment;
use crate::gpu::context::{Recorder, Written};
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::program::{Program, Reads};
use crate::gpu::shot::Shot;

const SOURCE: &str = include_str!("../../../shaders/surface.wgsl");

/// Any subset must list corners, not vertices.
pub fn record(recorder: &mut Recorder, shot: &Shot, list: DrawList) -> Result<Written> {
    let program = Program {
        vertex: "numbered_vertex",
        point_vertex: "numbered_point_vertex",
        reads: Reads::Primitive,
        ..Program::new(SOURCE, shot, Attachment::Primitives)
    };
    let (mut pass, written) = recorder.begin(&program, shot.view.size, Vec4::ZERO)?;
    recorder.context.draw(&mut pass, &program, &Bindings::new(shot), list)?;
    Ok(written)
}
