//! Splits text tables into rows and cells, as programs print them and as pandas and spreadsheets save them.

use std::path::Path;

use super::text;
use crate::error::{Result, failed};
use crate::words::quoted;

/// How a missing value is written, besides as nothing or as NaN.
const MISSING: [&str; 12] =
    ["#N/A", "#NA", "#NUM!", "#VALUE!", "#DIV/0!", "#REF!", "#NV", "N/A", "NA", "<NA>", "null", "None"];

pub struct Row<'a> {
    pub line: usize,
    /// Without its `#`, `%` or `//`, if it is a comment.
    pub text: &'a str,
    pub is_comment: bool,
}

/// Every line that holds anything. A quoted cell may run over several.
pub fn rows(source: &str) -> impl Iterator<Item = Row<'_>> {
    const MOST_LINES_IN_A_CELL: usize = 100;
    let is_open = |text: &str| memchr::memchr_iter(b'"', text.as_bytes()).count() % 2 == 1;
    let offset = |text: &str| text.as_ptr() as usize - source.as_ptr() as usize;
    let mut lines =
        text::lines(source).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with("```"));
    std::iter::from_fn(move || {
        let (line, mut text) = lines.next()?;
        let start = text.trim_start();
        let comment =
            start.strip_prefix("//").or(start.strip_prefix(['#', '%']).filter(|_| !begins_missing(start)));
        if let Some(comment) = comment {
            return Some(Row { line, text: comment, is_comment: true });
        }
        // An inch mark in a remark opens no cell.
        let opens_a_cell =
            |text: &str| text.rsplit_once('"').is_some_and(|(head, _)| head.ends_with([',', ';', '\t']));
        if is_open(text) && opens_a_cell(text) {
            let rest = text::lines(&source[offset(text) + text.len()..]).take(MOST_LINES_IN_A_CELL);
            if let Some((_, last)) = rest.into_iter().find(|(_, next)| is_open(next)) {
                text = &source[offset(text)..offset(last) + last.len()];
                lines.by_ref().find(|(_, next)| offset(next) == offset(last));
            }
        }
        Some(Row { line, text, is_comment: false })
    })
}

fn begins_missing(text: &str) -> bool {
    MISSING.iter().any(|word| text.starts_with(word))
}

/// The characters that are not between quotes, each with its offset.
fn unquoted(line: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_quoted = false;
    line.char_indices().filter(move |&(_, c)| {
        is_quoted ^= c == '"';
        !is_quoted && c != '"'
    })
}

/// `None` where spaces part the cells.
fn delimiter(line: &str) -> Option<char> {
    let count = |wanted: char| unquoted(line).filter(|&(_, c)| c == wanted).count();
    let commas = count(',');
    let strong = [';', '\t'].into_iter().find(|&c| count(c) > usize::from(commas > 0));
    let is_one_number =
        |word: &str| !word.ends_with(',') && (!word.contains(',') || text::number(word).is_some());
    let has_decimal_commas = !line.contains('.')
        && line.split_whitespace().count() > 1
        && line.split_whitespace().all(is_one_number);
    strong.or((commas > 0 && !has_decimal_commas).then_some(','))
}

/// Trimmed, without quotes or brackets, and with empty ones kept in their places.
pub fn cells(line: &str) -> Vec<&str> {
    let is_comment = |&(at, c): &(usize, char)| {
        c == '#'
            && !line[..at].ends_with([',', ';'])
            && !begins_missing(&line[at..])
            && text::without_comment(&line[..line.ceil_char_boundary(at + 2)]).len() <= at
    };
    let line = &line[..unquoted(line).find(is_comment).map_or(line.len(), |(at, _)| at)];
    let Some(delimiter) = delimiter(line) else {
        return line
            .split(|c: char| c.is_whitespace() || "[]\"".contains(c))
            .filter(|cell| !cell.is_empty())
            .collect();
    };
    let mut cells = Vec::new();
    let mut start = 0;
    let ends = unquoted(line).filter(|&(_, c)| c == delimiter).map(|(at, _)| at);
    for end in ends.chain([line.len()]) {
        let cell = line[start..end].trim_matches(|c: char| c.is_whitespace() || "[]\"',".contains(c));
        // `1 0 0 0; 0 1 0 0` has separators of two kinds.
        if text::number(cell).is_none()
            && text::fields(cell).nth(1).is_some()
            && text::fields(cell).all(|word| text::number(word).is_some())
        {
            cells.extend(text::fields(cell));
        } else {
            cells.push(cell);
        }
        start = end + 1;
    }
    cells
}

