//! Writes results to standard output, and everything else to standard error. Nothing here panics on a closed pipe.

use std::io::{self, Write};
use std::path::Path;

use crate::error::Result;
use crate::formats::paths;
use crate::warnings::Warnings;
use crate::words::{as_flags, harmless_json, printable};

pub fn print(text: &str) -> Result<()> {
    Ok(writeln!(io::stdout().lock(), "{text}")?)
}

/// As it goes, since it may be long.
pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let mut out = Harmless(io::BufWriter::new(io::stdout().lock()));
    serde_json::to_writer_pretty(&mut out, value).map_err(io::Error::from)?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// For serde_json, which never splits a character between two writes.
struct Harmless<W>(W);

impl<W: Write> Write for Harmless<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.iter().all(|&byte| byte < 0x7f) {
            return self.0.write(bytes);
        }
        self.0.write_all(harmless_json(String::from_utf8_lossy(bytes).into()).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Whether writing to `path` writes to standard output.
pub fn is_standard_output(path: &Path) -> bool {
    let real = |path: &Path| paths::destination(path).file_name().map(ToOwned::to_owned);
    cfg!(unix) && paths::is_stream(path) && real(path) == real("/dev/stdout".as_ref())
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
