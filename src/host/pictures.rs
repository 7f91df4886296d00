//! Renders the pictures in the panes, and caches each until what it shows has changed.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{ColorImage, TextureHandle, TextureId, TextureOptions};

use super::proxy::Proxies;
use super::screen::Screen;
use crate::camera::{Axes, Camera, Frustum, ImagePlane, Pose, Size, View};
use crate::error::Result;
use crate::formats::photos::Photos;
use crate::gpu::passes::backdrop::Backdrop;
use crate::gpu::passes::color::Behind;
use crate::gpu::{DrawOptions, PassView, ShadowQuality, Style, Targets};
use crate::lab::ui::{Layout, Textures, theme};
use crate::lab::{Observer, State, Workspace};
use crate::render::{Output, Outputs, PaneContent, PanePicture, Renderer, Request, ZFighting};
use crate::scene::Scene;

/// A software device cannot fill a whole window many times a second. A draft has this many pixels at most.
const DRAFT_PIXELS: f64 = 330_000.0;
/// For two panes together, since the scene is then drawn three times, and there are more panels.
const SHARED_DRAFT_PIXELS: f64 = 150_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    /// While things move: small, not anti-aliased, and of the proxy. A GPU needs it only for a distorting
    /// lens, which the CPU applies.
    Draft,
    Full,
}

pub struct Pictures {
    /// The scene that was loaded last, and lighter ones to draw for it.
    proxies: (Arc<Scene>, Proxies),
    /// What the pictures show.
    scene: Arc<Scene>,
    camera: Drawn,
    observer: Drawn,
    distorted: Option<((Camera, Request), TextureHandle)>,
    marks: Option<TextureHandle>,
    /// The camera's place and the file that were tried last.
    photo_source: Option<(usize, Option<PathBuf>)>,
    photo: Option<TextureHandle>,
}

/// A picture on the device, as egui knows it.
struct Drawn {
    id: TextureId,
    /// One for each quality.
    targets: [Targets; 2],
    /// What was asked for, and how well it was drawn.
    last: Option<(PanePicture, Quality)>,
}

impl Pictures {
    pub fn new(scene: &Arc<Scene>) -> Self {
        Self {
            proxies: (scene.clone(), Proxies::default()),
            scene: scene.clone(),
            camera: Drawn::new(0),
            observer: Drawn::new(1),
            distorted: None,
            marks: None,
            photo_source: None,
            photo: None,
        }
    }

    /// Uploads `scene` by drawing one pixel of it. If the device cannot hold it, the old one stays.
    pub fn try_scene(renderer: &mut Renderer, state: &State, scene: &Scene) -> Result<()> {
        let view = View {
            frustum: Frustum::new(ImagePlane::from_fovy(1.0, 1.0)?, 1.0, 2.0)?,
            pose: Pose::at_origin(Axes::Opengl),
            size: Size::at_least_one(1, 1),
        };
        let content = PaneContent::Camera(Behind::Color([0; 4]));
        let pass_view = PassView::new(view, DrawOptions { has_shadows: false, ..state.options });
        let trial =
            PanePicture { pass_view, content, samples: state.samples, shadow_quality: ShadowQuality::Full };
        renderer.device()?.paint(scene, &trial, &mut Targets::default()).map(drop)
    }

    pub fn set_proxies(&mut self, scene: &Arc<Scene>, proxies: Proxies) {
        self.proxies = (scene.clone(), proxies);
    }

