//! Tracks the progress of a load, and lets another thread cancel it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::error::{Result, failed};

/// Shared between a load and whoever is waiting for it.
#[derive(Debug, Default)]
pub struct Progress {
    thousandths: AtomicU32,
    cancelled: AtomicBool,
}

#[doc(hidden)]
impl Progress {
    /// Fails once the load is cancelled, so that reporting is also where a reader stops.
    pub fn report(&self, fraction: f64) -> Result<()> {
        self.thousandths.store((fraction * 1000.0) as u32, Relaxed);
        if self.cancelled.load(Relaxed) { Err(failed!("loading was cancelled")) } else { Ok(()) }
    }

    pub fn fraction(&self) -> f32 {
        self.thousandths.load(Relaxed) as f32 / 1000.0
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}
