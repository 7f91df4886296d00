//! The event loop: events in, actions applied, effects carried out, and a frame only when one is due.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::WindowId;

use super::effects;
use super::host::{Console, Remote, Source};
use super::keyboard::Keyboard;
use super::loading::{Loaded, Loading, Message};
use super::pictures::{Pictures, Quality};
use super::proxy::Proxies;
use super::reconstruction::Cameras;
use super::screen::Screen;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::model::{BuiltIn, Loader, Models};
use crate::formats::photos::Photos;
use crate::lab::ui::{self, Layout, Status, Textures};
use crate::lab::{
    Action, DisplayAction, Effect, Lab, Notice, PanelAction, PasteAction, SceneAction, Start, State,
    TourAction, usual_camera,
};
use crate::words::{as_flags, printable};

/// A model that loads within this opens with the window, or fails before there is one.
const FIRST_LOAD_WAIT: Duration = Duration::from_millis(700);
/// After the last movement, before the full picture is drawn.
const SETTLING: Duration = Duration::from_millis(150);
/// After the last write to a file, before it is read again.
const SAVE_SETTLING: Duration = Duration::from_millis(250);
const NOTICE_TIME: Duration = Duration::from_secs(3);
/// After a plane last moved, its line stays on the ground for this long.
const PLANES_TIME: Duration = Duration::from_millis(1200);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub struct App {
    lab: Lab,
    /// Of the scene that is shown, or of the first while that loads.
    source: Source,
    models: Option<Models>,
    /// The cameras came with that scene, and go with it.
    has_sources_cameras: bool,
    /// Of a scene that was loaded before the window opened.
    first_proxies: Proxies,
    console: Console,
    pub remote: Option<Remote>,
    /// A running program waits for these to be dropped, which happens once its scene has been drawn.
    undrawn: Vec<mpsc::Sender<()>>,
    photos: Option<Photos>,
    keyboard: Keyboard,
    loading: Loading,
    dropped: Vec<PathBuf>,
    due: Deadlines,
    last_frame: Instant,
    frame_time: Duration,
    failure: Option<Error>,
    open: Option<(Pictures, Screen)>,
}

/// With none set, the loop sleeps until the next event.
#[derive(Default)]
struct Deadlines {
    repaint: Option<Instant>,
    at_rest: Option<Instant>,
    reload: Option<Instant>,
    notice_gone: Option<Instant>,
    planes_gone: Option<Instant>,
}

impl App {
    pub fn new(start: Start, source: Source, photos: Option<Photos>, console: Console) -> Result<Self> {
        let takes_cameras = start.takes_models_cameras;
        let mut app = Self {
            has_sources_cameras: matches!(source, Source::CameraFolder(_)),
            lab: Lab::new(start)?,
            source: source.clone(),
            models: None,
            first_proxies: Proxies::default(),
            console,
            remote: None,
            undrawn: Vec::new(),
            photos,
            keyboard: Keyboard::default(),
            loading: Loading::new(),
            dropped: Vec::new(),
            due: Deadlines::default(),
            last_frame: Instant::now(),
            frame_time: Duration::ZERO,
            failure: None,
            open: None,
        };
        app.loading.start(source, takes_cameras);
        if let Ok(message) = app.loading.inbox.recv_timeout(FIRST_LOAD_WAIT) {
            app.receive(message)?;
        }
        Ok(app)
    }

    pub fn wake_through(&self, waker: EventLoopProxy<()>) {
        self.loading.post.waker.get_or_init(|| waker);
    }

    pub fn outcome(self) -> Result<()> {
        self.failure.map_or(Ok(()), Err)
    }

    fn open_window(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let state = self.lab.state();
        let screen = Screen::open(event_loop, &state.title(), state.window)?;
        screen.gpu.check_size(state.window, 4)?;
        self.loading.needs_proxy.get_or_init(|| screen.gpu.is_software());
        self.open = Some((
            Pictures::new(&screen.gpu, &state.scene, std::mem::take(&mut self.first_proxies))?,
            screen,
        ));
        self.follow_remote();
        Ok(())
    }

    /// Starts to take a running program's scenes, once the window is open and has the first one.
    fn follow_remote(&mut self) {
        if let Some(remote) =
            self.remote.as_mut().filter(|_| self.open.is_some() && self.loading.progress.is_none())
        {
            self.loading.follow(std::mem::replace(&mut remote.next_scene, Box::new(|| None)));
        }
    }

