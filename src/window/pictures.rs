//! The pictures that the panes show, each drawn again only when what it shows has changed.

use egui::{Color32, ColorImage, TextureHandle, TextureId, TextureOptions};
use glam::Vec4;

use super::screen::Screen;
use crate::camera::{Axes, Camera, Frustum, ImagePlane, Pose, Size, View};
use crate::error::Result;
use crate::formats::photos::Photos;
use crate::gpu::passes::backdrop::Backdrop;
use crate::gpu::passes::color::Behind;
use crate::gpu::{Gpu, Shot, Targets};
use crate::lab::ui::{Layout, Textures, theme};
use crate::lab::{FightCount, Observer, Section, State};
use crate::render::{Contest, Output, Outputs, PaneContent, PanePicture, Renderer, Request};
use crate::scene::{Detail, Scene};

/// A software device cannot fill a whole window many times a second. A draft has this many pixels at most.
const DRAFT_PIXELS: f64 = 330_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    /// While things move on a software device: small, not anti-aliased, and of the proxy.
    Draft,
    Full,
}

pub struct Pictures {
    pub renderer: Renderer,
    proxy: Option<Scene>,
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
    last: Option<(PanePicture, Quality)>,
    texture: Option<(TextureId, wgpu::TextureView)>,
}

impl Pictures {
    pub fn new(gpu: &Gpu, proxy: Option<Scene>) -> Result<Self> {
        Ok(Self {
            renderer: Renderer::new(gpu)?,
            proxy,
            camera: Drawn::default(),
            observer: Drawn::default(),
            distorted: None,
            marks: None,
            photo: None,
        })
    }

    /// Uploads `scene` by drawing one pixel of it. If the device cannot hold it, the old one stays.
    pub fn take_scene(&mut self, state: &State, scene: &Scene, proxy: Option<Scene>) -> Result<()> {
        let view = View {
            frustum: Frustum::new(ImagePlane::from_fovy(1.0, 1.0)?, 1.0, 2.0)?,
            pose: Pose::at_origin(Axes::Opengl),
            size: Size::at_least_one(1, 1),
        };
        let content = PaneContent::Camera(Behind::Color(Vec4::ZERO));
        let trial = PanePicture { shot: Shot::new(view, state.options), content, samples: state.samples };
        self.renderer.paint(scene, &trial, &mut Targets::default())?;
        self.proxy = proxy;
        self.camera.last = None;
        self.observer.last = None;
        self.distorted = None;
        Ok(())
    }

    pub fn draw(
        &mut self,
        screen: &mut Screen,
        state: &State,
        layout: &Layout,
        observer: Option<&Observer>,
        quality: Quality,
    ) -> Result<Textures> {
        let panels = &state.panels;
        let view = View { size: layout.pixels(layout.camera), ..state.camera.view };
        let photo = self.photo.as_ref().and_then(|(_, photo)| photo.as_ref());
        let photo = photo.filter(|_| state.is_as_specified() && !panels.shows_depth).map(TextureHandle::id);
        let scene = self.proxy.as_ref().filter(|_| quality == Quality::Draft).unwrap_or(&state.scene);
        let backdrop = Backdrop {
            bounds: state.controls.bounds,
            up: state.up,
            opacity: state.has_scene().into(),
            marks_planes: true,
        };

        if let Some((observer, pane)) = observer.zip(layout.observer) {
            let opacity = (1.0 - 5.0 * panels.bend).max(0.0) as f32;
            let content = PaneContent::Observer(
                observer.watched,
                Backdrop { opacity, marks_planes: false, ..backdrop },
            );
            let picture = PanePicture { shot: observer.shot, content, samples: state.samples };
            let (_, view) = self.observer.draw(screen, &mut self.renderer, scene, picture, quality)?;
            screen.blits.push((view, pane));
        }
        let marks = self
            .marks
            .as_ref()
            .filter(|_| panels.marks_fights && state.fight_count.is_some())
            .map(TextureHandle::id);

        // The depth buffer and its fights belong to the view before it is distorted.
        if state.camera.distortion.is_some() && !panels.shows_depth && !panels.marks_fights {
            let camera = self.draw_distorted(screen, state, view, photo.is_some(), quality)?;
            return Ok(Textures { camera, is_blitted: false, photo, marks });
        }
        let behind = match photo {
            _ if panels.shows_depth => Behind::ClearedDepth,
            Some(_) => Behind::Color(Vec4::ZERO),
            None => Behind::Backdrop(backdrop),
        };
        let picture = PanePicture {
            shot: Shot::new(view, state.options),
            content: PaneContent::Camera(behind),
            samples: state.samples,
        };
        let (camera, view) = self.camera.draw(screen, &mut self.renderer, scene, picture, quality)?;
        if photo.is_none() {
            screen.blits.push((view, layout.camera));
        }
        Ok(Textures { camera, is_blitted: photo.is_none(), photo, marks })
    }

