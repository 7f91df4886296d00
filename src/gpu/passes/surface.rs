//! The surface pass: what lies at each pixel's centre.

use glam::Vec4;

use crate::error::Result;
use crate::gpu::attachments::Attachment::{self, Depth, Ids, Normals, Slopes};
use crate::gpu::context::{Recorder, Written};
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::program::{Program, Reads};
use crate::gpu::shot::Shot;

const SOURCE: &str = include_str!("../../../shaders/surface.wgsl");

/// In the order of the shader's locations.
const ATTACHMENTS: [Attachment; 4] = [Depth, Ids, Slopes, Normals];

/// Writes those of its attachments that are `wanted`.
pub fn record(
    recorder: &mut Recorder,
    shot: &Shot,
    list: DrawList,
    wanted: &[Attachment],
) -> Result<Written> {
    let attachments = ATTACHMENTS.map(|attachment| Some(attachment).filter(|own| wanted.contains(own)));
    let program = Program {
        switches: vec![
            ("WRITES_SLOPES", wanted.contains(&Slopes)),
            ("WRITES_NORMALS", wanted.contains(&Normals)),
        ],
        reads: if wanted.contains(&Normals) { Reads::Normals } else { Reads::Depth },
        ..Program::new(SOURCE, shot, &attachments)
    };
    let (mut pass, written) = recorder.begin(&program, shot.view.size, Vec4::ZERO)?;
    recorder.context.draw(&mut pass, &program, &Bindings::new(shot), list)?;
    Ok(written)
}
