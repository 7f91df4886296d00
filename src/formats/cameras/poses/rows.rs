//! Parses a file of poses: its header, and then one pose on each line or in every four lines.

use std::iter::Peekable;

use glam::DMat4;

use super::columns::{self, Columns};
use crate::camera::affine_from_rows;
use crate::error::{Error, Result, failed};
use crate::formats::cameras::Notes;
use crate::formats::table::{self, Row};
use crate::formats::{files, text};
use crate::framing::QuaternionOrder;
use crate::words::quoted;

/// A pose as its file has it.
pub struct Listed {
    pub line: usize,
    /// As written, with any extension.
    pub name: Option<String>,
    /// Camera to world; `None` if it was lost.
    pub matrix: Option<DMat4>,
}

struct Line<'a> {
    number: usize,
    cells: Vec<&'a str>,
    is_comment: bool,
    ends_in_spaces: bool,
}

impl<'a> Line<'a> {
    fn filled(&self) -> Vec<&'a str> {
        self.cells.iter().copied().filter(|cell| !cell.is_empty()).collect()
    }

    /// A title may have a number or two in it, but not three cells of them.
    fn is_data(&self) -> bool {
        let is_value = |cell: &&&str| table::value(cell).is_some();
        let (filled, values) = (self.filled().len(), self.filled().iter().filter(is_value).count());
        !self.is_comment && values > 0 && (values == filled || values >= 7) && !self.is_numbered_header()
    }

    fn is_numbered_header(&self) -> bool {
        self.cells.len() >= 4 && table::is_numbered_header(&self.cells)
    }
}

/// With the order of its quaternions, if it has any.
pub fn read(source: &str, notes: &mut Notes) -> Result<(Option<QuaternionOrder>, Vec<Listed>)> {
    let mut lines = table::rows(source).flat_map(lines_of).peekable();
    let (mut preamble, mut has_names) = (Vec::new(), false);
    // Under names, a row with only its time or its image is a pose that was lost.
    let is_lost =
        |line: &Line| !line.is_comment && line.cells.len() >= 8 && (1..=2).contains(&line.filled().len());
    while let Some(line) = lines.next_if(|line| !(line.is_data() || has_names && is_lost(line))) {
        has_names |= !line.is_comment && Columns::by_name(&line.cells).is_some();
        preamble.push(line);
    }
    let Some(first) = lines.peek() else { return Ok((None, Vec::new())) };
    let (first_number, first_width) = (first.number, first.filled().len());
    let header = preamble.iter().rfind(|line| !line.is_comment && !line.filled().is_empty());
    let has_index =
        header.is_some_and(|line| table::is_index_column(line.cells[0]) && !first.cells[0].is_empty());
    let start = usize::from(has_index);
    let mentioned = || {
        preamble
            .iter()
            .rev()
            .find_map(|line| Columns::by_mention(start, &line.cells))
            .filter(|_| first_width == start + 8)
    };
    let named = preamble.iter().rev().find_map(|line| named_columns(line, first)).or_else(mentioned);
    if named.is_none() && matches!(first_width - start, 3 | 4) {
        table::check_decimal_marks(source, &[], notes.path())?;
        return read_blocks(lines, has_index, notes).map(|poses| (None, poses));
    }
    let columns = match named {
        Some(columns) => Ok(columns),
        None => unnamed_columns(header, first, has_index, notes),
    };
    let columns = columns.map_err(|error| error.on_line(notes.path(), first_number))?;
    table::check_decimal_marks(source, &columns.places(), notes.path())?;

    // Rows of empty cells are poses that were lost, but for those under a title or at the end.
    let is_blank_row = |line: &&Line| !line.is_comment && line.filled().is_empty();
    let is_under_a_title = header.is_some_and(|line| line.filled().len() < 7);
    let lost_first = preamble.iter().rev().take_while(is_blank_row).filter(|_| !is_under_a_title);
    let mut poses: Vec<_> =
        lost_first.map(|line| Listed { line: line.number, name: None, matrix: None }).collect();
    let mut filled_count = 0;
    for line in lines.filter(|line| !line.is_comment) {
        poses.push(read_row(&line, &columns).map_err(|error| error.on_line(notes.path(), line.number))?);
        if !line.filled().is_empty() {
            filled_count = poses.len();
        }
    }
    poses.truncate(filled_count);
    Ok((columns.quaternion_order(), poses))
}

