//! The pictures that the panes show, each drawn again only when what it shows has changed.

use egui::{Color32, ColorImage, TextureHandle, TextureId, TextureOptions};
use glam::Vec4;

use super::loading::Uploaded;
use super::observer::Observer;
use super::screen::Screen;
use super::state::{Section, State, Survey};
use super::ui::{Layout, Textures, theme};
use crate::batch::Photos;
use crate::camera::{Camera, Size, View};
use crate::error::Result;
use crate::gpu::{Backdrop, ColorPass, Ground, Shot, Targets};
use crate::render::{Channels, Contest, DEFAULT_BACKGROUND, Renderer, Request};

/// A software device cannot fill a whole window many times a second. A draft has this many pixels at most.
const DRAFT_PIXELS: f64 = 330_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    /// While things move on a software device: small, not anti-aliased, and of the stand-in.
    Draft,
    Full,
}

pub struct Pictures {
    uploaded: Uploaded,
    camera: Drawn,
    observer: Drawn,
    distorted: Option<((Camera, Request), TextureHandle)>,
    marks: Option<TextureHandle>,
    /// By the camera's place.
    photo: Option<(usize, Option<TextureHandle>)>,
}

/// A picture on the device, as egui knows it.
#[derive(Default)]
struct Drawn {
    /// One for each quality.
    targets: [Targets; 2],
    /// What was asked for, and how well it was drawn.
    last: Option<((Shot, ColorPass), Quality)>,
    id: Option<TextureId>,
    view: Option<wgpu::TextureView>,
}

impl Pictures {
    pub fn new(uploaded: Uploaded) -> Self {
        Self {
            uploaded,
            camera: Drawn::default(),
            observer: Drawn::default(),
            distorted: None,
            marks: None,
            photo: None,
        }
    }

    pub fn replace_scene(&mut self, uploaded: Uploaded) {
        (self.uploaded, self.camera.last, self.observer.last, self.distorted) = (uploaded, None, None, None);
    }

    pub fn renderer(&mut self) -> &mut Renderer {
        &mut self.uploaded.full
    }

    pub fn draw(
        &mut self,
        screen: &mut Screen,
        state: &State,
        layout: &Layout,
        observer: Option<&Observer>,
        quality: Quality,
    ) -> Result<Textures> {
        let view = View { size: layout.pixels(layout.camera), ..state.camera.view };
        let photo = self
            .photo
            .as_ref()
            .and_then(|(_, photo)| photo.as_ref())
            .filter(|_| state.is_as_specified() && !state.lab.shows_depth)
            .map(TextureHandle::id);
        let ground = |opacity: f64| {
            Backdrop::Ground(Ground { bounds: state.controls.bounds, up: state.up, opacity: opacity as f32 })
        };
        let backdrop = match photo {
            _ if state.lab.shows_depth => Backdrop::ClearedDepth,
            Some(_) => Backdrop::Plain(Vec4::ZERO),
            None => ground(state.has_scene().into()),
        };
        let pass = |backdrop| ColorPass { backdrop, samples: state.samples };
        // The depth buffer and its fights belong to the view before it is distorted.
        let is_distorted =
            state.camera.distortion.is_some() && !state.lab.shows_depth && !state.lab.marks_fights;
        let camera = if is_distorted {
            self.draw_distorted(screen, state, view, photo.is_some(), quality)?
        } else {
            self.camera.draw(
                screen,
                &mut self.uploaded,
                (Shot::new(view, state.options), pass(backdrop)),
                quality,
            )?
        };
        let is_blitted = !is_distorted && photo.is_none();
        screen.blits.extend(self.camera.view.clone().zip(is_blitted.then_some(layout.camera)));
        if let Some(observer) = observer {
            let wanted = (observer.shot, pass(ground((1.0 - 5.0 * state.lab.bend).max(0.0))));
            self.observer.draw(screen, &mut self.uploaded, wanted, quality)?;
            screen.blits.extend(self.observer.view.clone().zip(layout.observer));
        }
        let marks = self
            .marks
            .as_ref()
            .filter(|_| state.lab.marks_fights && state.survey.is_some())
            .map(TextureHandle::id);
        Ok(Textures { camera, is_blitted, photo, marks })
    }

