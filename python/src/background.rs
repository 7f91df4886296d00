//! Runs long work on our own threads, while the caller waits without the GIL and listens for Ctrl+C.
//!
//! The two locks here are taken only while holding the GIL, so a fork can never find them held.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use nearfar::binding::{self, Progress};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{Error, Outcome, guarded};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);
const MOMENT: Duration = Duration::from_millis(1);

/// With the process that has its threads. Rayon's global pool could not be replaced in a forked child.
static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);
static RUNNING: AtomicUsize = AtomicUsize::new(0);
/// While there is one, only this thread may start work.
static PAUSED_BY: Mutex<Option<ThreadId>> = Mutex::new(None);

/// After Ctrl+C, `work` is cancelled through its `Progress`, and left to end by itself.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Arc<Progress>) -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    wait_while_paused(py);
    let (pool, progress) = (pool()?, Arc::new(Progress::default()));
    let (sender, mut receiver) = mpsc::channel();
    let watched = progress.clone();
    RUNNING.fetch_add(1, SeqCst);
    pool.spawn(move || {
        let _ = sender.send(guarded(|| work(&watched)));
        drop(sender);
        RUNNING.fetch_sub(1, SeqCst);
    });
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| progress.cancel())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new_err("a fault in nearfar: its thread ended"));
            }
        }
    }
}

/// Returns once nothing of ours or the driver's is running, and so no lock is held. For a fork, or the end.
#[pyfunction]
pub fn pause(py: Python) {
    wait_while_paused(py);
    *lock(&PAUSED_BY) = Some(thread::current().id());
    while RUNNING.load(SeqCst) > 0 {
        thread::sleep(MOMENT);
    }
    binding::wait_for_device();
}

#[pyfunction]
pub fn resume() {
    *lock(&PAUSED_BY) = None;
}

fn wait_while_paused(py: Python) {
    let is_paused = || lock(&PAUSED_BY).is_some_and(|pauser| pauser != thread::current().id());
    while is_paused() {
        py.detach(|| thread::sleep(MOMENT));
    }
}

fn pool() -> PyResult<&'static ThreadPool> {
    let mut own = lock(&POOL);
    if let Some((_, pool)) = own.filter(|&(process, _)| process == std::process::id()) {
        return Ok(pool);
    }
    // A driver compiles its shaders on this stack.
    let built =
        ThreadPoolBuilder::new().stack_size(8 << 20).thread_name(|index| format!("nearfar {index}")).build();
    let pool =
        Box::leak(Box::new(built.map_err(|error| Error::new_err(format!("cannot start threads: {error}")))?));
    *own = Some((std::process::id(), pool));
    Ok(pool)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