    /// Only a first load that fails is fatal: there is no old scene to keep.
    fn receive(&mut self, message: Message) -> Result<()> {
        match message {
            Message::Loaded(progress, outcome) if self.loading.finish(&progress) => {
                let had_scene = self.lab.state().has_scene();
                match outcome.and_then(|loaded| self.show(loaded)) {
                    Err(error) if had_scene => report(&mut self.lab, self.console, error)?,
                    outcome => outcome?,
                }
                self.follow_remote();
            }
            Message::Loaded(..) => {}
            Message::Changed(outcome, taken) => {
                self.undrawn.push(taken);
                if let Err(error) = outcome.and_then(|loaded| self.update(loaded)) {
                    report(&mut self.lab, self.console, error)?;
                }
            }
            Message::FileChanged => self.due.reload = Some(Instant::now() + SAVE_SETTLING),
            Message::Chosen(Ok(paths)) => self.dropped.extend(paths),
            Message::Chosen(Err(error)) => report(&mut self.lab, self.console, error)?,
        }
        self.request_frame();
        Ok(())
    }

    fn show(&mut self, mut loaded: Loaded) -> Result<()> {
        match &mut self.open {
            Some((pictures, _)) => pictures.take_scene(self.lab.state(), &loaded.scene, loaded.proxies)?,
            None => self.first_proxies = loaded.proxies,
        }
        self.loading.watch.set_files(&loaded.files);
        if let Err(error) = self.loading.renew_watch() {
            loaded.warnings.push(format!("the model will not reload when it is saved: {error}"));
        }
        for warning in &loaded.warnings {
            (self.console.tell)("warning", warning);
        }
        let is_reload = self.source.is_same_files(&loaded.source);
        let had_own = self.has_sources_cameras;
        self.has_sources_cameras = loaded.cameras.is_some() || (is_reload && had_own);
        if !is_reload && loaded.cameras.is_none() && had_own {
            loaded.cameras =
                Some(Cameras { specs: vec![usual_camera(self.lab.state().window)?], photos: None });
        }
        let mut cameras = None;
        if let Some(Cameras { specs, photos }) =
            loaded.cameras.filter(|_| !is_reload || !self.lab.state().has_scene())
        {
            self.photos = photos;
            cameras = Some(specs);
        }
        self.source = loaded.source;
        let is_stand_in = loaded
            .models
            .as_ref()
            .is_some_and(|models| models.paths.is_empty() && models.built_in == BuiltIn::default());
        self.models = loaded.models;
        if let Some(Effect::Fail(error)) =
            self.lab.apply(SceneAction::Show { scene: loaded.scene, is_stand_in, is_reload, cameras })
        {
            return Err(error);
        }
        let first_few: Vec<_> =
            loaded.warnings.iter().take(4).map(|warning| for_the_screen(warning)).collect();
        self.lab.apply(DisplayAction::Notify(
            (!first_few.is_empty()).then(|| Notice::Warning(first_few.join("\n"))),
        ));
        Ok(())
    }

    /// Shows a running program's next scene, unless the user has opened another since.
    fn update(&mut self, loaded: Loaded) -> Result<()> {
        if let (Some((pictures, _)), Source::Scene(_)) = (&mut self.open, &self.source) {
            pictures.set_proxies(&loaded.scene, loaded.proxies);
            self.source = loaded.source;
            self.due.at_rest = Some(Instant::now() + SETTLING);
            if let Some(Effect::Fail(error)) = self.lab.apply(SceneAction::Update(loaded.scene)) {
                return Err(error);
            }
        }
        Ok(())
    }

    fn request_frame(&self) {
        if let Some((_, screen)) = &self.open {
            screen.window.request_redraw();
        }
    }

    fn act(&mut self, action: Action, event_loop: &ActiveEventLoop) {
        let picture_of = |state: &State| (state.camera, state.panels.vantage, state.panels.bend);
        let picture = picture_of(self.lab.state());
        let (notice, planes) = (self.lab.state().notice.clone(), self.lab.state().controls.planes);
        if let Some(effect) = self.lab.apply(action)
            && let Err(error) = self.carry_out(effect, event_loop)
        {
            let outcome = report(&mut self.lab, self.console, error);
            self.end_on(outcome, event_loop);
        }
        if picture_of(self.lab.state()) != picture {
            self.due.at_rest = Some(Instant::now() + SETTLING);
        }
        if self.lab.state().controls.planes != planes {
            self.due.planes_gone = Some(Instant::now() + PLANES_TIME);
        }
        if self.lab.state().notice != notice {
            self.due.notice_gone = Some(Instant::now() + NOTICE_TIME);
        }
        self.request_frame();
    }

