//! Turns events into the lab's actions, and draws a frame only when one is due.

use std::sync::Arc;
use std::task::Poll;

use web_time::{Duration, Instant};
use winit::event::WindowEvent;
use winit::event_loop::ControlFlow;

use super::jobs::{Job, Outcome};
use super::keyboard::Keyboard;
use super::pictures::{Pictures, Quality};
use super::proxy::Proxies;
use super::screen::Screen;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::model::{Loader, Models};
use crate::formats::photos::Photos;
use crate::lab::ui::{self, Layout, Status, Textures};
use crate::lab::{Action, DisplayAction, Effect, Lab, Notice, PanelAction, SceneAction, State, TourAction};
use crate::render::Renderer;
use crate::scene::Scene;
use crate::words::{as_flags, printable};

/// The full picture is drawn this long after the last movement.
const SETTLING: Duration = Duration::from_millis(150);
const NOTICE_TIME: Duration = Duration::from_secs(3);
/// After a plane last moved, its line stays on the ground for this long.
const PLANES_TIME: Duration = Duration::from_millis(1200);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
const JOB_INTERVAL: Duration = Duration::from_millis(8);

/// What the desktop and the browser each do in their own way.
pub enum Errand {
    PrintCommand,
    /// These are the bytes of a PNG.
    Save(Vec<u8>),
    ChooseModels,
    ReadClipboard,
    Copy(String),
    Quit,
}

pub struct Session {
    pub lab: Lab,
    pub photos: Option<Photos>,
    /// This is the share that is done of a load under way.
    pub loading: Option<f32>,
    /// The host takes these after each event.
    pub errands: Vec<Errand>,
    /// Once there is one, the host ends.
    pub failure: Option<Error>,
    pub screen: Option<Screen>,
    /// It takes "warning" or "error", and the message.
    tell: fn(&str, &str),
    pictures: Pictures,
    /// It is `None` until the screen is open, and while a job has it.
    renderer: Option<Renderer>,
    job: Option<Job>,
    wants_picture: bool,
    keyboard: Keyboard,
    due: Deadlines,
    last_frame: Instant,
    frame_time: Duration,
}

/// With none set, the loop sleeps until the next event.
#[derive(Default)]
struct Deadlines {
    repaint: Option<Instant>,
    at_rest: Option<Instant>,
    notice_gone: Option<Instant>,
    planes_gone: Option<Instant>,
}

impl Session {
    pub fn new(lab: Lab, tell: fn(&str, &str)) -> Self {
        Self {
            pictures: Pictures::new(&lab.state().scene),
            lab,
            photos: None,
            loading: None,
            errands: Vec::new(),
            failure: None,
            screen: None,
            tell,
            renderer: None,
            job: None,
            wants_picture: false,
            keyboard: Keyboard::default(),
            due: Deadlines::default(),
            last_frame: Instant::now(),
            frame_time: Duration::ZERO,
        }
    }

    pub fn open(&mut self, screen: Screen) -> Result<()> {
        screen.gpu.check_size(self.lab.state().window, 4)?;
        self.renderer = Some(Renderer::with_device(&screen.gpu)?);
        self.screen = Some(screen);
        Ok(())
    }

    /// Lets go of the window, and of all that is on its device.
    pub fn close(&mut self) {
        self.pictures = Pictures::new(&self.lab.state().scene);
        (self.job, self.renderer, self.screen) = (None, None, None);
    }

    /// Says whether nothing moves, and the device is not being waited for.
    pub fn is_at_rest(&self) -> bool {
        self.due.at_rest.is_none() && self.keyboard.next_due().is_none() && self.job.is_none()
    }

    /// Says whether a number is being typed, or a menu is open. The keys are then theirs.
    pub fn panels_have_keys(&self) -> bool {
        let context = self.screen.as_ref().map(|screen| screen.egui.egui_ctx());
        context.is_some_and(|context| context.text_edit_focused() || egui::Popup::is_any_open(context))
    }

    /// Readies a scene that is about to be shown. It fails if the device cannot hold it.
    pub fn prepare(&mut self, scene: &Arc<Scene>, proxies: Proxies) -> Result<()> {
        if let Some(renderer) = &mut self.renderer {
            Pictures::try_scene(renderer, self.lab.state(), scene)?;
        }
        self.pictures.set_proxies(scene, proxies);
        Ok(())
    }

    /// `show` is a [`SceneAction::Show`], whose scene has been prepared.
    pub fn show(&mut self, show: SceneAction, warnings: &[String]) -> Result<()> {
        warnings.iter().for_each(|warning| (self.tell)("warning", warning));
        if let Some(Effect::Fail(error)) = self.lab.apply(show) {
            return Err(error);
        }
        let first_few: Vec<_> = warnings.iter().take(4).map(|warning| for_the_screen(warning)).collect();
        self.lab.apply(DisplayAction::Notify(
            (!first_few.is_empty()).then(|| Notice::Warning(first_few.join("\n"))),
        ));
        Ok(())
    }

