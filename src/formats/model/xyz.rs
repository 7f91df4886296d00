//! Reads point clouds from text tables: XYZ, PTS, and CSV with or without a header.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::indexed::{Indexed, Place, color_bytes};
use super::loader::{Loader, check_count};
use crate::error::{Result, failed};
use crate::formats::{files, headers, table, text};
use crate::scene::Mesh;
use crate::warnings::Warnings;
use crate::words::{counted, grouped};

/// How many rows are looked at to tell what columns without names hold.
const SAMPLED_ROWS: usize = 1000;

pub fn recognises(head: &str) -> bool {
    table::rows(head).any(|row| !row.is_comment && is_point(&table::cells(row.text)))
}

/// A header's cells are words; a point may have a label or a remark among its numbers.
fn is_point(cells: &[&str]) -> bool {
    let is_number = |cell: &str| !cell.is_empty() && table::value(cell).is_some();
    cells.array_windows().any(|three: &[&str; 3]| three.iter().all(|cell| is_number(cell)))
}

/// Which columns hold what.
struct Columns {
    position: [usize; 3],
    color: Option<[usize; 3]>,
    /// Empty cells count only under a header.
    has_header: bool,
    width: usize,
}

pub fn read(path: &Path, source: &str, loader: &mut Loader) -> Result<Mesh> {
    let (columns, first_line) = find_columns(path, source, &mut loader.warnings)?;
    table::check_decimal_marks(source, &columns.position, path)?;
    let (mut model, mut colors, mut numbers) = (Indexed::new(0), Vec::new(), Vec::new());
    // PTS puts its count of points before each scan.
    let mut claimed = 0;
    for row in table::rows(source).filter(|row| !row.is_comment) {
        loader.progress.report(
            0.8 * (row.text.as_ptr() as usize - source.as_ptr() as usize) as f64 / source.len() as f64,
        )?;
        if let Ok(count) = row.text.trim().parse::<u32>() {
            claimed += count as usize;
            continue;
        }
        if row.line < first_line {
            continue;
        }
        let mut add = || {
            if !columns.read(row.text, &mut numbers)? {
                return Ok(());
            }
            let triple = |places: [usize; 3]| DVec3::from(places.map(|place| numbers[place]));
            colors.extend(columns.color.map(|places| triple(places).as_vec3()));
            check_count(model.positions.len(), "points")?;
            model.add_position(triple(columns.position), Place::Line(row.line))
        };
        add().map_err(|error| error.on_line(path, row.line))?;
    }
    let found = model.positions.len();
    if found < claimed {
        let (claim, found) = (counted(claimed, "point"), grouped(found));
        return Err(failed!("the file is truncated; it claims {claim}, but holds {found}").in_file(path));
    }
    let is_16_bit = colors.iter().any(|color: &Vec3| color.max_element() > 255.0);
    model.attributes.colors = color_bytes(&colors, is_16_bit.then_some(65_535.0));
    model.into_mesh(path, &[], loader)
}

/// With the line of the first point.
fn find_columns(path: &Path, source: &str, warnings: &mut Warnings) -> Result<(Columns, usize)> {
    let (mut named, mut header) = (None, Vec::new());
    let mut rows = table::rows(source).peekable();
    // `0 1 2` is a point; but on the first line, and parted by more than spaces, it is how pandas heads its columns.
    let is_numbered = |row: &table::Row| {
        row.line == 1
            && row.text.contains([',', ';', '\t'])
            && table::is_numbered_header(&table::cells(row.text))
    };
    while let Some(row) =
        rows.next_if(|row| row.is_comment || !is_point(&table::cells(row.text)) || is_numbered(row))
    {
        let cells = table::cells(row.text);
        named = Columns::named(&cells).or(named);
        if !row.is_comment && cells.iter().filter(|cell| !cell.is_empty()).count() >= 3 {
            header = cells;
        }
    }
    let first_line = rows.peek().map_or(usize::MAX, |row| row.line);
    if let Some(columns) = named {
        return Ok((columns, first_line));
    }
    let values = |row: table::Row| {
        let cells = table::cells(row.text).into_iter().filter(|cell| !cell.is_empty());
        cells.map(|cell| table::value(cell).unwrap_or(f64::NAN)).collect()
    };
    let sample: Vec<Vec<f64>> = rows.filter(|row| !row.is_comment).take(SAMPLED_ROWS).map(values).collect();
    let width = sample.first().map_or(0, Vec::len);
    let is_headed_as_index = header.first().is_some_and(|name| table::is_index_column(name));
    let counts_up = sample
        .array_windows()
        .all(|[above, below]| above.first().map(|number| number + 1.0) == below.first().copied());
    let has_index = is_headed_as_index || (counts_up && sample.len() > 2 && width > 3 && width % 3 == 1);

    let mut warn = |message: String| {
        warnings.add("tables of points", || {
            format!("{}: {message}; a header of x, y, z, r, g, b settles it", path.display())
        })
    };
    let is_unclear = header.len() == width && !table::is_numbered_header(&header);
    if is_unclear || (has_index && !is_headed_as_index) {
        let first = 1 + usize::from(has_index);
        warn(format!("columns {first} to {} are taken for x, y and z", first + 2));
    }
    let columns = Columns::guessed(&sample, usize::from(has_index), &files::content_extension(path), warn);
    Ok((columns.map_err(|error| error.in_file(path))?, first_line))
}

