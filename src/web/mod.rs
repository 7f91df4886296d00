//! Runs the lab in a browser, on WebGPU. `web/main.js` is the JavaScript side of this module.

mod app;
mod opening;
mod page;

use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;
use winit::event_loop::{EventLoop, EventLoopProxy};
use winit::platform::web::EventLoopExtWebSys;

use crate::error::unable;
use crate::gpu::Gpu;
use app::{App, Message};

/// The page tells the lab of what the user does outside its canvas.
#[wasm_bindgen]
pub struct Handle(EventLoopProxy<Message>);

/// `fragment` is that of the page's address, without its `#`.
#[wasm_bindgen]
pub async fn start(canvas: HtmlCanvasElement, fragment: String) -> Result<Handle, JsError> {
    std::panic::set_hook(Box::new(|panic| page::fail(&panic.to_string())));
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::HighPerformance,
        ..Default::default()
    };
    let adapter = instance
        .request_adapter(&options)
        .await
        .map_err(|error| unable!("no graphics adapter was found: {error}"))?;
    let app = App::new(canvas, instance, Gpu::on(adapter).await?, fragment)?;
    let event_loop = EventLoop::with_user_event().build()?;
    let handle = Handle(event_loop.create_proxy());
    event_loop.spawn_app(app);
    Ok(handle)
}

#[wasm_bindgen]
impl Handle {
    /// Adds one file to those that `open` will read. Its path has slashes.
    pub fn add_file(&self, path: String, bytes: Vec<u8>) {
        self.send(Message::File(path.into(), bytes));
    }

    pub fn open(&self) {
        self.send(Message::Open);
    }

    pub fn paste(&self, text: String) {
        self.send(Message::Paste(text));
    }

    pub fn follow_link(&self, fragment: String) {
        self.send(Message::Link(fragment));
    }

    pub fn say(&self, text: String) {
        self.send(Message::Say(text));
    }

    /// The loop has ended only if the lab has failed, and the page says so already.
    fn send(&self, message: Message) {
        let _ = self.0.send_event(message);
    }
}
