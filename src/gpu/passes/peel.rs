//! Peels depth in three passes, which find the nearest layer, the next layer, and the number of surfaces coplanar with
//! the nearest.

use glam::Vec4;

use crate::camera::{DepthBuffer, Frustum};
use crate::error::Result;
use crate::gpu::attachments::{Attachment, Blending};
use crate::gpu::context::{Recorder, view_of};
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::layouts;
use crate::gpu::pass_view::PassView;
use crate::gpu::program::Program;
use crate::gpu::readback::PassOutputs;

const SOURCE: &str = include_str!("../../../shaders/peel.wgsl");

pub fn record(recorder: &mut Recorder, pass_view: &PassView, list: DrawList) -> Result<PassOutputs> {
    // Layers are ordered by true depth in a float buffer, whichever depth buffer is being examined.
    let nearest = Program {
        fragment: "nearest",
        bindings: vec![layouts::UNIFORM],
        depth_buffer: Some(DepthBuffer::Float32),
        ..Program::new("depth peeling", SOURCE, pass_view, Some(Attachment::NearestLayer))
    };
    let next = Program {
        fragment: "next",
        bindings: vec![layouts::UNIFORM, layouts::texture(false)],
        attachment: Some(Attachment::NextLayer),
        ..nearest.clone()
    };
    let coincident = Program {
        fragment: "coincident",
        attachment: Some(Attachment::Coincident),
        depth_buffer: None,
        blending: Blending::Add,
        ..next.clone()
    };
    let order = recorder.context.pool.buffer(
        "peeling order",
        &order_from_depth(&pass_view.view.frustum),
        wgpu::BufferUsages::UNIFORM,
    );
    let mut layers = PassOutputs::new();
    for program in [nearest, next, coincident] {
        let nearest_layer = layers.first().map(|(_, texture)| view_of(texture));
        let mut bindings = Bindings { own: vec![order.as_entire_binding()], ..Bindings::new(pass_view) };
        bindings.own.extend(nearest_layer.as_ref().map(wgpu::BindingResource::TextureView));
        let (mut pass, written) = recorder.begin(&program, pass_view.view.size, Vec4::ZERO)?;
        recorder.context.draw(&mut pass, &program, &bindings, list)?;
        layers.extend(written);
    }
    Ok(layers)
}

fn order_from_depth(frustum: &Frustum) -> [f32; 4] {
    let least = frustum.near().min(0.0);
    // The scale is a power of two, so that multiplying by it is exact.
    let scale = (frustum.far().min(1e20) - least).log2().ceil().exp2().recip();
    [scale as f32, (-least * scale) as f32, 0.0, 0.0]
}