    fn carry_out(&mut self, effect: Effect, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some((pictures, screen)) = &mut self.open else { return Ok(()) };
        let passing = |text: String| Action::Display(DisplayAction::Notify(Some(Notice::Passing(text))));
        match effect {
            Effect::PrintCommand => {
                let models = self.models.clone().filter(|_| self.lab.state().lesson.is_none());
                let mut text = "No command draws this scene, since it is in no model's file.";
                if let Some((print, models)) = self.console.print_command.zip(models) {
                    print(&models, self.lab.state(), &effects::free_picture_name(self.lab.state())?)?;
                    text = "The render command is printed in the terminal.";
                }
                self.lab.apply(passing(text.into()));
            }
            Effect::SavePicture => {
                let path = effects::save_picture(self.lab.state(), &mut pictures.renderer)?;
                self.lab.apply(passing(format!("Saved {}", path.display())));
            }
            Effect::ChooseModels => effects::choose_models(self.loading.post.clone()),
            Effect::ReadClipboard => {
                let text = screen.egui.clipboard_text().unwrap_or_default();
                self.act(PasteAction::Read(text).into(), event_loop);
            }
            Effect::LoadTeapot => {
                let teapot = Models::default().load(&mut Loader::default())?;
                self.lab.apply(TourAction::Begin(teapot.into()));
            }
            Effect::Quit => event_loop.exit(),
            Effect::Fail(error) => return Err(error),
        }
        Ok(())
    }

    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let now = Instant::now();
        let seconds = (now - std::mem::replace(&mut self.last_frame, now)).as_secs_f64();
        let mut actions = self.keyboard.held_actions(now);
        if self.lab.state().panels.bend_goal.is_some() {
            actions.push(PanelAction::Tick(if seconds < 0.5 { seconds } else { 0.02 }).into());
        }
        for action in actions {
            self.act(action, event_loop);
        }
        for action in self.paint()? {
            self.act(action, event_loop);
        }
        self.frame_time = now.elapsed();
        self.undrawn.clear();
        Ok(())
    }

    /// Returns what the user did in the panels and panes.
    fn paint(&mut self) -> Result<Vec<Action>> {
        let Some((pictures, screen)) = &mut self.open else { return Ok(Vec::new()) };
        let Some(size) = screen.size() else { return Ok(Vec::new()) };
        let Some(target) = screen.acquire(size)? else { return Ok(Vec::new()) };
        let lab = &mut self.lab;
        lab.apply(SceneAction::Resize(size));
        screen.set_title(lab.state().title());

        let context = screen.egui.egui_ctx().clone();
        let layout = Layout::new(lab.state(), screen.fit_panels(size));
        let observer = layout.observer_of(lab.state());
        let is_at_rest = self.due.at_rest.is_none() && self.keyboard.next_due().is_none();
        let quality = if is_at_rest { Quality::Full } else { Quality::Draft };
        let photos = self.photos.as_ref().filter(|_| lab.state().lesson.is_none());
        if let Err(error) = pictures.load_photo(screen, lab.state(), photos) {
            report(lab, self.console, error)?;
        }
        if is_at_rest {
            match pictures.count_fights(screen, lab.state(), &layout) {
                Ok(Some(count)) => drop(lab.apply(DisplayAction::Counted(count))),
                Ok(None) => {}
                Err(error) => report(lab, self.console, error)?,
            }
        }
        let textures = match pictures.draw(screen, lab.state(), &layout, observer.as_ref(), quality) {
            Ok(textures) => textures,
            Err(error) => report(lab, self.console, error).map(|()| Textures::NONE)?,
        };

        let status = Status {
            loading: self.loading.progress.as_ref().map(|progress| progress.fraction()),
            frame_time: self.frame_time,
        };
        let mut actions = Vec::new();
        let output = context.run_ui(screen.egui.take_egui_input(&screen.window), |root| {
            actions.extend(ui::show(root, lab.state(), &layout, &textures, observer.as_ref(), status));
        });
        let asked_by_egui = output.viewport_output.values().map(|viewport| viewport.repaint_delay);
        let delay = asked_by_egui.chain(status.loading.map(|_| PROGRESS_INTERVAL)).min();
        self.due.repaint = delay.and_then(|delay| Instant::now().checked_add(delay));
        screen.present(target, output).map(|()| actions)
    }

    fn end_on(&mut self, outcome: Result<()>, event_loop: &ActiveEventLoop) {
        if let Err(error) = outcome {
            self.failure.get_or_insert(error);
            event_loop.exit();
        }
    }
}

