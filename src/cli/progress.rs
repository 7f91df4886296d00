//! Reports progress, as a bar on a terminal or as occasional lines in a log.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use super::terminal;
use crate::words::{counted, grouped, rounded};

const LOG_INTERVAL: Duration = Duration::from_secs(10);

pub struct Meter {
    bar: ProgressBar,
    total: usize,
    /// What is done to each view, such as "drawn".
    verb: &'static str,
    /// When the last line was logged; `None` if none are to be.
    last_logged: Option<Mutex<Instant>>,
}

impl Meter {
    pub fn new(total: usize, verb: &'static str, is_quiet: bool) -> Self {
        let (is_shown, is_terminal) = (!is_quiet && total > 1, io::stderr().is_terminal());
        let bar = if is_shown && is_terminal { ProgressBar::no_length() } else { ProgressBar::hidden() };
        bar.set_length(total as u64);
        bar.set_message(verb);
        if let Ok(style) = ProgressStyle::with_template(
            "{wide_bar} {human_pos}/{human_len} {msg} · {rate} views/s · {eta} left",
        ) {
            bar.set_style(style.with_key("rate", |state: &ProgressState, out: &mut dyn std::fmt::Write| {
                let _ = out.write_str(&rounded(state.per_sec(), 3));
            }));
        }
        Self { bar, total, verb, last_logged: (is_shown && !is_terminal).then(|| Mutex::new(Instant::now())) }
    }

    pub fn advance(&self) {
        self.bar.inc(1);
        if let Some(Ok(mut last)) = self.last_logged.as_ref().map(Mutex::lock)
            && last.elapsed() >= LOG_INTERVAL
        {
            *last = Instant::now();
            let (done, rate, left) =
                (grouped(self.done()), rounded(self.bar.per_sec(), 3), HumanDuration(self.bar.eta()));
            terminal::note(&format!(
                "{done} of {} {}, {rate} a second, {left} left",
                counted(self.total, "view"),
                self.verb
            ));
        }
    }

    /// The count of views done, for a thread that may outlive the meter.
    pub fn counter(&self) -> impl Fn() -> usize + Send + use<> {
        let bar = self.bar.clone();
        move || bar.position() as usize
    }

    pub fn done(&self) -> usize {
        self.bar.position() as usize
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
