//! Opens the process's one GPU device when it is first needed, and pools its renderers.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::gpu::Gpu;
use crate::render::Renderer;

struct Shared {
    process: u32,
    gpu: Option<Gpu>,
    /// There is more than one only once threads have drawn at the same time.
    idle: Vec<Renderer>,
}

static SHARED: Mutex<Shared> = Mutex::new(Shared { process: 0, gpu: None, idle: Vec::new() });

/// No lock is held during `work`: while it waits for rayon, its thread may take up a caller's task that draws.
pub fn with_renderer<T>(work: impl FnOnce(&mut Renderer) -> Result<T>) -> Result<T> {
    let idle = lock().idle.pop().filter(|renderer| !renderer.is_lost());
    let mut renderer = idle.map_or_else(|| Renderer::new(shared_gpu), Ok)?;
    let outcome = work(&mut renderer);
    let mut shared = lock();
    shared.idle.iter_mut().for_each(Renderer::drop_unused_uploads);
    shared.idle.push(renderer);
    shared.idle.retain(|renderer| !renderer.is_lost());
    outcome
}

fn shared_gpu() -> Result<Gpu> {
    let mut shared = lock();
    let gpu = shared.gpu.take().filter(|gpu| gpu.check().is_ok()).map_or_else(Gpu::headless, Ok)?;
    Ok(shared.gpu.insert(gpu).clone())
}

fn lock() -> MutexGuard<'static, Shared> {
    let (mut shared, process) = (SHARED.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if shared.process != process {
        // A forked child must not so much as close its parent's device.
        std::mem::forget(std::mem::replace(&mut *shared, Shared { process, gpu: None, idle: Vec::new() }));
    }
    shared
}

/// Returns once the device has drawn all that it was given. A process that forks or ends sooner leaves
/// the driver's threads in the middle of their work.
pub fn wait_for_device() {
    let gpu = lock().gpu.clone();
    if let Some(gpu) = gpu {
        let _ = gpu.scoped(|| gpu.wait(&gpu.queue.submit([])));
    }
}
