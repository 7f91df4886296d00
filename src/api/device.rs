//! The process's one device, opened for its first picture.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::gpu::Gpu;
use crate::render::Renderer;

struct Shared {
    process: u32,
    gpu: Gpu,
    /// There is more than one only once threads have drawn at the same time.
    idle: Vec<Renderer>,
}

static SHARED: Mutex<Option<Shared>> = Mutex::new(None);

/// No lock is held during `work`: while it waits for rayon, its thread may take up a caller's task that draws.
pub fn with_renderer<T>(work: impl FnOnce(&mut Renderer) -> Result<T>) -> Result<T> {
    let mut renderer = borrow()?;
    let outcome = work(&mut renderer);
    if renderer.gpu().check().is_ok()
        && let Some(shared) = &mut *lock()
    {
        for other in &mut shared.idle {
            other.drop_unused_uploads();
        }
        shared.idle.push(renderer);
    }
    outcome
}

fn borrow() -> Result<Renderer> {
    let mut shared = lock();
    shared.take_if(|shared| shared.gpu.check().is_err());
    let shared = match &mut *shared {
        Some(shared) => shared,
        unopened => {
            unopened.insert(Shared { process: std::process::id(), gpu: Gpu::headless()?, idle: Vec::new() })
        }
    };
    shared.idle.pop().map_or_else(|| Renderer::new(&shared.gpu), Ok)
}

fn lock() -> MutexGuard<'static, Option<Shared>> {
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    // A forked child must not so much as close its parent's device.
    std::mem::forget(shared.take_if(|shared| shared.process != std::process::id()));
    shared
}

/// Returns once the device has drawn all that it was given. A process that forks or ends sooner leaves
/// the driver's threads in the middle of their work.
#[cfg(all(feature = "cli", feature = "window"))]
pub fn wait_for_device() {
    let gpu = lock().as_ref().map(|shared| shared.gpu.clone());
    if let Some(gpu) = gpu {
        let _ = gpu.scoped(|| gpu.wait(&gpu.queue.submit([])));
    }
}