/// Open3D leaves its first pose on the comment's line: `# … <qw>0 0.69 …`.
fn lines_of(row: Row<'_>) -> impl Iterator<Item = Line<'_>> {
    let is_a_pose = |rest: &str| text::numbers(rest).is_ok_and(|numbers| numbers.len() == 8);
    let glued = row.text.rsplit_once('>').filter(|(_, rest)| row.is_comment && is_a_pose(rest));
    let ends_in_spaces = row.text.ends_with("       ");
    let line = move |text, is_comment| Line {
        number: row.line,
        cells: table::cells(text),
        is_comment,
        ends_in_spaces,
    };
    let own = match glued.map_or(row.text, |(comment, _)| comment) {
        // `TUM trajectory, format: t x y z …`
        comment if row.is_comment => line(comment.rsplit(": ").next().unwrap_or(comment), true),
        text => line(text, false),
    };
    std::iter::once(own).chain(glued.map(|(_, pose)| line(pose, false)))
}

/// A comment counts as a header only if it has a name for each value.
fn named_columns(header: &Line, first: &Line) -> Option<Columns> {
    // Parted by spaces, `tx [m]` is two cells; and pandas gives its index no name.
    let is_unit = |cell: &&str| cell.starts_with('(') || ["m", "s", "mm", "ns", "sec"].contains(cell);
    let mut names = header.cells.clone();
    if names.len() > first.cells.len() {
        names.retain(|cell| !is_unit(cell) && !cell.is_empty());
    }
    if !header.is_comment && names.len() + 1 == first.cells.len() && first.cells[0] == "0" {
        names.insert(0, "");
    }
    let columns = Columns::by_name(&names)?;
    let fits = [first.cells.len(), first.filled().len()].contains(&columns.width);
    let lacks_only_remarks = first.filled().len() <= columns.width
        && columns.places().iter().all(|&place| place < first.cells.len());
    (fits || (!header.is_comment && lacks_only_remarks && !names[0].ends_with(':'))).then_some(columns)
}

fn unnamed_columns(
    header: Option<&Line>,
    first: &Line,
    has_index: bool,
    notes: &mut Notes,
) -> Result<Columns> {
    let start = usize::from(has_index);
    let header = header.filter(|header| header.filled().len() > 6);
    let count = match header {
        Some(header) if header.is_numbered_header() => header.filled().len(),
        _ if matches!(first.filled().len() - start, 8 | 12 | 16) => first.filled().len() - start,
        // The first pose may be one that was lost.
        _ => first.cells.len() - start,
    };
    let Some(names) = header.filter(|header| !header.is_numbered_header()).map(Line::filled) else {
        return Columns::by_position(start, count);
    };
    if let Some(fault) = columns::misleading(&names) {
        return Err(Error::failed(fault));
    }
    let columns = Columns::by_position(start, count)?;
    let taken = if count == 8 { "time tx ty tz qx qy qz qw" } else { "a matrix by rows" };
    notes.warn(
        "headers that are not understood",
        format_args!(
            "the header {} is not understood; the columns are taken as {taken}",
            quoted(&names.join(" "))
        ),
    );
    Ok(columns)
}

fn read_row(line: &Line, columns: &Columns) -> Result<Listed> {
    let filled = line.filled();
    if filled.is_empty() {
        return Ok(Listed { line: line.number, name: None, matrix: None });
    }
    // pandas, with a space for its separator, leaves only the time of a pose that was lost.
    if let ([only], Some(0)) = (line.cells.as_slice(), columns.name)
        && line.ends_in_spaces
    {
        return Ok(Listed { line: line.number, name: Some((*only).to_owned()), matrix: None });
    }
    if filled.len() > columns.width {
        return Err(failed!("the line has {} values, but the first has {}", filled.len(), columns.width));
    }
    // Tabs may only line the numbers up.
    let cells = if filled.len() == columns.width { &filled } else { &line.cells };
    let name = columns.name.and_then(|place| cells.get(place)).filter(|name| !name.is_empty());
    let as_name =
        |&name: &&str| if text::number(name).is_some() { name.replace(',', ".") } else { name.to_owned() };
    Ok(Listed { line: line.number, name: name.map(as_name), matrix: columns.matrix(cells)? })
}

/// Matrices of four lines each. In Redwood's `.log`, three whole numbers come before each.
fn read_blocks<'a>(
    lines: Peekable<impl Iterator<Item = Line<'a>>>,
    has_index: bool,
    notes: &Notes,
) -> Result<Vec<Listed>> {
    let is_heading = |line: &Line| {
        line.filled().len() == 3 && line.filled().iter().all(|cell| cell.parse::<i64>().is_ok())
    };
    let mut lines = lines.filter(|line| !line.is_comment && !line.filled().is_empty()).peekable();
    let has_headings = lines.peek().is_some_and(is_heading);
    let mut poses = Vec::new();
    while let Some(line) = lines.peek().map(|line| line.number) {
        let on_line = |error: Error| error.on_line(notes.path(), line);
        if has_headings && lines.next_if(is_heading).is_none() {
            return Err(on_line(failed!("three whole numbers should come before each matrix")));
        }
        let mut numbers = Vec::new();
        for row in lines.by_ref().take(4) {
            let cells = &row.filled()[usize::from(has_index)..];
            if cells.len() != 4 {
                let error =
                    failed!("the line has {} numbers, but a row of a pose's matrix has 4", cells.len());
                return Err(error.on_line(notes.path(), row.number));
            }
            for cell in cells {
                let not_a_number =
                    || failed!("{} is not a number", quoted(cell)).on_line(notes.path(), row.number);
                numbers.push(table::value(cell).ok_or_else(not_a_number)?);
            }
        }
        let is_finite = numbers.iter().all(|number| number.is_finite());
        let matrix = is_finite.then(|| affine_from_rows(&numbers)).transpose().map_err(on_line)?;
        poses.push(Listed { line, name: None, matrix });
    }
    if let ([only], false) = (poses.as_mut_slice(), has_headings) {
        only.name = Some(files::stem(notes.path()));
    }
    Ok(poses)
}
