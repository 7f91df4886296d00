//! The process's one device, opened for its first picture.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::gpu::Gpu;
use crate::render::Renderer;

struct Shared {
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
        unopened => unopened.insert(Shared { gpu: Gpu::headless()?, idle: Vec::new() }),
    };
    shared.idle.pop().map_or_else(|| Renderer::new(&shared.gpu), Ok)
}

fn lock() -> MutexGuard<'static, Option<Shared>> {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}