impl Columns {
    fn named(header: &[&str]) -> Option<Self> {
        let names: Vec<String> = header.iter().map(|name| headers::words(name).concat()).collect();
        let find = |spelling: [&str; 3]| {
            let [a, b, c] = spelling.map(|wanted| names.iter().position(|name| name == wanted));
            Some([a?, b?, c?])
        };
        Some(Self {
            position: headers::position(header).or_else(|| find(["points0", "points1", "points2"]))?,
            color: [["r", "g", "b"], ["red", "green", "blue"], ["rf", "gf", "bf"]].into_iter().find_map(find),
            has_header: true,
            width: names.iter().rposition(|name| !name.is_empty())? + 1,
        })
    }

    /// x, y and z come first. Normals are told from colours by their length, and an intensity from both.
    fn guessed(
        sample: &[Vec<f64>],
        first: usize,
        extension: &str,
        mut warn: impl FnMut(String),
    ) -> Result<Self> {
        let width = sample.first().map_or(0, Vec::len);
        let count = width.saturating_sub(first);
        if count < 3 {
            return Err(failed!("there is no row of x, y and z"));
        }
        if [8, 12, 16].contains(&count)
            && !extension.starts_with("xyz")
            && !["pts", "asc"].contains(&extension)
        {
            return Err(failed!(
                "rows of {count} numbers look like poses, for ‹poses›; if they are points, head the columns x, y, z"
            ));
        }
        let triples = |start: usize| {
            let all = sample.iter().filter_map(move |row| row.get(start..)?.first_chunk().copied());
            all.map(DVec3::from).filter(|triple| triple.is_finite())
        };
        let is_color = |&start: &usize| {
            let is_normal =
                extension != "xyzrgb" && triples(start).all(|triple| (triple.length() - 1.0).abs() < 0.01);
            let is_fraction = triples(start).all(|triple| triple.max_element() <= 1.0);
            let is_whole =
                triples(start).all(|triple| triple.fract() == DVec3::ZERO && triple.max_element() < 65_536.0);
            start + 3 <= width
                && !is_normal
                && (is_fraction || is_whole)
                && triples(start).all(|triple| triple.min_element() >= 0.0)
        };
        // Beside the colour, a lone number is PTS's intensity before it, or an alpha or a label after it.
        let starts: &[usize] = match (count % 3, extension) {
            (_, "xyzn") => &[],
            (1, "pts") => &[4, 7],
            (1, _) => &[3, 4, 6, 7],
            _ => &[3, 6],
        };
        let mut fitting = starts.iter().map(|start| first + start).filter(is_color);
        let color = fitting.next();
        let ends_in_alpha = sample.iter().all(|row| row.last() == Some(&255.0));
        if let Some(start) = color.filter(|_| count == 7 && fitting.next().is_some() && !ends_in_alpha) {
            warn(format!("columns {} to {} are taken for the colour", start + 1, start + 3));
        }
        let from = |start: usize| [start, start + 1, start + 2];
        Ok(Self { position: from(first), color: color.map(from), has_header: false, width })
    }

    /// Fills `numbers` with a value for each column, or returns false for a row of empty cells.
    fn read(&self, row: &str, numbers: &mut Vec<f64>) -> Result<bool> {
        if text::read_numbers(row, numbers).is_ok() && numbers.len() == self.width && !row.contains('"') {
            return Ok(true);
        }
        let mut cells = table::cells(row);
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        if filled == 0 {
            return Ok(false);
        }
        if filled == self.width {
            cells.retain(|cell| !cell.is_empty());
        }
        let used = || self.position.into_iter().chain(self.color.into_iter().flatten());
        let fits =
            if self.has_header { used().all(|place| place < cells.len()) } else { cells.len() >= self.width };
        if !fits || filled > self.width {
            return Err(failed!(
                "the row has {}, but the first has {}",
                counted(filled, "value"),
                self.width
            ));
        }
        numbers.resize(cells.len(), 0.0);
        for (place, value) in used().zip(table::values(&cells, used())?) {
            numbers[place] = value;
        }
        Ok(true)
    }
}
