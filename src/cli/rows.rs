//! Writes the CSV rows of `project` and `unproject`: a camera's name, then numbers, then words.

use std::fmt::Write;
use std::io;

use crate::error::{Error, Result};
use crate::formats::text;
use crate::words::{Exact, printable};

pub struct Rows<W: io::Write> {
    table: csv::Writer<W>,
    cell: String,
}

impl<W: io::Write> Rows<W> {
    pub fn new<'a>(out: W, columns: impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(columns).map_err(write_error)?;
        Ok(Self { table, cell: String::new() })
    }

    /// A number that is not finite leaves its cell empty.
    pub fn write(&mut self, name: &str, numbers: &[f64], words: &[&str]) -> Result<()> {
        self.table.write_field(as_text(name)).map_err(write_error)?;
        for &number in numbers {
            self.cell.clear();
            if number.is_finite() {
                write!(self.cell, "{}", Exact(number)).map_err(Error::failed)?;
            }
            self.table.write_field(&self.cell).map_err(write_error)?;
        }
        self.table.write_record(words).map_err(write_error)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.table.flush()?)
    }
}

/// A spreadsheet would run a cell that begins like a formula. An apostrophe in front keeps it text.
fn as_text(name: &str) -> String {
    let name = printable(name);
    if name.trim_start().starts_with(['=', '+', '-', '@']) && text::number(&name).is_none() {
        format!("'{name}")
    } else {
        name
    }
}

fn write_error(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => Error::failed(format_args!("{other:?}")),
    }
}
