//! The three passes. Each takes a shot and targets, so the window and `render` share them.

use glam::Vec4;

use super::painter::Sweep;
use super::pipelines::{COLOR_FORMAT, Paint, Program, depth_test};
use super::{Ground, Painter, Shot, Subset, Targets};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Backdrop {
    /// Linear, with premultiplied alpha.
    Plain(Vec4),
    Ground(Ground),
    /// The picture shows stored depth as grey, and this is what the buffer was cleared to.
    ClearedDepth,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColorPass {
    pub backdrop: Backdrop,
    pub samples: u32,
}

/// What to write besides depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfacePass {
    pub ids: bool,
    pub slopes: bool,
    pub normals: bool,
}

impl Painter {
    /// Gives sRGB with premultiplied alpha.
    pub fn color(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: &mut Targets,
        shot: &Shot,
        subset: Option<&Subset>,
        options: ColorPass,
    ) -> Result<wgpu::Texture> {
        let (gpu, size, samples) = (self.gpu.clone(), shot.view.size, options.samples);
        gpu.check_size(size, 4 * u64::from(samples))?;
        let picture = targets.get(&gpu, "colour", size, COLOR_FORMAT, 1);
        let multisampled = (samples > 1).then(|| targets.get(&gpu, "samples", size, COLOR_FORMAT, samples));
        let (format, cleared, _) = depth_test(shot.options.buffer);
        let depth = targets.get(&gpu, "colour's depth buffer", size, format, samples);
        let (clear, paints): (_, &[Paint]) = match (options.backdrop, shot.watched) {
            (Backdrop::ClearedDepth, _) => (Vec4::splat(cleared).with_w(1.0), &[Paint::StoredDepth]),
            (_, Some(_)) => (Vec4::W, &[Paint::Inside, Paint::Outside]),
            (Backdrop::Plain(color), None) => (color, &[Paint::Everything]),
            (Backdrop::Ground(_), None) => (Vec4::W, &[Paint::Everything]),
        };
        let attachment = match &multisampled {
            Some(multisampled) => Attachment { texture: multisampled, resolve_to: Some(&picture), clear },
            None => Attachment { texture: &picture, resolve_to: None, clear },
        };
        let mut pass = begin(encoder, &[Some(attachment)], Some((&depth, cleared)));
        if let Backdrop::Ground(ground) = options.backdrop {
            self.draw_backdrop(&mut pass, shot, &ground, samples);
        }
        for &paint in paints {
            self.sweep(
                &mut pass,
                &Sweep { shot, program: Program::Color(paint), samples, nearest_layer: None, subset },
            )?;
        }
        Ok(picture)
    }

    /// Gives depth, ids, slopes and normals, as `shaders/surface.wgsl` defines them; 0 where there is nothing.
    pub fn surfaces(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: &mut Targets,
        shot: &Shot,
        subset: Option<&Subset>,
        options: SurfacePass,
    ) -> Result<Vec<Option<wgpu::Texture>>> {
        let SurfacePass { ids, slopes, normals } = options;
        let sweep = Sweep {
            shot,
            program: Program::Surface { ids, slopes, normals },
            samples: 1,
            nearest_layer: None,
            subset,
        };
        self.single_sampled(encoder, targets, &sweep, &["depth", "ids", "slopes", "normals"])
    }

    /// Gives the nearest layer, the next, and the count that coincide, as `shaders/layers.wgsl` defines them.
    pub fn layers(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: &mut Targets,
        shot: &Shot,
    ) -> Result<Vec<wgpu::Texture>> {
        let mut layers = Vec::new();
        for (program, role) in [
            (Program::NearestLayer, "nearest"),
            (Program::NextLayer, "next"),
            (Program::CoincidentLayers, "coincident"),
        ] {
            let sweep = Sweep { shot, program, samples: 1, nearest_layer: layers.first(), subset: None };
            let drawn = self.single_sampled(encoder, targets, &sweep, &[role])?;
            layers.extend(drawn.into_iter().flatten());
        }
        Ok(layers)
    }

    fn single_sampled(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: &mut Targets,
        sweep: &Sweep,
        roles: &[&'static str],
    ) -> Result<Vec<Option<wgpu::Texture>>> {
        let (size, formats) = (sweep.shot.view.size, sweep.program.formats());
        let widest =
            formats.iter().flatten().filter_map(|format| format.block_copy_size(None)).fold(4, u32::max);
        self.gpu.check_size(size, widest.into())?;
        let textures: Vec<_> = formats
            .iter()
            .zip(roles)
            .map(|(format, role)| format.map(|format| targets.get(&self.gpu, role, size, format, 1)))
            .collect();
        let depth = sweep.program.depth_buffer(sweep.shot.options.buffer).map(depth_test);
        let depth = depth
            .map(|(format, cleared, _)| (targets.get(&self.gpu, "depth buffer", size, format, 1), cleared));
        let attachments: Vec<_> = textures
            .iter()
            .map(|texture| {
                texture.as_ref().map(|texture| Attachment { texture, resolve_to: None, clear: Vec4::ZERO })
            })
            .collect();
        let mut pass =
            begin(encoder, &attachments, depth.as_ref().map(|(texture, cleared)| (texture, *cleared)));
        self.sweep(&mut pass, sweep)?;
        Ok(textures)
    }
}

struct Attachment<'a> {
    texture: &'a wgpu::Texture,
    resolve_to: Option<&'a wgpu::Texture>,
    clear: Vec4,
}

/// Begins a pass that clears all its targets.
fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colors: &[Option<Attachment>],
    depth: Option<(&wgpu::Texture, f32)>,
) -> wgpu::RenderPass<'a> {
    let view_of = |texture: &wgpu::Texture| texture.create_view(&Default::default());
    let views: Vec<_> = colors
        .iter()
        .map(|color| {
            color.as_ref().map(|color| (view_of(color.texture), color.resolve_to.map(view_of), color.clear))
        })
        .collect();
    let color_attachments: Vec<_> = views
        .iter()
        .map(|views| {
            let (view, resolve_target, clear) = views.as_ref()?;
            let [r, g, b, a] = clear.as_dvec4().to_array();
            let store = if resolve_target.is_some() { wgpu::StoreOp::Discard } else { wgpu::StoreOp::Store };
            let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), store };
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: resolve_target.as_ref(),
                ops,
            })
        })
        .collect();
    let depth = depth.map(|(texture, cleared)| (view_of(texture), cleared));
    let depth_stencil_attachment =
        depth.as_ref().map(|(view, cleared)| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(*cleared),
                store: wgpu::StoreOp::Discard,
            }),
            stencil_ops: None,
        });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &color_attachments,
        depth_stencil_attachment,
        ..Default::default()
    })
}
