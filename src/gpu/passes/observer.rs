//! Records the observer pass, which shows the scene and the watched camera's frustum from outside.

use glam::{DMat3, DMat4, Vec4};

use super::backdrop::Backdrop;
use crate::camera::View;
use crate::error::Result;
use crate::gpu::attachments::{Attachment, Blending};
use crate::gpu::context::Recorder;
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::layouts;
use crate::gpu::pass_view::PassView;
use crate::gpu::program::Program;
use crate::gpu::readback::PassOutputs;
use crate::gpu::uniforms::{ViewUniform, narrow};

const SOURCE: &str = include_str!("../../../shaders/observer.wgsl");
/// This is the background colour when there is no backdrop, in linear light.
const PLAIN: Vec4 = Vec4::new(0.011, 0.014, 0.023, 1.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Watched {
    pub view: View,
    /// This bends the watched camera's eye space, to turn its frustum into the cube. It may be projective.
    pub bent_from_eye: DMat4,
    /// This is the brightness of what the watched camera sees, from 0 to 1.
    pub brightness: f32,
}

/// Records the pass. `pass_view` is the observer's view, and not the watched camera's.
pub fn record(
    recorder: &mut Recorder,
    pass_view: &PassView,
    list: DrawList,
    watched: &Watched,
    backdrop: Option<Backdrop>,
    samples: u32,
) -> Result<PassOutputs> {
    let eye_from_bent = pass_view.view.pose.eye_from_world() * watched.view.pose.world_from_eye();
    let eye_from_watched = eye_from_bent * watched.bent_from_eye;
    let matrices = [eye_from_watched, watched.view.frustum.opengl_matrix()].map(narrow);
    let numbers = [matrices.as_flattened(), &[watched.brightness; 4]].concat();
    let uniform = recorder.context.pool.buffer("watched camera", &numbers, wgpu::BufferUsages::UNIFORM);
    let bindings = Bindings {
        pass_view,
        eye_from_world: watched.view.pose.eye_from_world(),
        view: ViewUniform::placed(pass_view, eye_from_watched.inverse(), DMat3::from_mat4(eye_from_bent)),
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
        ..Program::new("observer", SOURCE, pass_view, Some(Attachment::Color))
    };
    let outside = Program { fragment: "outside", blending: Blending::Always, ..inside.clone() };

    let (mut pass, written) = recorder.begin(&inside, pass_view.view.size, PLAIN)?;
    if let Some(backdrop) = backdrop {
        backdrop.draw(recorder.context, &mut pass, pass_view, list.lighting, samples);
    }
    recorder.context.draw(&mut pass, &inside, &bindings, list)?;
    recorder.context.draw(&mut pass, &outside, &bindings, list)?;
    Ok(written)
}
