//! Results to standard output, and all else to standard error. Nothing here panics on a closed pipe.

use std::io::{self, Write};
use std::path::Path;

use crate::error::Result;
use crate::formats::{Warnings, atomic};
use crate::words::{harmless_json, printable};

const LINE_WIDTH: usize = 100;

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
    note(&format!("{kind}: {message}"));
}

pub fn warn(message: &str) {
    tell("warning", message);
}

pub fn warn_all(warnings: &mut Warnings) {
    warnings.take().iter().for_each(|message| warn(message));
}

/// Labels in one column, and their texts wrapped in another.
pub fn table(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    rows.iter()
        .map(|(label, text)| wrapped(&format!("  {label:width$}  "), text))
        .collect::<Vec<_>>()
        .join("\n")
}

/// `text` after `lead`, with later lines indented to match.
pub fn wrapped(lead: &str, text: &str) -> String {
    let indent = lead.chars().count();
    let (mut lines, mut column) = (lead.to_owned(), indent);
    for word in printable(text).split(' ') {
        let length = word.chars().count();
        if column > indent {
            let fits = column + 1 + length <= LINE_WIDTH;
            lines += &if fits { " ".into() } else { format!("\n{:indent$}", "") };
            column = if fits { column + 1 } else { indent };
        }
        lines += word;
        column += length;
    }
    lines
}
