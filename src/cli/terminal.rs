//! Results to standard output, and all else to standard error. Nothing here panics on a closed pipe.

use std::io::{self, Write};
use std::path::Path;

use crate::error::Result;
use crate::formats::atomic;
use crate::warnings::Warnings;
use crate::words::{as_flags, harmless_json, printable};

pub fn print(text: &str) -> Result<()> {
    Ok(writeln!(io::stdout().lock(), "{text}")?)
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&harmless_json(format!("{value:#}")))
}

/// Whether writing to `path` writes to standard output.
pub fn is_standard_output(path: &Path) -> bool {
    let real = |path: &Path| atomic::destination(path).file_name().map(ToOwned::to_owned);
    cfg!(unix) && atomic::is_stream(path) && real(path) == real("/dev/stdout".as_ref())
}

/// If standard error is gone, there is nobody to tell.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr().lock(), "{}", printable(text));
}

pub fn tell(kind: &str, message: &str) {
    note(&format!("{kind}: {}", as_flags(message)));
}

pub fn warn(message: &str) {
    tell("warning", message);
}

pub fn warn_all(warnings: &mut Warnings) {
    for message in warnings.take() {
        warn(&message);
    }
}

/// Prints what `work` warns of, whether or not it fails.
pub fn with_warnings<T>(work: impl FnOnce(&mut Warnings) -> T) -> T {
    let mut warnings = Warnings::default();
    let outcome = work(&mut warnings);
    warn_all(&mut warnings);
    outcome
}
