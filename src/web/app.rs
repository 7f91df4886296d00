//! Runs the page's event loop. It passes events and files to a session, and carries out the session's errands.

use std::path::PathBuf;
use std::sync::Arc;

use web_sys::HtmlCanvasElement;
use winit::application::ApplicationHandler;
use winit::event::{DeviceId, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::platform::web::WindowAttributesExtWebSys;
use winit::window::{Window, WindowId};

use super::opening::Opener;
use super::page;
use crate::camera::Size;
use crate::error::{Result, failed, unable};
use crate::formats::model::{Loader, Models};
use crate::gpu::Gpu;
use crate::host::{Errand, Screen, Session, create_surface, picture_stem};
use crate::lab::{PasteAction, address};
use crate::scene::Scene;

pub enum Message {
    File(PathBuf, Vec<u8>),
    Open,
    Paste(String),
    Link(String),
    Say(String),
}

pub struct App {
    session: Session,
    /// These are taken when the screen opens.
    device: Option<(HtmlCanvasElement, wgpu::Instance, Gpu)>,
    teapot: Arc<Scene>,
    opener: Opener,
    /// It is followed at the next frame, when the canvas has its size.
    link: Option<String>,
    address: address::Writer,
}

impl App {
    pub fn new(canvas: HtmlCanvasElement, instance: wgpu::Instance, gpu: Gpu, link: String) -> Result<Self> {
        let teapot = Arc::new(Models::default().load(&mut Loader::default())?);
        Ok(Self {
            // Every message is on the screen, and a page has no terminal.
            session: Session::new(address::first_screen(&teapot, Size::DEFAULT)?, |_, _| {}),
            device: Some((canvas, instance, gpu)),
            teapot,
            opener: Opener::default(),
            link: Some(link),
            address: address::Writer::default(),
        })
    }

    fn open_screen(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some((canvas, instance, gpu)) = self.device.take() else { return Ok(()) };
        // The page decides which keys the browser keeps.
        let attributes = Window::default_attributes().with_canvas(Some(canvas)).with_prevent_default(false);
        let window = Arc::new(
            event_loop
                .create_window(attributes)
                .map_err(|error| unable!("cannot use the canvas: {error}"))?,
        );
        let surface = create_surface(&instance, &window)?;
        self.session.open(Screen::new(window, instance, surface, gpu)?)
    }

    fn follow_link(&mut self) -> Result<()> {
        let Some(size) = self.session.screen.as_ref().and_then(Screen::size) else { return Ok(()) };
        let Some(link) = self.link.take() else { return Ok(()) };
        self.opener = Opener::default();
        self.session.lab = address::first_screen(&self.teapot, size)?;
        let damaged = |error| failed!("This link is damaged, so you see the first screen instead: {error}.");
        self.session.lab = address::read(&link, &self.teapot, size).map_err(damaged)?;
        Ok(())
    }

    fn run_errands(&mut self, event_loop: &ActiveEventLoop) {
        for errand in std::mem::take(&mut self.session.errands) {
            match errand {
                Errand::PrintCommand => self.session.say(
                    "Only the desktop's window prints a command. This page's address holds the view.".into(),
                ),
                Errand::Save(png) => {
                    page::download(&format!("{}.png", picture_stem(self.session.lab.state())), &png)
                }
                Errand::ChooseModels => page::choose_files(),
                Errand::ReadClipboard => page::read_clipboard(),
                Errand::Copy(text) => page::copy(&text),
                Errand::Quit => {}
            }
        }
        if let Some(error) = self.session.failure.take() {
            page::fail(&error.to_string());
            event_loop.exit();
        }
    }
}

impl ApplicationHandler<Message> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.session.failure = self.open_screen(event_loop).err();
        self.run_errands(event_loop);
    }

    fn user_event(&mut self, _: &ActiveEventLoop, message: Message) {
        let is_typing = self.session.panels_have_keys();
        match (message, &mut self.session.screen) {
            (Message::File(path, bytes), _) => drop(self.opener.given.insert(path, bytes)),
            (Message::Open, _) => {
                if let Err(error) = self.opener.open(&mut self.session) {
                    self.session.report(error);
                }
            }
            (Message::Paste(text), Some(screen)) if is_typing => {
                screen.egui.egui_input_mut().events.push(egui::Event::Paste(text))
            }
            (Message::Paste(text), _) => self.session.act(PasteAction::Read(text)),
            (Message::Link(link), _) => self.link = Some(link),
            (Message::Say(text), _) => self.session.say(text),
        }
        self.session.request_frame();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, mut event: WindowEvent) {
        // winit takes each finger for a device of its own, so egui would never see a pinch.
        if let WindowEvent::Touch(touch) = &mut event {
            touch.device_id = DeviceId::dummy();
        }
        let is_frame = event == WindowEvent::RedrawRequested;
        if is_frame && let Err(error) = self.follow_link() {
            self.session.report(error);
        }
        self.session.window_event(event);
        page::set_typing(self.session.panels_have_keys());
        if is_frame && self.link.is_none() && self.session.is_at_rest() {
            let state = self.session.lab.state();
            page::show_view(&state.title(), self.address.of(state, &self.teapot));
        }
        self.run_errands(event_loop);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        event_loop.set_control_flow(self.session.tick(None));
        self.run_errands(event_loop);
    }
}