    fn draw_distorted(
        &mut self,
        screen: &Screen,
        state: &State,
        view: View,
        is_over_photo: bool,
        quality: Quality,
    ) -> Result<TextureId> {
        let (size, samples, proxy) = match quality {
            Quality::Draft => (draft_size(view.size).scaled(0.5), 1, self.proxy.as_ref()),
            Quality::Full => (view.size, state.samples, None),
        };
        let camera = Camera { view: View { size, ..view }, ..state.camera };
        let background = if is_over_photo { [0; 4] } else { Request::DEFAULT_BACKGROUND };
        let request =
            Request { outputs: Outputs::only(Output::Color), options: state.options, background, samples };
        if let Some((drawn, texture)) = &self.distorted
            && *drawn == (camera, request)
        {
            return Ok(texture.id());
        }
        let frame = self.renderer.submit(proxy.unwrap_or(&state.scene), &camera, &request)?.finish()?;
        let texture = texture_of(screen, size, &frame.color);
        let id = texture.id();
        self.distorted = Some(((camera, request), texture));
        Ok(id)
    }

    /// Counts the fights in the camera's pane, if anything shows them and they are not yet counted.
    pub fn count_fights(
        &mut self,
        screen: &Screen,
        state: &State,
        layout: &Layout,
    ) -> Result<Option<FightCount>> {
        let is_shown = state.panels.marks_fights || state.panels.section == Some(Section::Depth);
        if state.fight_count.is_some() || !is_shown {
            return Ok(None);
        }
        let view = View { size: layout.pixels(layout.camera), ..state.camera.view };
        let buffer = state.options.buffer;
        let draws = state.scene.draws(Detail::WithNormals);
        let fights = self.renderer.fights(&draws, &view, buffer)?;
        let mark = |contest: &Contest| match contest {
            Contest::Fighting => theme::FIGHT,
            Contest::Coincident => theme::COINCIDENT,
            _ => Color32::TRANSPARENT,
        };
        let marks: Vec<_> = fights.pixels.iter().map(|contest| mark(contest).to_array()).collect();
        self.marks = Some(texture_of(screen, fights.size, &marks));
        let fighting = fights.count(Contest::Fighting);
        let mut advice = None;
        if fighting > 0 {
            advice = Some(self.renderer.advise(&draws, &view, buffer, state.controls.depth_span())?);
        }
        Ok(Some(FightCount {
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

impl Drawn {
    fn draw(
        &mut self,
        screen: &mut Screen,
        renderer: &mut Renderer,
        scene: &Scene,
        wanted: PanePicture,
        quality: Quality,
    ) -> Result<(TextureId, wgpu::TextureView)> {
        let is_current = self.last.is_some_and(|(drawn, had)| {
            drawn == wanted && (had == Quality::Full || quality == Quality::Draft)
        });
        if is_current && let Some(texture) = &self.texture {
            return Ok(texture.clone());
        }
        let mut picture = wanted;
        if quality == Quality::Draft {
            picture.shot.view.size = draft_size(picture.shot.view.size);
            picture.samples = 1;
        }
        let texture = renderer.paint(scene, &picture, &mut self.targets[quality as usize])?;
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            format: Some(texture.format().remove_srgb_suffix()),
            ..Default::default()
        });
        let (device, filter) = (&screen.gpu.device, wgpu::FilterMode::Linear);
        let id = match self.texture {
            Some((id, _)) => id,
            None => screen.egui_renderer.register_native_texture(device, &view, filter),
        };
        screen.egui_renderer.update_egui_texture_from_wgpu_texture(device, &view, filter, id);
        self.last = Some((wanted, quality));
        Ok(self.texture.insert((id, view)).clone())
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
