//! Draws the environment behind the scene.

use glam::{DMat3, DVec2};
use wgpu::BindingResource::{Sampler, TextureView};

use crate::gpu::context::Context;
use crate::gpu::fullscreen::Fullscreen;
use crate::gpu::lighting::Lighting;
use crate::gpu::pass_view::PassView;
use crate::gpu::uniforms::padded;

pub const SOURCES: &[&str] = &[
    include_str!("../../../shaders/panorama.wgsl"),
    include_str!("../../../shaders/tones.wgsl"),
    include_str!("../../../shaders/sky.wgsl"),
];

pub(super) fn draw(
    context: &mut Context,
    pass: &mut wgpu::RenderPass,
    pass_view: &PassView,
    lighting: &Lighting,
    samples: u32,
) {
    let Some((environment, maps)) = &lighting.environment else { return };
    let image_plane = pass_view.view.frustum.image_plane();
    let ray =
        |ndc| pass_view.view.pose.direction(image_plane.point_at(ndc, 1.0) - image_plane.point_at(ndc, 0.0));
    let middle = ray(DVec2::ZERO);
    let ray_from_ndc = pass_view.options.upright_from_world()
        * DMat3::from_cols(ray(DVec2::X) - middle, ray(DVec2::Y) - middle, middle);
    // The whole view uses one mip level: the one whose texels are as wide as a pixel on the view axis.
    let pixel = 2.0 * ray_from_ndc.y_axis.length()
        / ray_from_ndc.z_axis.length()
        / f64::from(pass_view.view.size.height());
    let level = (pixel * environment.panorama.height as f64 / std::f64::consts::PI).max(1.0).log2() as f32;
    let settings = [
        maps.scale * pass_view.options.exposure.exp2(),
        level,
        pass_view.options.maps_tones(true).into(),
        0.0,
    ];
    let uniform = context.pool.buffer(
        "sky",
        &[&padded(ray_from_ndc)[..], &settings].concat(),
        wgpu::BufferUsages::UNIFORM,
    );
    let resources =
        [uniform.as_entire_binding(), TextureView(&maps.panorama), Sampler(&maps.panorama_sampler)];
    context.draw_fullscreen(&Fullscreen::behind_scene("sky", SOURCES, pass_view, samples), pass, &resources);
}
