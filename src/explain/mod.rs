//! Text → matrix → readings and findings, and a matrix back to text. Pure.

mod code;
mod convert;

mod engines;
mod estimate;
mod findings;
mod noise;
mod reading;
mod report;
mod scan;
mod shape;
#[cfg(test)]
mod tests;
mod tokens;
mod vision;
use serde::Serialize;

#[cfg(any(feature = "cli", feature = "window"))]
pub use code::{Notation, Printout};
#[cfg(feature = "cli")]
pub use convert::what_else_changes;
pub use findings::{Finding, Severity};
pub use reading::Reading;
#[cfg(feature = "cli")]
pub use scan::MAX_TEXT_BYTES;
pub use vision::Vision;

use crate::camera::{Api, Size};
use crate::error::{Result, failed};
use scan::Printed;
use shape::Grid;

/// The order of the sixteen numbers, for a matrix that acts on column vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Listed {
    Rows,
    Columns,
}

impl Listed {
    const BOTH: [Self; 2] = [Self::Rows, Self::Columns];

    fn name(self) -> &'static str {
        ["rows", "columns"][self as usize]
    }
}

/// What the user knows beyond the numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub from: Option<Api>,
    pub listed: Option<Listed>,
    pub size: Option<Size>,
}

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    /// The likeliest first.
    pub readings: Vec<Reading>,
    /// Where the text is a K or a K[R|t].
    pub vision: Option<Vision>,
    /// What it is, where it is neither.
    pub verdict: Option<&'static str>,
    pub findings: Vec<Finding>,
    pub size: Option<Size>,
}

pub fn explain(text: &str, hints: Hints) -> Result<Explanation> {
    let printed = scan::scan(text)?;
    let numbers: Vec<f64> = printed.entries.iter().map(|entry| entry.value).collect();
    let mut explanation = match (Vision::read(&numbers), numbers.len()) {
        (Some(vision), _) => Explanation {
            vision: Some(vision),
            findings: findings::of_vision(&vision).into_iter().collect(),
            ..Explanation::default()
        },
        (None, 16) => explain_4x4(&printed, hints),
        (None, count) => {
            let form = if count == 9 { "a K of the form [fx s cx; 0 fy cy; 0 0 1]" } else { "a K[R|t]" };
            return Err(failed!(
                "found {count} numbers that are not {form}; a projection has 16. {}",
                printed.as_read()
            ));
        }
    };
    explanation.size = hints.size;
    explanation.findings.sort_by_key(|finding| finding.severity);
    Ok(explanation)
}

fn explain_4x4(printed: &Printed, hints: Hints) -> Explanation {
    let stated = hints.listed.or(printed.labelled);
    let usual = stated.or(printed.customary).unwrap_or(Listed::Rows);
    let grids = Listed::BOTH.map(|listed| Grid::new(&printed.entries, listed));
    if let Some((verdict, finding)) =
        findings::unreadable(&grids, usual, stated.or(printed.customary).is_some())
    {
        return Explanation { verdict: Some(verdict), findings: vec![finding], ..Explanation::default() };
    }
    let mut findings = Vec::new();
    let mut readings = reading::all(&grids, hints.from, usual);
    reading::promote_splatting(&mut readings, printed.is_from_pytorch);
    if let Some((repaired, finding)) = findings::undo_transposed_conversion(&grids, &readings) {
        readings = repaired;
        findings.push(finding);
    }
    if let Some((meant, finding)) = findings::leftover_one(&grids, &readings, hints.from) {
        if readings.is_empty() {
            readings = meant;
        }
        findings.push(finding);
    }
    let Some(likeliest) = readings.first() else {
        let (verdict, finding) = findings::no_reading(&grids);
        return Explanation { verdict: Some(verdict), findings: vec![finding], ..Explanation::default() };
    };
    findings.extend(findings::of_reading(likeliest, stated, hints));
    Explanation { readings, findings, ..Explanation::default() }
}
