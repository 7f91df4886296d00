//! Records the shadow pass, which draws the scene's depth through each light's projection matrix.

use crate::camera::Construction;
use crate::error::Result;
use crate::gpu::attachments::{Blending, DepthTest};
use crate::gpu::context::Context;
use crate::gpu::draws::{Bindings, DrawList};
use crate::gpu::frustum_culling::in_view;
use crate::gpu::light_views;
use crate::gpu::lighting::Lighting;
use crate::gpu::pass_view::{DrawOptions, PassView};
use crate::gpu::program::Program;
use crate::gpu::shadow_maps::{BUFFER, ShadowMaps, ShadowQuality, layers};
use crate::scene::{Draw, Light, Shadow, Topology};

const SOURCE: &str = include_str!("../../../shaders/shadow_map.wgsl");

/// Draws and submits the shadow maps of `casters`, which are directional and spot lights. Returns `None` if nothing
/// could cast a shadow.
pub fn run(
    context: &mut Context,
    draws: &[Draw],
    casters: &[Light],
    options: &DrawOptions,
    quality: ShadowQuality,
) -> Result<Option<ShadowMaps>> {
    let draws: Vec<_> =
        draws.iter().filter(|draw| draw.chunk.topology == Topology::Triangles).copied().collect();
    if draws.is_empty() || casters.is_empty() {
        return Ok(None);
    }
    let side = match (casters[0].shadow, quality) {
        (Shadow::Through(camera), _) => camera.texels,
        (_, ShadowQuality::Draft) => 512,
        (_, ShadowQuality::Full) if casters.len() > 4 => 1024,
        (_, ShadowQuality::Full) => 2048,
    };
    let (mut lights, mut views) = (Vec::new(), Vec::new());
    for light in casters {
        let (own, layer) = (light_views::of(light, &draws, side)?, views.len() as i32);
        views.extend(std::iter::once(own.whole).chain(own.detail));
        let clip_from_world =
            own.whole.clip_from_eye(Construction::Opengl, BUFFER)? * own.whole.pose.eye_from_world();
        lights.push((own, clip_from_world, layer));
    }

    let (texture, view) = layers(&context.gpu, side, views.len() as u32);
    let is_native = options.shading.rules().sorts_translucent;
    // Both sides of a surface cast shadows, except in pyrender's shading, which culls back faces.
    let options = DrawOptions {
        buffer: BUFFER,
        culls_backs: options.culls_backs && !is_native,
        shading: options.shading,
        ..DrawOptions::default()
    };
    let mut encoder = context.gpu.encoder("shadow maps");
    for (layer, view) in (0..).zip(views) {
        let pass_view = PassView::new(view, options);
        let blending = if is_native { Blending::Dithered } else { Blending::Never };
        let program = Program { blending, ..Program::new("shadow map", SOURCE, &pass_view, None) };
        let list =
            DrawList { draws: &in_view(&draws, &pass_view), subset: None, lighting: &Lighting::default() };
        context.draw(
            &mut begin(&mut encoder, &texture, layer),
            &program,
            &Bindings::new(&pass_view),
            list,
        )?;
    }
    context.gpu.queue.submit([encoder.finish()]);
    Ok(Some(ShadowMaps { view, quality, lights }))
}

fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    texture: &wgpu::Texture,
    layer: u32,
) -> wgpu::RenderPass<'a> {
    let view = texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    });
    let depth_ops = Some(wgpu::Operations {
        load: wgpu::LoadOp::Clear(DepthTest::of(BUFFER).cleared),
        store: wgpu::StoreOp::Store,
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some("shadow map"),
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &view,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
