//! Validates OBJ's `v`, `vt` and `vn` statements, and rewrites them for tobj.

use std::io::Write;
use std::path::Path;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::{self, Statement};
use crate::error::{Result, failed};
use crate::formats::model::loader::{BRIGHTEST_FRACTION, Loader, check_count};
use crate::formats::text;
use crate::scene::check_position_or_hole;
use crate::words::{Exact, counted};

/// tobj wants a colour on every vertex or on none, so those without one get this.
pub const NO_COLOR: f64 = -1.0;

#[derive(Default)]
pub struct Vertices {
    pub text: Vec<u8>,
    /// Of positions, texture coordinates and normals.
    pub counts: [usize; 3],
    /// The numbers of normals that are zero or not finite.
    pub unusable_normals: FxHashSet<usize>,
    /// Positions that are not finite, by number, each with its line.
    pub holes: FxHashMap<usize, (usize, DVec3)>,
    has_colors: bool,
    brightest: f64,
    numbers: Vec<f64>,
}

impl Vertices {
    pub fn read(path: &Path, source: &str, loader: &Loader) -> Result<Self> {
        let mut vertices = Self::default();
        statements::for_each(path, source, |statement| {
            if statement.is("v") {
                loader.progress.report(0.3 * vertices.text.len() as f64 / source.len() as f64)?;
                vertices.add_position(statement)
            } else if statement.is("vt") {
                vertices.add_uv(statement)
            } else if statement.is("vn") {
                vertices.add_normal(statement)
            } else {
                Ok(())
            }
        })?;
        check_count(vertices.counts[0], "vertices").map_err(|error| error.in_file(path))?;
        Ok(vertices)
    }

    /// The value of a colour channel at its brightest.
    pub fn full_color(&self) -> f64 {
        if self.brightest > BRIGHTEST_FRACTION.into() { 255.0 } else { 1.0 }
    }

    fn add_position(&mut self, statement: &Statement) -> Result<()> {
        self.counts[0] += 1;
        if !self.has_colors && is_plain(statement.rest, 3) {
            self.copy("v ", statement.rest);
            return Ok(());
        }
        text::read_numbers(statement.arguments(), &mut self.numbers)?;
        // A fourth number is a weight, which only free-form curves use; a seventh is alpha.
        let color = match *self.numbers.as_slice() {
            [_, _, _] | [_, _, _, _] => None,
            [_, _, _, r, g, b] | [_, _, _, r, g, b, _] => Some([r, g, b].map(|channel| channel.max(0.0))),
            _ => {
                let count = counted(self.numbers.len(), "number");
                return Err(failed!("the vertex has {count}; it needs x y z, and may add w, or r g b"));
            }
        };
        let position = check_position_or_hole(DVec3::from_slice(&self.numbers))?;
        if !position.is_finite() {
            self.holes.insert(self.counts[0], (statement.line, position));
        }
        if color.is_some() && !self.has_colors {
            self.start_colors();
        }
        let color = color.unwrap_or([NO_COLOR; 3]);
        self.brightest = color.into_iter().fold(self.brightest, f64::max);
        self.write(
            "v",
            position.to_array().into_iter().chain(color).take(if self.has_colors { 6 } else { 3 }),
        )
    }

    /// Gives the vertices so far their mark of no colour.
    fn start_colors(&mut self) {
        self.has_colors = true;
        let mark = format!(" {NO_COLOR}").repeat(3);
        for line in
            std::mem::take(&mut self.text).split(|&byte| byte == b'\n').filter(|line| !line.is_empty())
        {
            self.text.extend(line);
            self.text.extend(if line.starts_with(b"v ") { mark.as_bytes() } else { &[] });
            self.text.push(b'\n');
        }
    }

    fn add_uv(&mut self, statement: &Statement) -> Result<()> {
        self.counts[1] += 1;
        if is_plain(statement.rest, 2) {
            self.copy("vt ", statement.rest);
            return Ok(());
        }
        text::read_numbers(statement.arguments(), &mut self.numbers)?;
        let uv = [0, 1]
            .map(|axis| self.numbers.get(axis).copied().filter(|value| value.is_finite()).unwrap_or(0.0));
        self.write("vt", uv)
    }

    fn add_normal(&mut self, statement: &Statement) -> Result<()> {
        self.counts[2] += 1;
        if is_plain(statement.rest, 3) && statement.rest.bytes().any(|byte| matches!(byte, b'1'..=b'9')) {
            self.copy("vn ", statement.rest);
            return Ok(());
        }
        text::read_numbers(statement.arguments(), &mut self.numbers)?;
        let normal = self.numbers.first_chunk().and_then(|&normal| DVec3::from(normal).try_normalize());
        if normal.is_none() {
            self.unusable_normals.insert(self.counts[2]);
        }
        self.write("vn", normal.unwrap_or(DVec3::Z).to_array())
    }

    fn copy(&mut self, keyword: &str, numbers: &str) {
        self.text.extend(keyword.as_bytes());
        self.text.extend(numbers.as_bytes());
        self.text.push(b'\n');
    }

    fn write(&mut self, keyword: &str, numbers: impl IntoIterator<Item = f64>) -> Result<()> {
        self.text.extend(keyword.as_bytes());
        numbers.into_iter().try_for_each(|number| write!(self.text, " {}", Exact(number)))?;
        self.text.push(b'\n');
        Ok(())
    }
}

/// Whether `text` is `count` plain decimals of a safe size, which tobj can take as they stand.
fn is_plain(text: &str, count: usize) -> bool {
    let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut rest = text.as_bytes();
    for _ in 0..count {
        rest = rest.strip_prefix(b"-").unwrap_or(rest);
        let whole = digits(rest);
        rest = match &rest[whole..] {
            [b'.', fraction @ ..] => &fraction[digits(fraction)..],
            other => other,
        };
        if !(1..=15).contains(&whole) || !matches!(rest, [] | [b' ', ..]) {
            return false;
        }
        rest = rest.trim_ascii_start();
    }
    rest.is_empty()
}
