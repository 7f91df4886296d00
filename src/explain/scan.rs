//! Picks a matrix's entries out of the numbers in a text, and works out how well each is known.

use super::Listed;
use super::estimate::Estimate;
use super::noise::without_noise;
use super::tokens::{Comma, Token, normalize, tokenize, without_comments};
use crate::error::{Result, failed};
use crate::words::{Exact, counted};

pub const MAX_TEXT_BYTES: usize = 1_000_000;
/// Relative: the three roundings that computing an entry in f32 takes.
const F32_ERROR: f64 = 2e-7;

pub struct Printed {
    /// 16, the 9 of a K or the 12 of a K[R|t], as they were listed.
    pub entries: Vec<Estimate>,
    /// The order that the text's own labels state.
    pub labelled: Option<Listed>,
    /// The order that the tool which printed it is known for.
    pub customary: Option<Listed>,
    pub is_from_pytorch: bool,
    /// The tool is one whose users put vectors on the left.
    pub suggests_row_vectors: bool,
    /// This is how many entries come before the first bracket or line ends, if one does early.
    pub row_length: Option<usize>,
}

impl Printed {
    pub fn as_read(&self) -> String {
        as_read(self.entries.iter().map(|entry| entry.value))
    }
}

fn as_read(values: impl ExactSizeIterator<Item = f64>) -> String {
    const SHOWN: usize = 36;
    let more = if values.len() > SHOWN { " …" } else { "" };
    format!(
        "Read: {}{more}",
        values.take(SHOWN).map(|value| Exact(value).to_string()).collect::<Vec<_>>().join(" ")
    )
}

pub fn check_length(text: &str) -> Result<()> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(failed!("the text is over the limit of 1 MB; paste just the matrix"));
    }
    Ok(())
}

pub fn scan(text: &str) -> Result<Printed> {
    let whole = normalize(text);
    let uncommented = without_comments(&whole);
    // A matrix may be pasted from inside a comment, or after a `#` in a log.
    let quiet = without_noise(&uncommented);
    let attempts = [&quiet, &uncommented, &whole]
        .map(|text| [Comma::Separates, Comma::IsDecimal].map(|comma| (comma, tokenize(text, comma), text)));
    let pick = |shape: (usize, usize)| {
        attempts.as_flattened().iter().find_map(|(comma, tokens, text)| {
            let entries = entries(tokens, shape).filter(|entries| {
                *comma == Comma::Separates || entries.iter().all(|token| !token.has_point)
            })?;
            let ends_row = |&length: &usize| {
                text[entries[length - 1].end..entries[length].end].contains([')', ']', '}', ';', '\n'])
            };
            let row_length = Some(Vec::from_iter([3, 4].into_iter().filter(ends_row)))
                .filter(|ends| ends.len() == 1)
                .map(|ends| ends[0]);
            let factor = tokens.iter().find(|token| token.is_factor).map_or(1.0, |token| token.value);
            Some((estimates(&entries, factor), row_length))
        })
    };
    let Some((entries, row_length)) = [(4, 4), (3, 3), (3, 4), (4, 3)].into_iter().find_map(pick) else {
        let [(_, with_points, _), (_, with_commas, _)] =
            &attempts[if attempts[1][0].1.is_empty() { 2 } else { 1 }];
        let uses_decimal_commas = with_points.iter().all(|token| !token.has_point)
            && with_commas.iter().any(|token| token.decimals > 2);
        let tokens = if uses_decimal_commas { with_commas } else { with_points };
        let shown = if tokens.is_empty() {
            String::new()
        } else {
            format!(". {}", as_read(tokens.iter().map(|token| token.value)))
        };
        let fault = if tokens.len() == 16 {
            "some seem to belong to labels; paste just the matrix"
        } else {
            "a matrix has 16, and a K has 9"
        };
        return Err(failed!("found {}, but {fault}{shown}", counted(tokens.len(), "number")));
    };
    let words = whole.to_ascii_lowercase();
    let order = |rows: &[&str], columns: &[&str]| {
        let has = |marks: &[&str]| marks.iter().any(|mark| words.contains(mark));
        match (has(rows), has(columns)) {
            (true, false) => Some(Listed::Rows),
            (false, true) => Some(Listed::Columns),
            _ => None,
        }
    };
    let labelled = order(
        &["row1", "row 1", "row[1]", "row_1", "from_rows"],
        &["col1", "col 1", "column1", "column 1", "y_axis", "from_cols"],
    );
    Ok(Printed {
        entries,
        labelled: labelled.filter(|_| !words.contains("row vectors")),
        customary: order(
            &["array(", "tensor(", "nalgebra"],
            &["mat4", "cgmath", "matrix4::new", "elements", "float32array", "glm::", "{value ="],
        ),
        suggests_row_vectors: ["m44", "_44", "xmmatrix", "xmfloat", "fmatrix", "logtemp"]
            .iter()
            .any(|mark| words.contains(mark)),
        row_length,
        is_from_pytorch: words.contains("tensor("),
    })
}

/// Entries come in whole rows, or each with a label of its own. Other numbers belong to the text round them.
fn entries(tokens: &[Token], (rows, columns): (usize, usize)) -> Option<Vec<Token>> {
    let runs: Vec<_> = tokens.chunk_by(|_, next| !next.starts_run).filter(|run| !run[0].is_factor).collect();
    let longest = runs.iter().map(|run| run.len()).max()?;
    let keeping = |keep: &dyn Fn(usize) -> bool| {
        let kept: Vec<Token> =
            runs.iter().filter(|run| keep(run.len())).flat_map(|run| run.iter().copied()).collect();
        (kept.len() == rows * columns && keep(longest)).then_some(kept)
    };
    keeping(&|length| length == rows * columns)
        .or_else(|| keeping(&|length| length % columns == 0))
        .or_else(|| keeping(&|length| length == 1))
}

/// Every entry is as precise as the longest, since printers drop trailing zeros. It cannot be told
/// whether they count decimals or significant digits, so each entry gets the coarser of the two.
fn estimates(tokens: &[Token], factor: f64) -> Vec<Estimate> {
    let decimals = tokens.iter().map(|token| token.decimals).max().unwrap_or(0);
    let digits = tokens.iter().map(|token| token.significant_digits).max().unwrap_or(0);
    let estimate = |token: &Token| {
        let by_decimals = if decimals > 0 { 0.5 * 10_f64.powi(-decimals) } else { 0.0 };
        // Nobody prints to fewer than three significant digits: those numbers were typed.
        let by_digits = if digits >= 3 && decimals > 0 {
            5.0 * 10_f64.powf(token.value.abs().log10().floor() - f64::from(digits))
        } else {
            0.0
        };
        let (printing, narrowing) = (by_decimals.max(by_digits), F32_ERROR * token.value.abs());
        let tolerance = if printing > 100.0 * narrowing { printing } else { printing + narrowing };
        Estimate::around(token.value * factor, tolerance * factor.abs())
    };
    tokens.iter().map(estimate).collect()
}
