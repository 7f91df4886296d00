//! The event loop: events in, actions applied, effects carried out, and a frame only when one is due.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::WindowId;

use super::keyboard::Keyboard;
use super::loading::{Loaded, Loading, Message, Uploaded};
use super::observer::Observer;
use super::pictures::{Pictures, Quality};
use super::screen::Screen;
use super::state::{Action, Effect, Notice, State};
use super::ui::{self, Layout, Status};
use super::{Console, Start, effects};
use crate::batch::Photos;
use crate::camera::Size;
use crate::error::{Error, Result};
use crate::formats::model::Models;

/// A model that loads within this opens with the window, or fails before there is one.
const FIRST_LOAD_WAIT: Duration = Duration::from_millis(700);
/// After the last movement, before the full picture is drawn.
const SETTLING: Duration = Duration::from_millis(150);
/// After the last write to a file, before it is read again.
const SAVE_SETTLING: Duration = Duration::from_millis(250);
const NOTICE_TIME: Duration = Duration::from_secs(3);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub struct App {
    state: State,
    console: Console,
    photos: Option<Photos>,
    first_size: Size,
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
}

impl App {
    pub fn new(start: Start, console: Console) -> Result<Self> {
        let mut app = Self {
            state: State::new(&start)?,
            console,
            photos: start.photos,
            first_size: start.window,
            keyboard: Keyboard::default(),
            loading: Loading::new(),
            dropped: Vec::new(),
            due: Deadlines::default(),
            last_frame: Instant::now(),
            frame_time: Duration::ZERO,
            failure: None,
            open: None,
        };
        app.loading.start(start.models);
        if let Ok(message) = app.loading.inbox.recv_timeout(FIRST_LOAD_WAIT) {
            app.receive(message)?;
        }
        Ok(app)
    }

    pub fn wake_through(&self, proxy: EventLoopProxy<()>) {
        self.loading.post.waker.get_or_init(|| proxy);
    }

    pub fn outcome(self) -> Result<()> {
        self.failure.map_or(Ok(()), Err)
    }

    fn open_window(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let (width, height) = (self.first_size.width(), self.first_size.height());
        // A size that was asked for is in pixels; the usual one follows the display's scale.
        let size = match self.first_size {
            Size::DEFAULT => winit::dpi::LogicalSize::new(width, height).into(),
            _ => winit::dpi::PhysicalSize::new(width.min(8192), height.min(8192)).into(),
        };
        let screen = Screen::open(event_loop, &self.state.title(), size)?;
        screen.gpu.check_size(self.first_size, 4)?;
        self.loading.gpu.get_or_init(|| screen.gpu.clone());
        self.open = Some((Pictures::new(Uploaded::new(&screen.gpu, &self.state.scene, None)), screen));
        Ok(())
    }

    /// Only a first load that fails is fatal: there is no old scene to keep.
    fn receive(&mut self, message: Message) -> Result<()> {
        match message {
            Message::Loaded(progress, outcome) if self.loading.finish(&progress) => {
                let had_scene = self.state.has_scene();
                match outcome.and_then(|loaded| self.show(loaded)) {
                    Err(error) if had_scene => self.report(&error),
                    outcome => outcome?,
                }
            }
            Message::Loaded(..) => {}
            Message::FileChanged => self.due.reload = Some(Instant::now() + SAVE_SETTLING),
            Message::Chosen(Ok(paths)) => self.dropped.extend(paths),
            Message::Chosen(Err(error)) => self.report(&error),
        }
        self.request_frame();
        Ok(())
    }

    fn show(&mut self, mut loaded: Loaded) -> Result<()> {
        if let Some((pictures, screen)) = &mut self.open {
            pictures.replace_scene(Uploaded::new(&screen.gpu, &loaded.scene, loaded.stand_in));
        }
        self.loading.watch.set_files(&loaded.sources);
        if let Err(error) = self.loading.renew_watch() {
            loaded.warnings.push(format!("the model will not reload when it is saved: {error}"));
        }
        loaded.warnings.iter().for_each(|warning| (self.console.tell)("warning", warning));
        let first_few = loaded
            .warnings
            .iter()
            .take(4)
            .map(|warning| crate::words::printable(warning))
            .collect::<Vec<_>>();
        self.state.notice = (!first_few.is_empty()).then(|| Notice::Warning(first_few.join("\n")));
        self.state.show(loaded.models, loaded.scene, loaded.bounds)
    }

    fn report(&mut self, error: &Error) {
        (self.console.tell)("error", &error.to_string());
        self.state.notice = Some(Notice::Error(crate::words::printable(&error.to_string())));
    }

    fn request_frame(&self) {
        self.open.iter().for_each(|(_, screen)| screen.window.request_redraw());
    }

    fn act(&mut self, action: Action, event_loop: &ActiveEventLoop) {
        let picture_of = |state: &State| (state.camera, state.lab.observer, state.lab.bend);
        let (picture, notice) = (picture_of(&self.state), self.state.notice.clone());
        if let Some(Err(error)) = self.state.apply(action).map(|effect| self.carry_out(effect, event_loop)) {
            self.report(&error);
        }
        if picture_of(&self.state) != picture {
            self.due.at_rest = Some(Instant::now() + SETTLING);
        }
        if self.state.notice != notice {
            self.due.notice_gone = Some(Instant::now() + NOTICE_TIME);
        }
        self.request_frame();
    }

