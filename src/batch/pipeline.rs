//! Pipelines a job: one thread draws while others read back, encode and write.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, mpsc};
use std::thread;

use crate::error::{Result, failed};
use crate::panics;

/// With the workers' own, this bounds the frames in memory however many cameras there are.
const QUEUED_FRAMES: usize = 2;
const MOST_WORKERS: usize = 8;

/// Pulls `items` on this thread and finishes them on others, until the first error or panic, or until `stop`.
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
                    keep_error(if is_over() { Ok(()) } else { without_panic(|| finish(item)) });
                }
            });
        }
        while !is_over() {
            match without_panic(|| items.next().transpose()) {
                Ok(Some(item)) => drop(sender.send(item)),
                Ok(None) => break,
                Err(error) => keep_error(Err(error)),
            }
        }
        drop(sender);
    });
    first_error.into_inner().map_or(Ok(()), Err)
}

/// For items so large that only one is to be held.
pub fn one_by_one<T>(
    mut items: impl Iterator<Item = Result<T>>,
    stop: &AtomicBool,
    finish: impl Fn(T) -> Result<()>,
) -> Result<()> {
    while !stop.load(Relaxed)
        && let Some(item) = without_panic(|| items.next().transpose())?
    {
        without_panic(|| finish(item))?;
    }
    Ok(())
}

fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panics::catch(work).unwrap_or_else(|message| Err(failed!("a view could not be finished: {message}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_either_side_ends_the_run_with_its_message() {
        let fail_from_three = |item: usize| if item < 3 { Ok(item) } else { panic!("item {}", item.min(3)) };
        let stop = AtomicBool::new(false);
        let in_workers = overlap((0..).map(Ok), &stop, |item| fail_from_three(item).map(drop));
        let in_drawing = overlap((0..).map(fail_from_three), &stop, |_| Ok(()));
        for outcome in [in_workers, in_drawing] {
            assert_eq!(outcome.unwrap_err().to_string(), "a view could not be finished: item 3");
        }
    }
}