    pub fn draw(
        &mut self,
        (screen, renderer): (&mut Screen, &mut Renderer),
        state: &State,
        layout: &Layout,
        observer: Option<&Observer>,
        quality: Quality,
    ) -> Result<Textures> {
        if !Arc::ptr_eq(&self.scene, &state.scene) {
            self.scene = state.scene.clone();
            self.camera.last = None;
            self.observer.last = None;
            self.distorted = None;
        }
        let Some(pane) = layout.camera else { return Ok(Textures::NONE) };
        let is_depth = state.panels.workspace == Workspace::Depth;
        let view = View { size: layout.pixels(pane), ..state.camera.view };
        let photo =
            self.photo.as_ref().filter(|_| state.is_as_specified() && !is_depth).map(TextureHandle::id);
        let draft =
            (quality == Quality::Draft && screen.gpu.is_software()).then(|| draft_scale(state, layout));
        let (loaded, proxies) = &self.proxies;
        let proxies = Some(proxies).filter(|_| draft.is_some() && Arc::ptr_eq(loaded, &state.scene));
        let scene = proxies.and_then(|proxies| proxies.camera.as_ref()).unwrap_or(&state.scene);
        let backdrop = Backdrop {
            ground: state.ground,
            opacity: state.shows_ground().into(),
            is_clipped: state.panels.shows_planes && !state.camera.view.frustum.is_oblique(),
        };

        if let Some((observer, pane)) = observer.zip(layout.observer) {
            let opacity = (1.0 - 5.0 * state.panels.bend).max(0.0) as f32;
            let backdrop =
                (!observer.is_flat()).then_some(Backdrop { opacity, is_clipped: false, ..backdrop });
            let content = PaneContent::Observer(observer.watched, backdrop);
            let picture = PanePicture {
                pass_view: observer.pass_view,
                content,
                samples: state.samples,
                shadow_quality: ShadowQuality::Full,
            };
            let scene = proxies.and_then(|proxies| proxies.observer.as_ref()).unwrap_or(&state.scene);
            let picture = self.observer.draw(screen, renderer, scene, picture, draft)?;
            screen.blits.push((picture, pane));
        }

        // The depth buffer and its fights belong to the view before it is distorted.
        if state.camera.distortion.is_some() && !is_depth {
            let is_draft = quality == Quality::Draft;
            let scale = if is_draft { 0.5 * draft_scale(state, layout) } else { 1.0 };
            let camera = Camera { view: View { size: view.size.scaled(scale), ..view }, ..state.camera };
            let request = Request {
                options: DrawOptions {
                    point_size: (pane_options(state, view.size).point_size * scale as f32).ceil(),
                    ..pane_options(state, view.size)
                },
                background: if photo.is_some() { [0; 4] } else { Request::DEFAULT_BACKGROUND },
                shows_environment: photo.is_none() && state.shows_sky(),
                samples: if is_draft { 1 } else { state.samples },
                ..Request::new(Outputs::only(Output::Color))
            };
            let texture = match self.distorted.take().filter(|(drawn, _)| *drawn == (camera, request)) {
                Some((_, texture)) => texture,
                None => {
                    let frame = renderer.submit(scene, &camera, &request)?.finish()?;
                    texture_of(screen, frame.size, &frame.color)
                }
            };
            let (_, texture) = self.distorted.insert(((camera, request), texture));
            return Ok(Textures { camera: texture.id(), is_blitted: false, photo, marks: None });
        }

        let behind = match photo {
            _ if state.shows_stored_depth() => Behind::ClearedDepth,
            Some(_) => Behind::Color([0; 4]),
            None if state.shows_sky() => Behind::Environment,
            None => Behind::Backdrop(backdrop),
        };
        let picture = PanePicture {
            pass_view: PassView::new(view, pane_options(state, view.size)),
            content: PaneContent::Camera(behind),
            // ZFighting are counted at the pixels' centres, and the count must be of this very picture.
            samples: if is_depth { 1 } else { state.samples },
            shadow_quality: ShadowQuality::Full,
        };
        let camera = self.camera.draw(screen, renderer, scene, picture, draft)?;
        if photo.is_none() {
            screen.blits.push((camera, pane));
        }
        let has_marks = is_depth && state.panels.marks_fights && state.fight_count.is_some();
        let marks = self.marks.as_ref().filter(|_| has_marks).map(TextureHandle::id);
        Ok(Textures { camera, is_blitted: photo.is_none(), photo, marks })
    }

    /// Returns the view to count z-fighting in, if anything shows the count and it is not yet known.
    pub fn uncounted(&self, state: &State, layout: &Layout) -> Option<View> {
        let pane = layout.camera.filter(|_| state.panels.workspace == Workspace::Depth)?;
        let view = View { size: layout.pixels(pane), ..state.camera.view };
        let is_of_this_pane = |marks: &TextureHandle| {
            marks.resolution() == [view.size.width() as usize, view.size.height() as usize]
        };
        (state.fight_count.is_none() || !self.marks.as_ref().is_some_and(is_of_this_pane)).then_some(view)
    }