/// Shows an error, and goes on unless the device is lost.
fn report(lab: &mut Lab, console: Console, error: Error) -> Result<()> {
    if error.kind() == ErrorKind::DeviceLost {
        return Err(error);
    }
    let notice = Some(Notice::Error(for_the_screen(&error.to_string())));
    // A picture that cannot be drawn fails again in every frame.
    if lab.state().notice != notice {
        (console.tell)("error", &error.to_string());
        lab.apply(DisplayAction::Notify(notice));
    }
    Ok(())
}

fn for_the_screen(message: &str) -> String {
    printable(&as_flags(message))
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            let outcome = self.open_window(event_loop);
            self.end_on(outcome, event_loop);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((_, screen)) = &mut self.open else { return };
        // Escape, above all, is then theirs.
        let panels_have_keys =
            screen.egui.egui_ctx().text_edit_focused() || egui::Popup::is_any_open(screen.egui.egui_ctx());
        if screen.egui.on_window_event(&screen.window, &event).repaint
            && event != WindowEvent::RedrawRequested
        {
            screen.window.request_redraw();
        }
        match event {
            WindowEvent::RedrawRequested => {
                let outcome = screen.gpu.clone().scoped(|| self.frame(event_loop));
                self.end_on(outcome, event_loop);
            }
            WindowEvent::KeyboardInput { event, is_synthetic, .. }
                if !(event.state.is_pressed() && (is_synthetic || panels_have_keys)) =>
            {
                let typed =
                    event.logical_key.to_text().and_then(|text| text.to_lowercase().parse::<char>().ok());
                let remote =
                    self.remote.as_ref().zip(typed).filter(|(remote, key)| remote.keys.contains(*key));
                if let Some((remote, key)) =
                    remote.filter(|_| event.state.is_pressed() && !self.keyboard.modifiers.control_key())
                {
                    (remote.on_key)(key);
                } else if let Some(action) = self.keyboard.on_event(&event) {
                    self.act(action, event_loop);
                }
            }
            WindowEvent::ModifiersChanged(modifiers) => self.keyboard.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.keyboard.release_all(),
            WindowEvent::Resized(_) => self.due.at_rest = Some(Instant::now() + SETTLING),
            WindowEvent::DroppedFile(path) => self.dropped.push(path),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        while let Ok(message) = self.loading.inbox.try_recv() {
            let outcome = self.receive(message);
            self.end_on(outcome, event_loop);
        }
        let now = Instant::now();
        let has_come = |deadline: &mut Option<Instant>| deadline.take_if(|&mut at| at <= now).is_some();
        let Deadlines { repaint, at_rest, reload, notice_gone, planes_gone } = &mut self.due;
        let mut needs_frame =
            has_come(repaint) | has_come(at_rest) | self.keyboard.next_due().is_some_and(|at| at <= now);
        if has_come(notice_gone) {
            self.lab.apply(DisplayAction::ExpireNotice);
            needs_frame = true;
        }
        if has_come(planes_gone) {
            self.lab.apply(PanelAction::HidePlanes);
            needs_frame = true;
        }
        // Files dropped together arrive one by one, and all before this.
        let mut source = has_come(reload).then(|| self.source.clone());
        let is_dropped = !self.dropped.is_empty();
        if is_dropped {
            source = Some(self.source.dropped(std::mem::take(&mut self.dropped)));
        }
        if let Some(source) = source {
            // Before the load, so that a file saved after it began is not missed. A failure is told once it ends.
            let _ = self.loading.renew_watch();
            self.loading.start(source, is_dropped);
            needs_frame = true;
        }
        let next = [*repaint, *at_rest, *reload, *notice_gone, *planes_gone, self.keyboard.next_due()]
            .into_iter()
            .flatten()
            .min();
        event_loop.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        if needs_frame {
            self.request_frame();
        }
    }

    /// Wayland's clipboard and surface must go before the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}
