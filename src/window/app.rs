//! Runs the desktop's event loop. It passes events and models to a session, and carries out the session's errands.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::window::WindowId;

use super::loading::{Loaded, Loading, Message};
use super::reconstruction::Cameras;
use super::source::{Console, Remote, Source};
use super::{effects, opening};
use crate::error::Result;
use crate::formats::model::{BuiltIn, Models};
use crate::formats::photos::Photos;
use crate::host::{Errand, Session};
use crate::lab::{Lab, PasteAction, SceneAction, Start, usual_camera};

/// A model that loads within this opens with the window, or fails before there is one.
const FIRST_LOAD_WAIT: Duration = Duration::from_millis(700);
/// A file is read again this long after the last write to it.
const SAVE_SETTLING: Duration = Duration::from_millis(250);

pub struct App {
    session: Session,
    /// This is the source of the scene that is shown, or of the first while that loads.
    source: Source,
    models: Option<Models>,
    /// The cameras came with that scene, and go with it.
    has_sources_cameras: bool,
    console: Console,
    pub remote: Option<Remote>,
    /// A running program waits for these to be dropped, which happens once its scene has been drawn.
    undrawn: Vec<mpsc::Sender<()>>,
    loading: Loading,
    dropped: Vec<PathBuf>,
    reload_at: Option<Instant>,
}

impl App {
    pub fn new(start: Start, source: Source, photos: Option<Photos>, console: Console) -> Result<Self> {
        let takes_cameras = start.takes_models_cameras;
        let mut app = Self {
            session: Session::new(Lab::new(start)?, console.tell),
            has_sources_cameras: matches!(source, Source::CameraFolder(_)),
            source: source.clone(),
            models: None,
            console,
            remote: None,
            undrawn: Vec::new(),
            loading: Loading::new(),
            dropped: Vec::new(),
            reload_at: None,
        };
        app.session.photos = photos;
        app.loading.start(source, takes_cameras);
        if let Ok(message) = app.loading.inbox.recv_timeout(FIRST_LOAD_WAIT) {
            app.receive(message);
        }
        app.session.failure.take().map_or(Ok(app), Err)
    }

    pub fn wake_through(&self, waker: EventLoopProxy<()>) {
        self.loading.post.waker.get_or_init(|| waker);
    }

    pub fn outcome(self) -> Result<()> {
        self.session.failure.map_or(Ok(()), Err)
    }

    fn open_window(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let state = self.session.lab.state();
        let screen = opening::open(event_loop, &state.title(), state.window)?;
        self.loading.needs_proxy.get_or_init(|| screen.gpu.is_software());
        self.session.open(screen)?;
        self.follow_remote();
        Ok(())
    }

