//! Parses the values of flags.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::Path;

use glam::{DMat4, DVec3};

use crate::camera::{Size, affine_from_rows};
use crate::error::{Result, failed, invalid};
use crate::explain::{self, MAX_TEXT_BYTES, Role};
use crate::formats::cameras::poses;
use crate::formats::{Inputs, files, text};
use crate::framing::Plane;
use crate::words::counted;

/// Numbers given as one value.
#[derive(Clone, Debug)]
pub struct List(pub Vec<f64>);

pub fn list(written: &str) -> Result<List> {
    let numbers = text::numbers(&written.replace(',', " "))?;
    if numbers.iter().all(|number| number.is_finite()) {
        Ok(List(numbers))
    } else {
        Err(invalid!("each number must be finite"))
    }
}

pub fn array<const N: usize>(written: &str) -> Result<[f64; N]> {
    list(written)?
        .0
        .try_into()
        .map_err(|given: Vec<_>| invalid!("it takes {}, not {}", counted(N, "number"), given.len()))
}

pub fn vector(written: &str) -> Result<DVec3> {
    array(written).map(DVec3::from)
}

pub fn number(written: &str) -> Result<f64> {
    array(written).map(|[number]| number)
}

pub fn positive(written: &str) -> Result<f64> {
    Some(number(written)?).filter(|&number| number > 0.0).ok_or_else(|| invalid!("it must be above 0"))
}

/// A number, or a ratio such as 16:9 or 16/9.
pub fn ratio(written: &str) -> Result<f64> {
    written
        .split_once([':', '/'])
        .map_or_else(|| positive(written), |(width, height)| Ok(positive(width)? / positive(height)?))
}

pub fn count(written: &str) -> Result<usize> {
    const MOST: usize = 10_000_000;
    written
        .parse()
        .ok()
        .filter(|count| (1..=MOST).contains(count))
        .ok_or_else(|| invalid!("it must be a whole number from 1 to {MOST}"))
}

pub fn size(written: &str) -> Result<Size> {
    let sides = written
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| width.trim().parse().ok().zip(height.trim().parse().ok()));
    let (width, height) =
        sides.ok_or_else(|| invalid!("a size is width x height in pixels, such as 1280x720"))?;
    Size::new(width, height)
}

pub fn near(written: &str) -> Result<Plane> {
    Ok(Plane(if written == "auto" { None } else { Some(number(written)?) }))
}

pub fn far(written: &str) -> Result<Plane> {
    if text::number(written) == Some(f64::INFINITY) { Ok(Plane(Some(f64::INFINITY))) } else { near(written) }
}

/// 12 or 16 numbers by rows, or whatever `explain` reads; or a file of either, which is then added to `inputs`.
pub fn matrix<T>(
    (flag, role): (&str, Role),
    written: &Path,
    inputs: &mut Inputs,
    convert: impl Fn(DMat4) -> Result<T>,
) -> Result<T> {
    let text = written.to_string_lossy();
    let or_as_printed = |by_rows: Result<DMat4>| {
        let as_printed = || explain::affine(&matrix_text(written.as_os_str()).ok()?, role).ok();
        by_rows.or_else(|error| as_printed().ok_or(error))
    };
    if written.exists() || !text.contains([',', ' ', ';', '\n']) {
        inputs.own.push(written.into());
        let in_file = |error: crate::Error| error.in_file(written);
        let by_rows =
            poses::read_numbers(written).and_then(|numbers| affine_from_rows(&numbers).map_err(in_file));
        let matrix = if written.is_file() { or_as_printed(by_rows) } else { by_rows };
        return convert(matrix?).map_err(in_file);
    }
    or_as_printed(list(&text).and_then(|List(numbers)| affine_from_rows(&numbers)))
        .and_then(convert)
        .map_err(|error| error.in_argument(flag))
}

/// Standard input for `-`, a file if there is one by that name, or else the text itself.
pub fn matrix_text(written: &OsStr) -> Result<String> {
    let path = Path::new(written);
    let at_most_the_limit = |source: &mut dyn Read| -> Result<String> {
        let mut bytes = Vec::new();
        source.take(MAX_TEXT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > MAX_TEXT_BYTES {
            Err(failed!("the text is over the limit of 1 MB; give just the matrix"))
        } else {
            files::unpacked(path, bytes, MAX_TEXT_BYTES as u64).map(text::decode)
        }
    };
    let literal = written.to_string_lossy();
    let looks_like_a_name = !literal.contains([' ', ',', ';', '\n', '\t'])
        && literal.contains(['/', '.'])
        && text::number(&literal).is_none();
    if written == "-" {
        at_most_the_limit(&mut io::stdin())
    } else if path.exists() || looks_like_a_name {
        std::fs::File::open(path)
            .map_err(Into::into)
            .and_then(|mut file| at_most_the_limit(&mut file))
            .map_err(|error| error.in_file(path))
    } else {
        Ok(literal.into_owned())
    }
}
