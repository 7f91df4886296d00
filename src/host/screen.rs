//! Owns the window's surface, and presents egui's output on it.

use std::sync::Arc;

use wgpu::CurrentSurfaceTexture as Acquired;
use winit::window::Window;

use super::painter::Painter;
use crate::camera::Size;
use crate::error::{Result, unable};
use crate::gpu::Gpu;
use crate::lab::ui::{self, theme};

pub struct Screen {
    pub gpu: Gpu,
    pub egui: egui_winit::State,
    pub painter: Painter,
    /// The pictures to go under the next frame's panels, each with its pane.
    pub blits: Vec<(egui::TextureId, egui::Rect)>,
    instance: wgpu::Instance,
    /// `None` once lost, until the next frame makes another.
    surface: Option<wgpu::Surface<'static>>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    title: String,
    pub window: Arc<Window>,
}

impl Screen {
    pub fn new(
        window: Arc<Window>,
        instance: wgpu::Instance,
        surface: wgpu::Surface<'static>,
        gpu: Gpu,
    ) -> Result<Self> {
        let mut config = surface
            .get_default_config(&gpu.adapter, 1, 1)
            .ok_or_else(|| unable!("the graphics adapter cannot draw to this window"))?;
        // egui blends sRGB bytes as they are.
        let is_plain = |format: &wgpu::TextureFormat| {
            matches!(format, wgpu::TextureFormat::Bgra8Unorm | wgpu::TextureFormat::Rgba8Unorm)
        };
        config.format = surface
            .get_capabilities(&gpu.adapter)
            .formats
            .into_iter()
            .find(is_plain)
            .unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let context = egui::Context::default();
        theme::apply(&context);
        let egui = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(gpu.max_side() as usize),
        );
        Ok(Self {
            painter: Painter::new(&gpu, config.format),
            blits: Vec::new(),
            gpu,
            egui,
            instance,
            surface: Some(surface),
            config,
            is_configured: false,
            title: String::new(),
            window,
        })
    }

    pub fn set_title(&mut self, title: String) {
        if self.title != title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    /// Scales the panels to suit the window, and returns their pixels for each point.
    pub fn fit_panels(&self, size: Size) -> f32 {
        let display_scale = self.window.scale_factor() as f32;
        let pixels_per_point = ui::pixels_per_point(size, display_scale);
        self.egui.egui_ctx().options_mut(|options| options.zoom_factor = pixels_per_point / display_scale);
        pixels_per_point
    }

    /// `None` while the window is minimised.
    pub fn size(&self) -> Option<Size> {
        let size = self.window.inner_size();
        Size::new(size.width.min(self.gpu.max_side()), size.height.min(self.gpu.max_side())).ok()
    }

    /// `None` if this frame cannot be shown. Where another could be, it is asked for.
    pub fn acquire(&mut self, size: Size) -> Result<Option<wgpu::SurfaceTexture>> {
        let surface = match &mut self.surface {
            Some(surface) => surface,
            lost => lost.insert(create_surface(&self.instance, &self.window)?),
        };
        if !self.is_configured || (self.config.width, self.config.height) != (size.width(), size.height()) {
            (self.config.width, self.config.height, self.is_configured) = (size.width(), size.height(), true);
            surface.configure(&self.gpu.device, &self.config);
        }
        match surface.get_current_texture() {
            Acquired::Success(texture) => return Ok(Some(texture)),
            Acquired::Suboptimal(texture) => {
                self.is_configured = false;
                return Ok(Some(texture));
            }
            Acquired::Occluded => return Ok(None),
            Acquired::Timeout => {}
            Acquired::Outdated | Acquired::Validation => self.is_configured = false,
            Acquired::Lost => (self.surface, self.is_configured) = (None, false),
        }
        self.window.request_redraw();
        self.gpu.check().map(|()| None)
    }

    pub fn present(&mut self, target: wgpu::SurfaceTexture, mut output: egui::FullOutput) -> Result<()> {
        self.egui.handle_platform_output(&self.window, output.platform_output);
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update(id, delta));
        }
        let shapes = self.egui.egui_ctx().tessellate(output.shapes, output.pixels_per_point);
        let mut encoder = self.gpu.encoder("window");
        let [r, g, b, a] = theme::BACKGROUND.to_normalized_gamma_f32().map(f64::from);
        let attachment = wgpu::RenderPassColorAttachment {
            view: &target.texture.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
                store: wgpu::StoreOp::Store,
            },
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        let window = egui::vec2(self.config.width as f32, self.config.height as f32);
        self.painter.paint(
            &mut pass,
            &std::mem::take(&mut self.blits),
            shapes,
            window,
            output.pixels_per_point,
        );
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
        self.window.pre_present_notify();
        self.gpu.queue.present(target);
        output.textures_delta.free.drain().for_each(|id| self.painter.free(id));
        self.gpu.check()
    }
}

pub fn create_surface(instance: &wgpu::Instance, window: &Arc<Window>) -> Result<wgpu::Surface<'static>> {
    instance.create_surface(window.clone()).map_err(|error| unable!("cannot draw to the window: {error}"))
}
