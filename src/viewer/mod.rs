//! The window. Input becomes an [`Action`](state::Action); the pure [`State`](state::State) applies
//! it and returns effects; panels and overlays only read the state.

mod app;
mod command_line;
mod effects;
mod keyboard;
mod keys;
mod loading;
mod observer;
mod pictures;
mod screen;
mod stand_in;
mod state;
mod ui;
mod watching;

use glam::DVec3;
use winit::event_loop::EventLoop;

use crate::batch::Photos;
use crate::camera::Size;
use crate::error::{Result, unable};
use crate::formats::model::Models;
use crate::framing::CameraSpec;
use crate::gpu::DrawOptions;

/// What the window opens with.
pub struct Start {
    pub models: Models,
    pub window: Size,
    /// At least one.
    pub specs: Vec<CameraSpec>,
    pub up: DVec3,
    pub options: DrawOptions,
    pub samples: u32,
    pub photos: Option<Photos>,
}

/// The terminal that the window was started from.
#[derive(Clone, Copy)]
pub struct Console {
    pub print: fn(&str) -> Result<()>,
    /// Takes "warning" or "error", and the message.
    pub tell: fn(&str, &str),
}

pub fn run(start: Start, console: Console) -> Result<()> {
    let mut app = app::App::new(start, console)?;
    let no_display =
        |_| unable!("there is no display to open a window on; `nearfar render -o picture.png` needs none");
    let event_loop = EventLoop::with_user_event().build().map_err(no_display)?;
    app.wake_through(event_loop.create_proxy());
    event_loop.run_app(&mut app).map_err(|error| unable!("the window failed: {error}"))?;
    app.outcome()
}
