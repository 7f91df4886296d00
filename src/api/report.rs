//! Defines the public `explain` function and its `Report`.

use std::fmt;

use crate::error::Result;
use crate::explain::{Explanation, Hints};
use crate::words::{as_flags, harmless_json};

/// Says what a matrix means and what is wrong with it, from the text that a program or a debugger printed.
///
/// ```
/// let report = nearfar::explain("1 0 0 0; 0 1 0 0; 0 0 -1.25 -2.25; 0 0 -1 0")?;
/// assert!(report.to_string().contains("near 1, far 9"));
/// # Ok::<(), nearfar::Error>(())
/// ```
pub fn explain(text: &str) -> Result<Report> {
    crate::explain::explain(text, Hints::default()).map(Report)
}

/// It displays as the text of `nearfar explain`.
#[derive(Clone, Debug)]
pub struct Report(Explanation);

impl Report {
    /// What `nearfar explain --json` prints.
    pub fn to_json(&self) -> String {
        harmless_json(format!("{:#}", self.0.to_json()))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&as_flags(&self.0.to_text()))
    }
}
