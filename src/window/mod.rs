//! Runs the lab on the desktop: the window and its event loop, model loading, file watching and dialogs. Only the
//! event loop's thread submits to the GPU or configures the surface.

mod app;
mod effects;
mod loading;
mod opening;
mod reconstruction;
mod source;
mod watching;

use winit::event_loop::EventLoop;

pub use source::{Console, Remote, Source};

use crate::error::{Result, unable};
use crate::formats::photos::Photos;
use crate::lab::Start;

pub fn run(
    start: Start,
    source: Source,
    photos: Option<Photos>,
    console: Console,
    remote: Option<Remote>,
) -> Result<()> {
    let mut app = app::App::new(start, source, photos, console)?;
    app.remote = remote;
    let no_display =
        |_| unable!("there is no display to open a window on; `nearfar render -o picture.png` needs none");
    let event_loop = EventLoop::with_user_event().build().map_err(no_display)?;
    app.wake_through(event_loop.create_proxy());
    event_loop.run_app(&mut app).map_err(|error| unable!("the window failed: {error}"))?;
    app.outcome()
}