    fn carry_out(&mut self, effect: Effect, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some((pictures, screen)) = &mut self.open else { return Ok(()) };
        match effect {
            Effect::Print(line) => (self.console.print)(&line)?,
            Effect::SavePicture => {
                let path = effects::save_picture(&self.state, pictures.renderer())?;
                self.state.notice = Some(Notice::Passing(format!("Saved {}", path.display())));
            }
            Effect::ChooseModels => effects::choose_models(self.loading.post.clone()),
            Effect::ReadClipboard => {
                let text = screen.egui.clipboard_text().unwrap_or_default();
                self.act(Action::Paste(text), event_loop);
            }
            Effect::Quit => event_loop.exit(),
        }
        Ok(())
    }

    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let now = Instant::now();
        let seconds = (now - std::mem::replace(&mut self.last_frame, now)).as_secs_f64();
        let tick = self.state.lab.bend_goal.map(|_| Action::Tick(if seconds < 0.5 { seconds } else { 0.02 }));
        for action in self.keyboard.held_actions(now).into_iter().chain(tick) {
            self.act(action, event_loop);
        }
        for action in self.paint()? {
            self.act(action, event_loop);
        }
        self.frame_time = now.elapsed();
        Ok(())
    }

    /// Returns what the user did in the panels and panes.
    fn paint(&mut self) -> Result<Vec<Action>> {
        let Some((pictures, screen)) = &mut self.open else { return Ok(Vec::new()) };
        let Some(size) = screen.size() else { return Ok(Vec::new()) };
        let Some(target) = screen.acquire(size)? else { return Ok(Vec::new()) };
        let (state, context) = (&mut self.state, screen.egui.egui_ctx().clone());
        state.resize(size);
        screen.set_title(state.title());

        let is_at_rest = self.due.at_rest.is_none() && self.keyboard.next_due().is_none();
        let quality = if is_at_rest || !screen.gpu.is_software() { Quality::Full } else { Quality::Draft };
        let layout = Layout::new(state, size, egui_winit::pixels_per_point(&context, &screen.window));
        let observer = state
            .lab
            .observer
            .zip(layout.observer)
            .and_then(|(vantage, pane)| Observer::new(state, vantage, layout.pixels(pane)).ok());
        let mut prepare = || {
            self.photos.iter().try_for_each(|photos| pictures.load_photo(screen, state, photos))?;
            if is_at_rest { pictures.survey(screen, state, &layout) } else { Ok(state.survey) }
        };
        match prepare() {
            Ok(survey) => state.survey = survey,
            Err(error) => state.notice = Some(Notice::Error(error.to_string())),
        }
        let textures = pictures.draw(screen, state, &layout, observer.as_ref(), quality)?;

        let status = Status {
            loading: self.loading.progress.as_ref().map(|progress| progress.fraction()),
            frame_time: self.frame_time,
        };
        let mut actions = Vec::new();
        let output = context.run_ui(screen.egui.take_egui_input(&screen.window), |root| {
            actions.extend(ui::show(root, state, &layout, &textures, observer.as_ref(), status));
        });
        let delay = output
            .viewport_output
            .values()
            .map(|viewport| viewport.repaint_delay)
            .chain(status.loading.map(|_| PROGRESS_INTERVAL))
            .min();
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

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            let outcome = self.open_window(event_loop);
            self.end_on(outcome, event_loop);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((_, screen)) = &mut self.open else { return };
        let is_typing = screen.egui.egui_ctx().text_edit_focused();
        if screen.egui.on_window_event(&screen.window, &event).repaint
            && event != WindowEvent::RedrawRequested
        {
            screen.window.request_redraw();
        }
        match event {
            WindowEvent::RedrawRequested => {
                let outcome = screen.gpu.clone().guard(|| self.frame(event_loop));
                self.end_on(outcome, event_loop);
            }
            WindowEvent::KeyboardInput { event, is_synthetic, .. }
                if !(event.state.is_pressed() && (is_synthetic || is_typing)) =>
            {
                if let Some(action) = self.keyboard.on_event(&event) {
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
        let Deadlines { repaint, at_rest, reload, notice_gone } = &mut self.due;
        let mut needs_frame =
            has_come(repaint) | has_come(at_rest) | self.keyboard.next_due().is_some_and(|at| at <= now);
        if has_come(notice_gone) {
            needs_frame |= self.state.notice.take_if(|notice| matches!(notice, Notice::Passing(_))).is_some();
        }
        // Files dropped together arrive one by one, and all before this.
        let dropped = (!self.dropped.is_empty())
            .then(|| Models { paths: std::mem::take(&mut self.dropped), ..Models::default() });
        if let Some(models) = dropped.or_else(|| has_come(reload).then(|| self.state.models.clone())) {
            // Before the load, so that a file saved after it began is not missed. A failure is told once it ends.
            let _ = self.loading.renew_watch();
            self.loading.start(models);
            needs_frame = true;
        }
        let next =
            [*repaint, *at_rest, *reload, *notice_gone, self.keyboard.next_due()].into_iter().flatten().min();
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
