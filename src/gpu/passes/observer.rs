//! The observer's pass: the scene from outside the camera that it watches.

use glam::{DMat3, DMat4, Vec4};

use super::backdrop::Backdrop;
use crate::camera::View;
use crate::error::Result;
use crate::gpu::attachments::{Attachment, Blending};
use crate::gpu::context::Recorder;
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::layouts;
use crate::gpu::program::Program;
use crate::gpu::readback::Written;
use crate::gpu::shot::Shot;
use crate::gpu::uniforms::{ViewUniform, narrow};

const SOURCE: &str = include_str!("../../../shaders/observer.wgsl");
/// Where there is no backdrop. Linear.
const PLAIN: Vec4 = Vec4::new(0.011, 0.014, 0.023, 1.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Watched {
    pub view: View,
    /// Bends the watched camera's eye space, frustum and all. It may be projective.
    pub bent_from_eye: DMat4,
    /// Of what it sees, from 0 to 1.
    pub brightness: f32,
}

/// `shot` is the observer's own.
pub fn record(
    recorder: &mut Recorder,
    shot: &Shot,
    list: DrawList,
    watched: &Watched,
    backdrop: Option<Backdrop>,
    samples: u32,
) -> Result<Written> {
    let eye_from_bent = shot.view.pose.eye_from_world() * watched.view.pose.world_from_eye();
    let eye_from_watched = eye_from_bent * watched.bent_from_eye;
    let matrices = [eye_from_watched, watched.view.frustum.opengl_matrix()].map(narrow);
    let numbers = [matrices.as_flattened(), &[watched.brightness; 4]].concat();
    let uniform = recorder.context.pool.buffer("watched camera", &numbers, wgpu::BufferUsages::UNIFORM);
    let bindings = Bindings {
        shot,
        eye_from_world: watched.view.pose.eye_from_world(),
        view: ViewUniform::placed(shot, eye_from_watched.inverse(), DMat3::from_mat4(eye_from_bent)),
        own: vec![uniform.as_entire_binding()],
    };
    let inside = Program {
        vertex: "observer_vertex",
        point_vertex: "observer_point_vertex",
        fragment: "inside",
        bindings: vec![layouts::UNIFORM],
        samples,
        reads_colors: true,
        blending: Blending::WhereTranslucent,
        ..Program::new("observer", SOURCE, shot, Some(Attachment::Color))
    };
    let outside = Program { fragment: "outside", blending: Blending::Always, ..inside.clone() };

    let (mut pass, written) = recorder.begin(&inside, shot.view.size, PLAIN)?;
    if let Some(backdrop) = backdrop {
        backdrop.draw(recorder.context, &mut pass, shot, list.lighting, samples);
    }
    recorder.context.draw(&mut pass, &inside, &bindings, list)?;
    recorder.context.draw(&mut pass, &outside, &bindings, list)?;
    Ok(written)
}