/// NaN where the value is missing; `None` for text.
pub fn value(cell: &str) -> Option<f64> {
    let is_missing = || cell.is_empty() || MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell));
    text::number(cell).or_else(|| is_missing().then_some(f64::NAN))
}

/// The values of the cells at `places`, which the row must have.
pub fn values(cells: &[&str], places: impl Iterator<Item = usize> + Clone) -> Result<Vec<f64>> {
    let with = |mark: char| places.clone().map(|place| cells[place]).find(|cell| cell.contains(mark));
    if let Some((point, comma)) = with('.').zip(with(',')) {
        return Err(failed!(
            "the decimal marks are mixed: the row has both {} and {}; write numbers with no separator for thousands",
            quoted(point),
            quoted(comma)
        ));
    }
    places
        .map(|place| value(cells[place]).ok_or_else(|| failed!("{} is not a number", quoted(cells[place]))))
        .collect()
}

/// Fails if a mark in a number, such as the comma of "1,200", could as well separate thousands as start the decimals.
/// Only the columns at `places` count, or all of them if there are none.
pub fn check_decimal_marks(source: &str, places: &[usize], path: &Path) -> Result<()> {
    let numbers_with = |mark: char| {
        // Most tables use commas between cells alone, and those rows need not be split.
        let may_have = move |text: &str| {
            text.contains(mark) && (mark == '.' || text.contains(['"', ';', '\t']) || !text.contains('.'))
        };
        rows(source).filter(move |row| !row.is_comment && may_have(row.text)).flat_map(move |row| {
            let used = cells(row.text)
                .into_iter()
                .enumerate()
                .filter(|(place, _)| places.is_empty() || places.contains(place));
            let numbers = used.filter(move |(_, cell)| {
                cell.contains(mark) && text::number(cell).is_some_and(f64::is_finite)
            });
            numbers.map(move |(_, cell)| (row.line, row.text, cell))
        })
    };
    let may_be_thousands = |&(.., cell): &(usize, &str, &str)| {
        let (head, tail) = cell.trim_start_matches(['-', '+']).split_once([',', '.']).unwrap_or_default();
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && tail.bytes().all(|byte| byte.is_ascii_digit())
    };
    let Some((line, row, comma)) = source.contains(',').then(|| numbers_with(',').next()).flatten() else {
        return Ok(());
    };
    let fault = match numbers_with('.').next() {
        Some((other_line, _, point))
            if numbers_with(',').chain(numbers_with('.')).any(|number| may_be_thousands(&number)) =>
        {
            format!(
                "the decimal marks are mixed: this line has {}, and line {other_line} has {}",
                quoted(comma),
                quoted(point)
            )
        }
        None if delimiter(row) == Some(',') && numbers_with(',').all(|number| may_be_thousands(&number)) => {
            format!("the comma in {} may be a decimal mark, or may separate thousands", quoted(comma))
        }
        _ => return Ok(()),
    };
    Err(failed!("{fault}; write numbers with a decimal point, and no separator for thousands")
        .on_line(path, line))
}

/// Whether the cells are pandas' names for columns that have none: 0, 1, 2 and so on.
pub fn is_numbered_header(cells: &[&str]) -> bool {
    let names = cells.strip_prefix(&[""]).unwrap_or(cells);
    names.len() > 2 && names.iter().enumerate().all(|(index, name)| *name == index.to_string())
}

/// Whether this is what pandas calls the column of row numbers.
pub fn is_index_column(name: &str) -> bool {
    name.is_empty() || name.starts_with("Unnamed")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_keep_their_places_in_every_dialect() {
        for (line, expected) in [
            ("1.5, ,3", ["1.5", "", "3"]),
            ("1,5;#N/A;3 # why", ["1,5", "#N/A", "3"]),
            ("\"1,5\",\"a; b, #c\",3", ["1,5", "a; b, #c", "3"]),
            ("\t1,5\tlooks good", ["", "1,5", "looks good"]),
            ("1,5  2,5 3", ["1,5", "2,5", "3"]),
            ("1.#IND 2 3# why", ["1.#IND", "2", "3"]),
            ("[1 2; 3]", ["1", "2", "3"]),
        ] {
            assert_eq!(cells(line), expected, "{line}");
        }
    }

    #[test]
    fn a_quoted_cell_may_hold_a_line_end() {
        let found: Vec<_> =
            rows("# a\n1,\"b\n\nc\"\n#N/A,2\" wide\n3").map(|row| (row.line, row.is_comment)).collect();
        assert_eq!(found, [(1, true), (2, false), (5, false), (6, false)]);
    }
}