    /// Shows a running program's next scene.
    pub fn update(&mut self, scene: Arc<Scene>, proxies: Proxies) {
        self.pictures.set_proxies(&scene, proxies);
        self.due.at_rest = Some(Instant::now() + SETTLING);
        self.act(SceneAction::Update(scene));
    }

    pub fn request_frame(&self) {
        self.screen.iter().for_each(|screen| screen.window.request_redraw());
    }

    /// Shows a message for a few seconds.
    pub fn say(&mut self, text: String) {
        self.act(DisplayAction::Notify(Some(Notice::Passing(text))));
    }

    /// Shows an error, and goes on unless the device is lost.
    pub fn report(&mut self, error: Error) {
        let notice = Some(Notice::Error(for_the_screen(&error.to_string())));
        if error.kind() == ErrorKind::DeviceLost {
            self.failure.get_or_insert(error);
        } else if self.lab.state().notice != notice {
            // A picture that cannot be drawn fails again in every frame, and is reported once.
            (self.tell)("error", &error.to_string());
            self.act(DisplayAction::Notify(notice));
        }
    }

    pub fn act(&mut self, action: impl Into<Action>) {
        let picture_of = |state: &State| (state.camera, state.panels.vantage, state.panels.bend);
        let state = self.lab.state();
        let (picture, notice, planes) = (picture_of(state), state.notice.clone(), state.controls.planes);
        match self.lab.apply(action) {
            None => {}
            Some(Effect::PrintCommand) => self.errands.push(Errand::PrintCommand),
            Some(Effect::SavePicture) => self.wants_picture = true,
            Some(Effect::ChooseModels) => self.errands.push(Errand::ChooseModels),
            Some(Effect::ReadClipboard) => self.errands.push(Errand::ReadClipboard),
            Some(Effect::Quit) => self.errands.push(Errand::Quit),
            Some(Effect::Fail(error)) => self.report(error),
            Some(Effect::LoadTeapot) => match Models::default().load(&mut Loader::default()) {
                Ok(teapot) => drop(self.lab.apply(TourAction::Begin(teapot.into()))),
                Err(error) => self.report(error),
            },
        }
        let (state, now) = (self.lab.state(), Instant::now());
        if picture_of(state) != picture {
            self.due.at_rest = Some(now + SETTLING);
        }
        if state.controls.planes != planes {
            self.due.planes_gone = Some(now + PLANES_TIME);
        }
        if state.notice != notice {
            self.due.notice_gone = Some(now + NOTICE_TIME);
        }
        self.request_frame();
        self.start_picture();
    }

    pub fn window_event(&mut self, event: WindowEvent) {
        let panels_have_keys = self.panels_have_keys();
        let Some(screen) = &mut self.screen else { return };
        if screen.egui.on_window_event(&screen.window, &event).repaint
            && event != WindowEvent::RedrawRequested
        {
            screen.window.request_redraw();
        }
        match event {
            WindowEvent::RedrawRequested => {
                if let Err(error) = screen.gpu.clone().scoped(|| self.frame()) {
                    self.failure.get_or_insert(error);
                }
            }
            WindowEvent::KeyboardInput { event, is_synthetic, .. }
                if !(event.state.is_pressed() && (is_synthetic || panels_have_keys)) =>
            {
                if let Some(action) = self.keyboard.on_event(&event) {
                    self.act(action);
                }
            }
            WindowEvent::ModifiersChanged(modifiers) => self.keyboard.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.keyboard.release_all(),
            WindowEvent::Resized(_) => self.due.at_rest = Some(Instant::now() + SETTLING),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.errands.push(Errand::Quit),
            _ => {}
        }
    }

    pub fn is_control_held(&self) -> bool {
        self.keyboard.modifiers.control_key()
    }

    /// Does what has come due, and says how long the event loop may sleep. `also` is a deadline of the host's own.
    pub fn tick(&mut self, also: Option<Instant>) -> ControlFlow {
        let now = Instant::now();
        let has_come = |deadline: &mut Option<Instant>| deadline.take_if(|&mut at| at <= now).is_some();
        if has_come(&mut self.due.notice_gone) {
            self.act(DisplayAction::ExpireNotice);
        }
        if has_come(&mut self.due.planes_gone) {
            self.act(PanelAction::HidePlanes);
        }
        let is_key_due = self.keyboard.next_due().is_some_and(|at| at <= now);
        if has_come(&mut self.due.repaint) | has_come(&mut self.due.at_rest) | is_key_due | self.poll_job() {
            self.request_frame();
        }
        let Deadlines { repaint, at_rest, notice_gone, planes_gone } = self.due;
        let next_poll = self.job.as_ref().map(|_| now + JOB_INTERVAL);
        let deadlines =
            [repaint, at_rest, notice_gone, planes_gone, self.keyboard.next_due(), next_poll, also];
        deadlines.into_iter().flatten().min().map_or(ControlFlow::Wait, ControlFlow::WaitUntil)
    }