    pub fn mark(&mut self, screen: &Screen, fights: &ZFighting) {
        let marks: Vec<_> = fights.pixels.iter().map(|&contest| theme::mark(contest).to_array()).collect();
        self.marks = Some(texture_of(screen, fights.size, &marks));
    }

    /// An error is returned once, and the camera is then shown without its photograph.
    pub fn load_photo(&mut self, screen: &Screen, state: &State, photos: Option<&Photos>) -> Result<()> {
        const MOST_PIXELS: f64 = 4e6;
        let source = photos.map(|photos| (state.current, photos.path(state.current).ok().map(PathBuf::from)));
        if self.photo_source == source {
            return Ok(());
        }
        self.photo_source = source;
        self.photo = None;
        if let Some(photos) = photos {
            let size = state.specs[state.current].size;
            let size = size.scaled((MOST_PIXELS / size.pixels() as f64).sqrt().min(1.0));
            self.photo = Some(texture_of(screen, size, &photos.read(state.current, size)?));
        }
        Ok(())
    }
}

impl Drawn {
    fn new(number: u64) -> Self {
        Self { id: TextureId::User(number), targets: Default::default(), last: None }
    }

    fn draw(
        &mut self,
        screen: &mut Screen,
        renderer: &mut Renderer,
        scene: &Scene,
        wanted: PanePicture,
        draft_scale: Option<f64>,
    ) -> Result<TextureId> {
        let quality = if draft_scale.is_some() { Quality::Draft } else { Quality::Full };
        let is_current = self.last.is_some_and(|(drawn, had)| {
            drawn == wanted && (had == Quality::Full || quality == Quality::Draft)
        });
        if is_current {
            return Ok(self.id);
        }
        let mut picture = wanted;
        if let Some(scale) = draft_scale {
            picture.pass_view.view.size = picture.pass_view.view.size.scaled(scale);
            picture.pass_view.options.point_size =
                (picture.pass_view.options.point_size * scale as f32).ceil();
            (picture.samples, picture.shadow_quality) = (1, ShadowQuality::Draft);
        }
        let texture = renderer.device()?.paint(scene, &picture, &mut self.targets[quality as usize])?;
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            format: Some(texture.format().remove_srgb_suffix()),
            ..Default::default()
        });
        screen.painter.lend(self.id, view);
        self.last = Some((wanted, quality));
        Ok(self.id)
    }
}

fn draft_scale(state: &State, layout: &Layout) -> f64 {
    let pixels: usize =
        layout.camera.into_iter().chain(layout.observer).map(|pane| layout.pixels(pane).pixels()).sum();
    let budget = if layout.observer.is_some() { SHARED_DRAFT_PIXELS } else { DRAFT_PIXELS };
    // Shadows and an environment each make a pixel about twice as costly.
    let has_environment = state.scene.environment.is_some() || state.scene.has_physical_materials();
    let cost = 1.0 + f64::from(state.draw_options().has_shadows) + f64::from(has_environment);
    (budget / cost / pixels as f64).sqrt().min(1.0)
}

fn pane_options(state: &State, pane: Size) -> DrawOptions {
    let (frustum, (least, greatest)) = (state.camera.view.frustum, state.controls.depth_span());
    let (size, share) = (state.options.point_size, pane.height() as f32 / state.window.height() as f32);
    let has_edges = state.options.style == Style::Wireframe && state.panels.workspace != Workspace::Depth;
    DrawOptions {
        // Only a plane that enters the scene's box can cut anything.
        marks_cuts: [frustum.near() > least, frustum.far() < greatest]
            .map(|cuts| cuts && !frustum.is_oblique()),
        point_size: (size * share).round().max(size.min(2.0)),
        style: if has_edges { Style::Shaded } else { state.options.style },
        has_edges,
        ..state.draw_options()
    }
}

fn texture_of(screen: &Screen, size: Size, pixels: &[[u8; 4]]) -> TextureHandle {
    let image = ColorImage::from_rgba_unmultiplied(
        [size.width() as usize, size.height() as usize],
        pixels.as_flattened(),
    );
    screen.egui.egui_ctx().load_texture("picture", image, TextureOptions::LINEAR)
}