    fn draw_distorted(
        &mut self,
        screen: &Screen,
        state: &State,
        view: View,
        is_over_photo: bool,
        quality: Quality,
    ) -> Result<TextureId> {
        let (size, samples) = if quality == Quality::Draft {
            (draft_size(view.size).scaled(0.5), 1)
        } else {
            (view.size, state.samples)
        };
        let background = if is_over_photo { [0; 4] } else { DEFAULT_BACKGROUND };
        let request = Request {
            channels: Channels { color: true, ..Channels::default() },
            options: state.options,
            background,
            samples,
        };
        let wanted = (Camera { view: View { size, ..view }, ..state.camera }, request);
        if let Some((_, texture)) = self.distorted.as_ref().filter(|(drawn, _)| *drawn == wanted) {
            return Ok(texture.id());
        }
        let frame = self.uploaded.at(quality).render(&wanted.0, &request)?;
        Ok(self.distorted.insert((wanted, texture_of(screen, size, &frame.color))).1.id())
    }

    /// Counts the fights in the camera's pane, if anything shows them and they are not yet counted.
    pub fn survey(&mut self, screen: &Screen, state: &State, layout: &Layout) -> Result<Option<Survey>> {
        if state.survey.is_some() || !(state.lab.marks_fights || state.lab.section == Some(Section::Depth)) {
            return Ok(state.survey);
        }
        let (view, buffer) =
            (View { size: layout.pixels(layout.camera), ..state.camera.view }, state.options.buffer);
        let fights = self.uploaded.full.fights(&view, buffer)?;
        let mark = |contest: &Contest| match contest {
            Contest::Fighting => theme::FIGHT,
            Contest::Coincident => theme::COINCIDENT,
            _ => Color32::TRANSPARENT,
        };
        self.marks = Some(texture_of(
            screen,
            fights.size,
            &fights.pixels.iter().map(|contest| mark(contest).to_array()).collect::<Vec<_>>(),
        ));
        let fighting = fights.count(Contest::Fighting);
        let advice = (fighting > 0)
            .then(|| self.uploaded.full.advise(&view, buffer, state.controls.depth_span()))
            .transpose()?;
        Ok(Some(Survey {
            fighting,
            coincident: fights.count(Contest::Coincident),
            covered: fights.covered(),
            advice,
        }))
    }

    /// An error is returned once, and the camera is then shown without its photograph.
    pub fn load_photo(&mut self, screen: &Screen, state: &State, photos: &Photos) -> Result<()> {
        const MOST_PIXELS: f64 = 4e6;
        if self.photo.as_ref().is_none_or(|(place, _)| *place != state.current) {
            let (_, photo) = self.photo.insert((state.current, None));
            let size = state.specs[state.current].size;
            let size = size.scaled((MOST_PIXELS / size.pixels() as f64).sqrt().min(1.0));
            *photo = Some(texture_of(screen, size, &photos.read(state.current, size)?));
        }
        Ok(())
    }
}

impl Uploaded {
    fn at(&mut self, quality: Quality) -> &mut Renderer {
        self.stand_in.as_mut().filter(|_| quality == Quality::Draft).unwrap_or(&mut self.full)
    }
}

impl Drawn {
    fn draw(
        &mut self,
        screen: &mut Screen,
        uploaded: &mut Uploaded,
        wanted: (Shot, ColorPass),
        quality: Quality,
    ) -> Result<TextureId> {
        let is_current = self.last.is_some_and(|(drawn, had)| {
            drawn == wanted && (had == Quality::Full || quality == Quality::Draft)
        });
        if let Some(id) = self.id.filter(|_| is_current) {
            return Ok(id);
        }
        let (mut shot, mut pass) = wanted;
        if quality == Quality::Draft {
            (shot.view.size, pass.samples) = (draft_size(shot.view.size), 1);
        }
        let (gpu, renderer) = (&screen.gpu, &mut screen.egui_renderer);
        let mut encoder = gpu.encoder();
        let texture =
            uploaded.at(quality).paint(&mut encoder, &mut self.targets[quality as usize], &shot, pass)?;
        gpu.queue.submit([encoder.finish()]);
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            format: Some(texture.format().remove_srgb_suffix()),
            ..Default::default()
        });
        let id = *self.id.get_or_insert_with(|| {
            renderer.register_native_texture(&gpu.device, &view, wgpu::FilterMode::Linear)
        });
        renderer.update_egui_texture_from_wgpu_texture(&gpu.device, &view, wgpu::FilterMode::Linear, id);
        (self.last, self.view) = (Some((wanted, quality)), Some(view));
        Ok(id)
    }
}

fn draft_size(size: Size) -> Size {
    size.scaled((DRAFT_PIXELS / size.pixels() as f64).sqrt().min(1.0))
}

fn texture_of(screen: &Screen, size: Size, pixels: &[[u8; 4]]) -> TextureHandle {
    let image = ColorImage::from_rgba_unmultiplied(
        [size.width() as usize, size.height() as usize],
        pixels.as_flattened(),
    );
    screen.egui.egui_ctx().load_texture("picture", image, TextureOptions::LINEAR)
}
