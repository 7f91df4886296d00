//! Stops a run cleanly on Ctrl+C or SIGTERM.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use signal_hook::{consts, flag};

use crate::cli::terminal;
use crate::error::Result;

/// For the files in hand to finish. A device that hangs, or a pipe that nobody reads, would take for ever.
const GRACE: Duration = Duration::from_secs(10);

/// The first signal sets the flag. A second ends the process at once, and so does the end of the grace,
/// with `last_words`. Past a file-size limit, the write fails instead of killing the process.
pub fn stop_flag(last_words: impl Fn() -> String + Send + 'static) -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [consts::SIGINT, consts::SIGTERM] {
        flag::register_conditional_shutdown(signal, 1, stop.clone())?;
        flag::register(signal, stop.clone())?;
    }
    #[cfg(unix)]
    flag::register(consts::SIGXFSZ, Arc::default())?;

    let watched = stop.clone();
    thread::Builder::new().spawn(move || {
        while !watched.load(Relaxed) {
            thread::sleep(Duration::from_millis(200));
        }
        thread::sleep(GRACE);
        terminal::tell("error", &last_words());
        // Not `process::exit`, whose handlers may wait for the driver.
        signal_hook::low_level::exit(1);
    })?;
    Ok(stop)
}
