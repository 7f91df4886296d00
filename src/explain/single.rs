//! Identifies one matrix by itself.

use super::approximate::Approximate;
use super::scan::Printed;
use super::shape::Grid;
use super::{Finding, Hints, Listed, Reading, Vision, findings, headline, reading};
use crate::error::{Result, failed};

#[derive(Default)]
pub struct Single {
    /// The likeliest comes first.
    pub readings: Vec<Reading>,
    pub vision: Option<Vision>,
    /// This says what the matrix is, where it is no camera.
    pub description: Option<String>,
    /// This is the reading that an orthographic shadow matrix has if it holds a bias, where that cannot be told.
    pub with_bias: Option<Reading>,
    pub findings: Vec<Finding>,
}

impl Single {
    pub fn headline(&self) -> String {
        let of_camera = headline::of(self.readings.first(), self.vision, None);
        of_camera.or_else(|| self.description.clone()).unwrap_or_default()
    }
}

pub fn explain_printed(printed: &Printed, hints: Hints) -> Result<Single> {
    let numbers: Vec<f64> = printed.entries.iter().map(|entry| entry.value).collect();
    let mut single = match (Vision::read(&numbers), numbers.len()) {
        (Some(vision), _) => Single {
            vision: Some(vision),
            findings: findings::of_vision(&vision).into_iter().collect(),
            ..Single::default()
        },
        (None, 16) => {
            let grids = Listed::BOTH.map(|listed| Grid::new(&printed.entries, listed));
            let stated = hints.listed.or(printed.labelled);
            explain_4x4(grids, [stated, printed.customary], printed.is_from_pytorch, hints)
        }
        (None, count) => {
            let form = if count == 9 { "a K of the form [fx s cx; 0 fy cy; 0 0 1]" } else { "a K[R|t]" };
            return Err(failed!(
                "found {count} numbers that are not {form}; a projection has 16. {}",
                printed.as_read()
            ));
        }
    };
    single.findings.sort_by_key(|finding| finding.severity);
    Ok(single)
}

/// Explains a matrix whose order is settled. `listed` is the order that its numbers were in.
pub fn explain_in_order(matrix: Approximate, listed: Listed, is_from_pytorch: bool, hints: Hints) -> Single {
    let grid = Grid { listed, matrix: matrix.value, tolerance: matrix.tolerance };
    explain_4x4([grid; 2], [None, Some(listed)], is_from_pytorch, hints)
}

/// The order may be `stated` by the user or the text, or be `customary` for the tool.
fn explain_4x4(
    grids: [Grid; 2],
    [stated, customary]: [Option<Listed>; 2],
    is_from_pytorch: bool,
    hints: Hints,
) -> Single {
    let usual = stated.or(customary).unwrap_or(Listed::Rows);
    if let Some((description, finding)) = findings::unreadable(&grids, usual, stated.or(customary).is_some())
    {
        return Single {
            description: Some(description.into()),
            findings: vec![finding],
            ..Single::default()
        };
    }
    let mut findings = Vec::new();
    let mut readings = reading::all(&grids, hints.from, usual);
    reading::promote_splatting(&mut readings, is_from_pytorch);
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
        let (description, finding) = findings::no_reading(&grids);
        return Single {
            description: Some(description.into()),
            findings: vec![finding],
            ..Single::default()
        };
    };
    findings.extend(findings::of_reading(likeliest, stated, hints));
    Single { readings, findings, ..Single::default() }
}