    /// Starts to take a running program's scenes, once the window is open and has the first one.
    fn follow_remote(&mut self) {
        let is_ready = self.session.screen.is_some() && self.loading.progress.is_none();
        if let Some(remote) = self.remote.as_mut().filter(|_| is_ready) {
            self.loading.follow(std::mem::replace(&mut remote.next_scene, Box::new(|| None)));
        }
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Loaded(progress, outcome) if self.loading.finish(&progress) => {
                let had_scene = self.session.lab.state().has_scene();
                match outcome.and_then(|loaded| self.show(loaded)) {
                    Ok(()) => self.follow_remote(),
                    Err(error) if had_scene => self.session.report(error),
                    // Only a first load that fails is fatal, since there is no old scene to keep.
                    Err(error) => self.session.failure = Some(error),
                }
            }
            Message::Loaded(..) => {}
            Message::Changed(outcome, taken) => {
                self.undrawn.push(taken);
                match (*outcome, &self.source) {
                    (Ok(loaded), Source::Scene(_)) => {
                        self.source = loaded.source;
                        self.session.update(loaded.scene, loaded.proxies);
                    }
                    // The user has opened a file since.
                    (Ok(_), _) => {}
                    (Err(error), _) => self.session.report(error),
                }
            }
            Message::FileChanged => self.reload_at = Some(Instant::now() + SAVE_SETTLING),
            Message::Chosen(Ok(paths)) => self.dropped.extend(paths),
            Message::Chosen(Err(error)) => self.session.report(error),
        }
        self.session.request_frame();
    }

    fn show(&mut self, mut loaded: Loaded) -> Result<()> {
        self.session.prepare(&loaded.scene, loaded.proxies)?;
        self.loading.watch.set_files(&loaded.files);
        if let Err(error) = self.loading.renew_watch() {
            loaded.warnings.push(format!("the model will not reload when it is saved: {error}"));
        }
        let (state, is_reload, had_own) =
            (self.session.lab.state(), self.source.is_same_files(&loaded.source), self.has_sources_cameras);
        self.has_sources_cameras = loaded.cameras.is_some() || (is_reload && had_own);
        if !is_reload && loaded.cameras.is_none() && had_own {
            loaded.cameras = Some(Cameras { specs: vec![usual_camera(state.window)?], photos: None });
        }
        let mut cameras = None;
        if let Some(Cameras { specs, photos }) = loaded.cameras.filter(|_| !is_reload || !state.has_scene()) {
            self.session.photos = photos;
            cameras = Some(specs);
        }
        let is_stand_in = loaded
            .models
            .as_ref()
            .is_some_and(|models| models.paths.is_empty() && models.built_in == BuiltIn::default());
        (self.source, self.models) = (loaded.source, loaded.models);
        self.session.show(
            SceneAction::Show { scene: loaded.scene, is_stand_in, is_reload, cameras },
            &loaded.warnings,
        )
    }

    fn carry_out(&mut self, errand: Errand, event_loop: &ActiveEventLoop) -> Result<()> {
        let state = self.session.lab.state();
        match errand {
            Errand::PrintCommand => {
                let mut text = "No command draws this scene, since it is in no model's file.";
                if let Some((print, models)) =
                    self.console.print_command.zip(self.models.as_ref().filter(|_| state.lesson.is_none()))
                {
                    print(models, state, &effects::free_picture_name(state)?)?;
                    text = "The render command is printed in the terminal.";
                }
                self.session.say(text.into());
            }
            Errand::Save(png) => {
                let path = effects::save_picture(state, &png)?;
                self.session.say(format!("Saved {}", path.display()));
            }
            Errand::ChooseModels => effects::choose_models(self.loading.post.clone()),
            Errand::ReadClipboard => {
                let text = self.session.screen.as_mut().and_then(|screen| screen.egui.clipboard_text());
                self.session.act(PasteAction::Read(text.unwrap_or_default()));
            }
            Errand::Copy(text) => {
                if let Some(screen) = &mut self.session.screen {
                    screen.egui.set_clipboard_text(text);
                }
            }
            Errand::Quit => event_loop.exit(),
        }
        Ok(())
    }

    fn run_errands(&mut self, event_loop: &ActiveEventLoop) {
        for errand in std::mem::take(&mut self.session.errands) {
            if let Err(error) = self.carry_out(errand, event_loop) {
                self.session.report(error);
            }
        }
        if self.session.failure.is_some() {
            event_loop.exit();
        }
    }

    /// Gives a key to the running program, and says so, if that program has asked for it.
    fn gives_to_remote(&self, event: &WindowEvent) -> bool {
        let (WindowEvent::KeyboardInput { event, is_synthetic: false, .. }, Some(remote)) =
            (event, &self.remote)
        else {
            return false;
        };
        let is_plain_press =
            event.state.is_pressed() && !self.session.is_control_held() && !self.session.panels_have_keys();
        let key = event.logical_key.to_text().and_then(|text| text.to_lowercase().parse::<char>().ok());
        key.filter(|&key| is_plain_press && remote.keys.contains(key)).map(&remote.on_key).is_some()
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.session.screen.is_none() {
            self.session.failure = self.open_window(event_loop).err();
            self.run_errands(event_loop);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            _ if self.gives_to_remote(&event) => {}
            WindowEvent::DroppedFile(path) => self.dropped.push(path),
            WindowEvent::RedrawRequested => {
                self.session.loading = self.loading.progress.as_ref().map(|progress| progress.fraction());
                self.session.window_event(event);
                self.undrawn.clear();
            }
            other => self.session.window_event(other),
        }
        self.run_errands(event_loop);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        while let Ok(message) = self.loading.inbox.try_recv() {
            self.receive(message);
        }
        let mut source = self.reload_at.take_if(|&mut at| at <= Instant::now()).map(|_| self.source.clone());
        // Files that are dropped together arrive one by one, and all before this.
        let is_dropped = !self.dropped.is_empty();
        if is_dropped {
            source = Some(self.source.dropped(std::mem::take(&mut self.dropped)));
        }
        if let Some(source) = source {
            // This comes before the load, so that a file saved after it began is not missed. A failure is told once it ends.
            let _ = self.loading.renew_watch();
            self.loading.start(source, is_dropped);
            self.session.request_frame();
        }
        self.run_errands(event_loop);
        event_loop.set_control_flow(self.session.tick(self.reload_at));
    }

    /// Wayland's clipboard and surface must go before the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.session.close();
    }
}
