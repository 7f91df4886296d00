//! Opens the desktop's window, and a device that can draw to it.

use std::sync::Arc;

use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use crate::camera::Size;
use crate::error::{Result, unable};
use crate::gpu::{self, Gpu};
use crate::host::{Screen, create_surface};

pub fn open(event_loop: &ActiveEventLoop, title: &str, size: Size) -> Result<Screen> {
    let attributes =
        Window::default_attributes().with_title(title).with_inner_size(first_size(event_loop, size));
    let window = Arc::new(
        event_loop.create_window(attributes).map_err(|error| unable!("cannot open a window: {error}"))?,
    );
    let instance = gpu::adapters::instance();
    // With no driver at all, it is the surface that fails first.
    let surface = create_surface(&instance, &window)
        .map_err(|error| gpu::adapters::choose(&instance, None).err().unwrap_or(error))?;
    let gpu = Gpu::open(&instance, Some(&surface))?;
    Screen::new(window, instance, surface, gpu)
}

/// A size that was asked for is in pixels. The usual one follows the display's scale, as far as it fits.
fn first_size(event_loop: &ActiveEventLoop, size: Size) -> winit::dpi::Size {
    const ROOM_FOR_THE_DESKTOP: f64 = 0.9;
    if size != Size::DEFAULT {
        return PhysicalSize::new(size.width().min(8192), size.height().min(8192)).into();
    }
    let monitor = event_loop.primary_monitor().or_else(|| event_loop.available_monitors().next());
    let fitting = monitor.map_or(1.0, |monitor| {
        let room: LogicalSize<f64> = monitor.size().to_logical(monitor.scale_factor());
        (room.width / size.as_vec().x).min(room.height / size.as_vec().y)
    });
    let size =
        if fitting > 0.0 && fitting < 1.0 { size.scaled(ROOM_FOR_THE_DESKTOP * fitting) } else { size };
    LogicalSize::new(size.width(), size.height()).into()
}
