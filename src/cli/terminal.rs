//! Results to standard output, and all else to standard error. Nothing here panics on a closed pipe.

use std::io::{self, Write};

use crate::error::Result;
use crate::formats::Warnings;
use crate::words::printable;

const LINE_WIDTH: usize = 100;

pub fn print(text: &str) -> Result<()> {
    Ok(writeln!(io::stdout().lock(), "{text}")?)
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}"))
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
