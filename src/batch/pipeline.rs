//! One thread draws while others read back, encode and write.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, mpsc};
use std::thread;

use crate::error::Result;

/// With the workers' own, this bounds the frames in memory however many cameras there are.
const QUEUED_FRAMES: usize = 2;
const MOST_WORKERS: usize = 8;

/// Pulls `items` on this thread and finishes them on others, until the first error or until `stop`.
pub fn overlap<T: Send>(
    mut items: impl Iterator<Item = Result<T>>,
    stop: &AtomicBool,
    finish: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    let (sender, receiver) = mpsc::sync_channel(QUEUED_FRAMES);
    let receiver = Mutex::new(receiver);
    let first_error = OnceLock::new();
    let is_over = || stop.load(Relaxed) || first_error.get().is_some();
    let keep_error = |outcome: Result<()>| outcome.unwrap_or_else(|error| drop(first_error.set(error)));
    thread::scope(|scope| {
        // One more than the cores, since each spends a while waiting for the disk.
        for _ in 0..(rayon::current_num_threads() + 1).min(MOST_WORKERS) {
            scope.spawn(|| {
                // The queue is drained even after a stop, so that the drawing thread is never left waiting.
                while let Some(item) = receiver.lock().ok().and_then(|queue| queue.recv().ok()) {
                    keep_error(if is_over() { Ok(()) } else { finish(item) });
                }
            });
        }
        while let Some(item) = (!is_over()).then(|| items.next()).flatten() {
            keep_error(item.map(|item| drop(sender.send(item))));
        }
        drop(sender);
    });
    first_error.into_inner().map_or(Ok(()), Err)
}