    fn start_picture(&mut self) {
        if let Some(renderer) = self.renderer.take_if(|_| std::mem::take(&mut self.wants_picture)) {
            self.job = Some(Job::picture(renderer, self.lab.state()));
            self.poll_job();
        }
    }

    /// Says whether a job has ended.
    fn poll_job(&mut self) -> bool {
        let Some(Poll::Ready((renderer, outcome))) = self.job.as_mut().map(Job::poll) else { return false };
        (self.job, self.renderer) = (None, Some(renderer));
        match (outcome, &self.screen) {
            (Ok(Outcome::Png(png)), _) => self.errands.push(Errand::Save(png)),
            (Ok(Outcome::Fights(of, fights, count)), Some(screen))
                if *of == (self.lab.state().camera, self.lab.state().options.buffer) =>
            {
                self.pictures.mark(screen, &fights);
                self.lab.apply(DisplayAction::Counted(count));
            }
            (Ok(Outcome::Fights(..)), _) => {}
            (Err(error), _) => self.report(error),
        }
        self.start_picture();
        true
    }

    fn frame(&mut self) -> Result<()> {
        let now = Instant::now();
        let seconds = (now - std::mem::replace(&mut self.last_frame, now)).as_secs_f64();
        let mut actions = self.keyboard.held_actions(now);
        if self.lab.state().panels.bend_goal.is_some() {
            actions.push(PanelAction::Tick(if seconds < 0.5 { seconds } else { 0.02 }).into());
        }
        actions.into_iter().for_each(|action| self.act(action));
        self.paint()?.into_iter().for_each(|action| self.act(action));
        self.frame_time = now.elapsed();
        Ok(())
    }

    /// Returns what the user did in the panels and panes.
    fn paint(&mut self) -> Result<Vec<Action>> {
        let Some((screen, size)) =
            self.screen.as_mut().and_then(|screen| screen.size().map(|size| (screen, size)))
        else {
            return Ok(Vec::new());
        };
        self.lab.apply(SceneAction::Resize(size));
        screen.set_title(self.lab.state().title());
        let layout = Layout::new(self.lab.state(), screen.fit_panels(size));
        let photos = self.photos.as_ref().filter(|_| self.lab.state().lesson.is_none());
        if let Err(error) = self.pictures.load_photo(screen, self.lab.state(), photos) {
            self.report(error);
        }
        let is_at_rest = self.is_at_rest();
        if let Some(view) = self.pictures.uncounted(self.lab.state(), &layout).filter(|_| is_at_rest) {
            self.job =
                self.renderer.take().map(|renderer| Job::count_fights(renderer, self.lab.state(), view));
            self.poll_job();
        }

        let (Some(screen), Some(renderer), state) = (&mut self.screen, &mut self.renderer, self.lab.state())
        else {
            return Ok(Vec::new());
        };
        let Some(target) = screen.acquire(size)? else { return Ok(Vec::new()) };
        let (observer, quality) =
            (layout.observer_of(state), if is_at_rest { Quality::Full } else { Quality::Draft });
        let drawn = self.pictures.draw((screen, renderer), state, &layout, observer.as_ref(), quality);
        let (textures, status) = (
            drawn.as_ref().unwrap_or(&Textures::NONE),
            Status { loading: self.loading, frame_time: self.frame_time },
        );
        let mut actions = Vec::new();
        let mut output =
            screen.egui.egui_ctx().clone().run_ui(screen.egui.take_egui_input(&screen.window), |root| {
                actions.extend(ui::show(root, state, &layout, textures, observer.as_ref(), status));
            });
        for command in output.platform_output.commands.drain(..) {
            if let egui::OutputCommand::CopyText(text) = command {
                self.errands.push(Errand::Copy(text));
            }
        }
        let asked_by_egui = output.viewport_output.values().map(|viewport| viewport.repaint_delay);
        let delay = asked_by_egui.chain(status.loading.map(|_| PROGRESS_INTERVAL)).min();
        self.due.repaint =
            delay.filter(|&delay| delay < Duration::from_secs(3600)).map(|delay| Instant::now() + delay);
        screen.present(target, output)?;
        if let Err(error) = drawn {
            self.report(error);
        }
        Ok(actions)
    }
}

/// Returns the start of the name that a saved picture gets.
pub fn picture_stem(state: &State) -> String {
    state.scene.name().chars().take(60).map(|c| if c.is_alphanumeric() { c } else { '_' }).collect()
}

fn for_the_screen(message: &str) -> String {
    printable(&as_flags(message))
}
