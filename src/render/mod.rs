//! The renderer: a scene and a camera in, arrays out.

mod fights;
mod frame;
mod lens_map;
mod resample;
mod software;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::Vec4;

pub use fights::{Advice, Contest, Fights};
pub use frame::{Frame, Layers, over};

use crate::camera::Camera;
use crate::error::Result;
use crate::gpu::{
    Backdrop, ColorPass, DrawOptions, Gpu, Painter, Readback, Shot, Style, Subset, SurfacePass, Targets,
};
use crate::scene::{Scene, color};
use lens_map::LensMap;

pub const DEFAULT_BACKGROUND: [u8; 4] = [0x1b, 0x1f, 0x29, 0xff];

/// Which arrays a frame is to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Channels {
    pub color: bool,
    pub depth: bool,
    pub range: bool,
    pub mask: bool,
    pub normal: bool,
    pub ids: bool,
}

impl Channels {
    fn need_surfaces(self) -> bool {
        self.depth || self.range || self.mask || self.normal || self.ids
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub channels: Channels,
    pub options: DrawOptions,
    /// sRGB, with straight alpha.
    pub background: [u8; 4],
    /// For each pixel of colour: 1 or 4.
    pub samples: u32,
}

impl Request {
    pub fn new(channels: Channels) -> Self {
        Self { channels, options: DrawOptions::default(), background: DEFAULT_BACKGROUND, samples: 4 }
    }
}

pub struct Renderer {
    painter: Painter,
    culls: bool,
    /// One set for each view of a camera.
    targets: Vec<Targets>,
    /// The most recently used last. A rig takes turns among a few lenses.
    lens_maps: Vec<Arc<LensMap>>,
}

impl Renderer {
    pub fn new(gpu: &Gpu, scene: Arc<Scene>) -> Self {
        Self {
            painter: Painter::new(gpu, scene),
            culls: software::suits(gpu),
            targets: Vec::new(),
            lens_maps: Vec::new(),
        }
    }

    pub fn render(&mut self, camera: &Camera, request: &Request) -> Result<Frame> {
        self.submit(camera, request)?.finish()
    }

    /// Starts the device on a frame, without waiting for it.
    pub fn submit(&mut self, camera: &Camera, request: &Request) -> Result<Pending> {
        let gpu = self.painter.gpu.clone();
        gpu.guard(|| self.record_and_submit(&gpu, camera, request))
    }

    fn record_and_submit(&mut self, gpu: &Gpu, camera: &Camera, request: &Request) -> Result<Pending> {
        gpu.check()?;
        gpu.check_size(camera.view.size, 4)?;
        let lens_map = camera.distortion.map(|_| self.lens_map(camera, request)).transpose()?;
        let (shots, background) = match &lens_map {
            Some(map) => (map.shots(camera, request.options)?, Vec4::ZERO),
            None => (
                vec![Shot::new(camera.view, request.options)],
                color::premultiplied(color::linear_from_srgb(request.background)),
            ),
        };
        let channels = request.channels;
        let color = channels
            .color
            .then_some(ColorPass { backdrop: Backdrop::Plain(background), samples: request.samples });
        let surfaces = channels.need_surfaces().then_some(SurfacePass {
            // Depth tells where there is a surface, unless a surface can lie at depth 0.
            ids: channels.ids || camera.view.frustum.near() <= 0.0,
            slopes: lens_map.is_some(),
            normals: channels.normal,
        });

        let mut encoder = gpu.encoder();
        self.targets.resize_with(self.targets.len().max(shots.len()), Targets::default);
        let draw = |(index, shot)| self.draw(&mut encoder, index, shot, color, surfaces);
        let views = shots.iter().enumerate().map(draw).collect::<Result<_>>()?;
        let submission = gpu.queue.submit([encoder.finish()]);
        Ok(Pending { camera: *camera, request: *request, lens_map, views, submission })
    }

    fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        index: usize,
        shot: &Shot,
        color: Option<ColorPass>,
        surfaces: Option<SurfacePass>,
    ) -> Result<PendingView> {
        let mut targets = std::mem::take(&mut self.targets[index]);
        let color = color.map(|pass| self.paint(encoder, &mut targets, shot, pass)).transpose()?;
        let subset = surfaces.and_then(|_| self.cull(shot, 1));
        let surfaces = surfaces
            .map(|pass| self.painter.surfaces(encoder, &mut targets, shot, subset.as_ref(), pass))
            .transpose()?;
        self.targets[index] = targets;
        let mut textures = std::iter::once(color).chain(surfaces.into_iter().flatten());
        Ok(std::array::from_fn(|_| {
            textures.next()?.map(|texture| Readback::start(&self.painter.gpu, encoder, &texture))
        }))
    }

    /// Draws colour, and leaves it on the device.
    pub fn paint(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: &mut Targets,
        shot: &Shot,
        pass: ColorPass,
    ) -> Result<wgpu::Texture> {
        let subset = self.cull(shot, pass.samples);
        self.painter.color(encoder, targets, shot, subset.as_ref(), pass)
    }

    fn cull(&self, shot: &Shot, samples: u32) -> Option<Subset> {
        self.painter.gpu.check_size(shot.view.size, 4 * u64::from(samples)).ok()?;
        self.culls.then(|| software::cull(self.painter.scene(), shot, samples))?
    }

    fn lens_map(&mut self, camera: &Camera, request: &Request) -> Result<Arc<LensMap>> {
        const KEPT: usize = 8;
        // Lines are one pixel wide in the view, and would fall between the samples of a finer one.
        let oversampling = if request.options.style == Style::Wireframe { 1.0 } else { 2.0 };
        let purpose = (camera.lens(), camera.view.size, oversampling);
        let map = match self.lens_maps.iter().position(|map| map.purpose == purpose) {
            Some(index) => self.lens_maps.remove(index),
            None => Arc::new(LensMap::new(purpose, self.painter.gpu.max_side())?),
        };
        self.lens_maps.drain(..self.lens_maps.len().saturating_sub(KEPT - 1));
        self.lens_maps.push(map.clone());
        Ok(map)
    }
}

/// Colour, depth, ids, slopes and normals.
type PendingView = [Option<Readback>; 5];

/// A frame that the device may still be drawing. Any thread can finish it.
pub struct Pending {
    camera: Camera,
    request: Request,
    lens_map: Option<Arc<LensMap>>,
    views: Vec<PendingView>,
    submission: wgpu::SubmissionIndex,
}

impl Pending {
    pub fn finish(self) -> Result<Frame> {
        fn read<T: bytemuck::Pod>(
            readback: Option<Readback>,
            submission: &wgpu::SubmissionIndex,
        ) -> Result<Vec<T>> {
            readback.map_or(Ok(Vec::new()), |readback| readback.finish(submission))
        }
        let submission = &self.submission;
        let read_view = |[color, depth, ids, slopes, normals]: PendingView| {
            Ok(Layers {
                color: read(color, submission)?,
                depth: read(depth, submission)?,
                ids: read(ids, submission)?,
                slopes: read(slopes, submission)?,
                normals: read(normals, submission)?,
            })
        };
        let mut views = self.views.into_iter().map(read_view).collect::<Result<Vec<_>>>()?;
        Ok(match &self.lens_map {
            Some(map) => resample::through_lens(map, &views, &self.request),
            None => Frame::from_view(&self.camera.view, views.pop().unwrap_or_default(), &self.request),
        })
    }
}
