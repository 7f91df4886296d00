//! Implements `nearfar render`.

mod flags;
mod signals;

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use serde_json::json;

pub use flags::Args;

use super::flags::Given;
use super::progress::Meter;
use super::{heap, terminal};
use crate::batch::Batch;
use crate::error::{Error, ErrorKind, Result, failed};
use crate::gpu::Style;
use crate::scene::Topology;
use crate::warnings::Warnings;
use crate::words::{counted, grouped, printable, rounded};

pub fn run(args: &Args, given: &Given) -> Result<()> {
    let start = Instant::now();
    let job = args.job(given)?;
    let may_lack_points = !job.files.is_empty() && job.request.options.style != Style::Points;
    heap::return_large_blocks();
    let mut batch = terminal::with_warnings(|warnings| Batch::prepare(job, warnings))?;
    if may_lack_points && batch.scene().count(Topology::Points) == 0 {
        given.warn_unused(&["point-size"], "where there are no points; --style points makes some");
    }
    let drawn = draw(&mut batch, args.quiet)?;
    summarise(args, &batch, drawn, start.elapsed().as_secs_f64())
}

/// With a progress bar, and until a signal. Gives the number of views drawn.
fn draw(batch: &mut Batch, is_quiet: bool) -> Result<usize> {
    let (unproven, missing) = (batch.existing.unproven().len(), batch.existing.missing.len());
    if unproven + missing > 1 {
        heap::reuse_large_blocks();
    }
    // Nothing is written yet, so a signal may end the process at once.
    let meter = Meter::new(unproven, "compared", is_quiet);
    batch.check_existing(|| meter.advance())?;
    drop(meter);

    let (skipped, missing) = (batch.existing.finished.len(), batch.existing.missing.len());
    let total = skipped + missing;
    let flags = if batch.existing.replaces_files { "--resume --overwrite" } else { "--resume" };
    let meter = Meter::new(missing, "drawn", is_quiet);
    let drawn = meter.counter();
    let stopped =
        move |drawn: usize| with_count(failed!("stopped by a signal"), skipped + drawn, total, flags);
    let stop = signals::stop_flag(move || stopped(drawn()).to_string())?;

    let mut warnings = Warnings::default();
    let outcome = batch.draw(&stop, || meter.advance(), &mut warnings);
    let drawn = meter.done();
    drop(meter);
    terminal::warn_all(&mut warnings);

    outcome.map_err(|error| with_count(error, skipped + drawn, total, flags))?;
    if drawn < missing && stop.load(Relaxed) { Err(stopped(drawn)) } else { Ok(drawn) }
}

/// `flags` are those that finish the job.
fn with_count(error: Error, done: usize, total: usize, flags: &str) -> Error {
    // A refusal would meet a resumed run too.
    if total == 1 || error.kind() == ErrorKind::InvalidArgument {
        return error;
    }
    let (done, total) = (grouped(done), counted(total, "view"));
    Error::new(error.kind(), format_args!("{error} ({done} of {total} done; {flags} draws the rest)"))
}

fn summarise(args: &Args, batch: &Batch, drawn: usize, seconds: f64) -> Result<()> {
    let (plan, skipped) = (batch.plan(), batch.existing.finished.len());
    let first_files = plan.files(0).map(|(_, path)| path);
    let is_piped =
        first_files.chain(plan.camera_list.map(Into::into)).any(|path| terminal::is_standard_output(&path));
    // The summary must not land in the middle of a picture.
    let print = |text: &str| {
        if !is_piped {
            return terminal::print(text);
        }
        text.lines().for_each(terminal::note);
        Ok(())
    };
    if args.json {
        let files = drawn * plan.outputs.len();
        let summary = json!({
            "cameras": plan.specs.len(),
            "rendered": drawn,
            "skipped": skipped,
            "files": files,
            "seconds": seconds,
            "rays": batch.traversal(),
        });
        return print(&format!("{summary:#}"));
    }
    let summary = if plan.outputs.is_empty() {
        format!("Saved {}", counted(plan.specs.len(), "camera"))
    } else if (plan.specs.len(), drawn) == (1, 1) {
        format!(
            "Wrote {}",
            plan.files(0).map(|(_, path)| path.display().to_string()).collect::<Vec<_>>().join(", ")
        )
    } else {
        let done_before =
            if skipped > 0 { format!("; {} already done", grouped(skipped)) } else { String::new() };
        format!(
            "Rendered {} in {} s, {} a second{done_before}",
            counted(drawn, "view"),
            rounded(seconds, 3),
            rounded(drawn as f64 / seconds, 3)
        )
    };
    if args.quiet { Ok(()) } else { print(&printable(&summary)) }
}
