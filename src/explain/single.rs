//! What one matrix is, taken alone.

use super::scan::Printed;
use super::shape::Grid;
use super::{Explanation, Hints, Listed, Vision, findings, reading};
use crate::error::{Result, failed};

pub fn explain_printed(printed: &Printed, hints: Hints) -> Result<Explanation> {
    let numbers: Vec<f64> = printed.entries.iter().map(|entry| entry.value).collect();
    let mut explanation = match (Vision::read(&numbers), numbers.len()) {
        (Some(vision), _) => Explanation {
            vision: Some(vision),
            findings: findings::of_vision(&vision).into_iter().collect(),
            ..Explanation::default()
        },
        (None, 16) => explain_4x4(printed, hints),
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
    if let Some((description, finding)) =
        findings::unreadable(&grids, usual, stated.or(printed.customary).is_some())
    {
        return Explanation {
            description: Some(description),
            findings: vec![finding],
            ..Explanation::default()
        };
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
        let (description, finding) = findings::no_reading(&grids);
        return Explanation {
            description: Some(description),
            findings: vec![finding],
            ..Explanation::default()
        };
    };
    findings.extend(findings::of_reading(likeliest, stated, hints));
    Explanation { readings, findings, ..Explanation::default() }
}
