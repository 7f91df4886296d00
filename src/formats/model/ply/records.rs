//! PLY's body, one record at a time and alike in all three encodings.

use std::path::Path;

use glam::DVec3;
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{
    ElementDef, Encoding, Property, PropertyAccess, PropertyAccessResult, PropertyDef, PropertyType,
};

use crate::error::{Error, Result, failed};
use crate::formats::{Progress, Warnings, text};
use crate::words::grouped;

/// The properties that we use. Those that make a triple stand in a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    X,
    Y,
    Z,
    NormalX,
    NormalY,
    NormalZ,
    Red,
    Green,
    Blue,
    U,
    V,
    From,
    To,
    TextureNumber,
    Unknown,
    Corners,
    CornerUvs,
}

impl Field {
    pub fn of(property: &PropertyDef) -> Self {
        let name = property.name.as_str();
        if matches!(property.data_type, PropertyType::List(..)) {
            return match name {
                "vertex_indices" | "vertex_index" => Self::Corners,
                "texcoord" => Self::CornerUvs,
                _ => Self::Unknown,
            };
        }
        match name {
            "x" => Self::X,
            "y" => Self::Y,
            "z" => Self::Z,
            "nx" | "normal_x" => Self::NormalX,
            "ny" | "normal_y" => Self::NormalY,
            "nz" | "normal_z" => Self::NormalZ,
            "red" | "r" | "diffuse_red" => Self::Red,
            "green" | "g" | "diffuse_green" => Self::Green,
            "blue" | "b" | "diffuse_blue" => Self::Blue,
            "s" | "u" | "texture_u" | "texture_s" => Self::U,
            "t" | "v" | "texture_v" | "texture_t" => Self::V,
            "vertex1" => Self::From,
            "vertex2" => Self::To,
            "texnumber" => Self::TextureNumber,
            _ => Self::Unknown,
        }
    }
}

#[derive(Default)]
pub struct Record {
    scalars: [f64; Field::Unknown as usize + 1],
    pub corners: Vec<f64>,
    pub corner_uvs: Vec<f64>,
}

impl Record {
    pub fn get(&self, field: Field) -> f64 {
        self.scalars[field as usize]
    }

    pub fn triple(&self, first: Field) -> DVec3 {
        DVec3::from_slice(&self.scalars[first as usize..])
    }

    fn set_list<T: Into<f64>>(&mut self, field: usize, values: impl IntoIterator<Item = T>) {
        let list = match field {
            _ if field == Field::Corners as usize => &mut self.corners,
            _ if field == Field::CornerUvs as usize => &mut self.corner_uvs,
            _ => return,
        };
        list.clear();
        list.extend(values.into_iter().map(Into::into));
    }
}

impl PropertyAccess for Record {
    fn new() -> Self {
        Self::default()
    }

    /// The name's first byte is its field: see [`keyed_by_field`].
    #[inline(always)]
    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let field = usize::from(name.as_bytes()[0]);
        match property {
            Property::Char(value) => self.scalars[field] = value.into(),
            Property::UChar(value) => self.scalars[field] = value.into(),
            Property::Short(value) => self.scalars[field] = value.into(),
            Property::UShort(value) => self.scalars[field] = value.into(),
            Property::Int(value) => self.scalars[field] = value.into(),
            Property::UInt(value) => self.scalars[field] = value.into(),
            Property::Float(value) => self.scalars[field] = value.into(),
            Property::Double(value) => self.scalars[field] = value,
            Property::ListChar(values) => self.set_list(field, values),
            Property::ListUChar(values) => self.set_list(field, values),
            Property::ListShort(values) => self.set_list(field, values),
            Property::ListUShort(values) => self.set_list(field, values),
            Property::ListInt(values) => self.set_list(field, values),
            Property::ListUInt(values) => self.set_list(field, values),
            Property::ListFloat(values) => self.set_list(field, values),
            Property::ListDouble(values) => self.set_list(field, values),
        }
        PropertyAccessResult::Set
    }
}

/// The parser hands each value over with its name. Matching names once here spares doing so for each value.
fn keyed_by_field(element: &ElementDef) -> ElementDef {
    let keyed = |property: &PropertyDef| {
        (format!("{}{}", Field::of(property) as u8 as char, property.name), property.clone())
    };
    ElementDef { properties: element.properties.values().map(keyed).collect(), ..element.clone() }
}

pub struct Records<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
    offset: usize,
    encoding: Encoding,
    lines_read: usize,
}

impl<'a> Records<'a> {
    pub fn new(path: &'a Path, bytes: Vec<u8>, offset: usize, encoding: Encoding, lines_read: usize) -> Self {
        Self { path, bytes, offset, encoding, lines_read }
    }

    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// Visits the records of the next element. An error gets the record's place.
    pub fn each(
        &mut self,
        element: &ElementDef,
        progress: &Progress,
        visit: impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        match self.encoding {
            _ if element.properties.is_empty() => Ok(()),
            Encoding::Ascii => self.each_in_text(element, progress, visit),
            _ => self.each_in_binary(element, progress, visit),
        }
    }

    fn each_in_binary(
        &mut self,
        element: &ElementDef,
        progress: &Progress,
        mut visit: impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        let (parser, keyed) = (Parser::<Record>::new(), keyed_by_field(element));
        let mut rest = &self.bytes[self.offset..];
        for index in 0..element.count {
            let offset = self.bytes.len() - rest.len();
            progress.report(0.8 * offset as f64 / self.bytes.len() as f64)?;
            let record = match self.encoding {
                Encoding::BinaryBigEndian => parser.read_big_endian_element(&mut rest, &keyed),
                _ => parser.read_little_endian_element(&mut rest, &keyed),
            };
            let visited = record.map_err(|_| truncated(element, index)).and_then(|record| visit(&record));
            visited.map_err(|error| error.at(format_args!("{}: byte {offset}", self.path.display())))?;
        }
        self.offset = self.bytes.len() - rest.len();
        Ok(())
    }

    /// Numbers are read as written, whatever type the header gives: a `float` keeps all its digits.
    fn each_in_text(
        &mut self,
        element: &ElementDef,
        progress: &Progress,
        mut visit: impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        let source = String::from_utf8_lossy(&self.bytes[self.offset..]);
        let is_list = |property: &PropertyDef| matches!(property.data_type, PropertyType::List(..));
        let layout: Vec<_> =
            element.properties.values().map(|property| (Field::of(property), is_list(property))).collect();
        let mut lines = text::data_lines(&source).filter(|(_, line)| !line.starts_with("comment"));
        let (mut record, mut numbers, mut last_line) = (Record::default(), Vec::new(), 0);
        for index in 0..element.count {
            progress.report(0.8 * index as f64 / element.count as f64)?;
            let ended = || truncated(element, index).on_line(self.path, self.lines_read + last_line);
            let (number, line) = lines.next().ok_or_else(ended)?;
            last_line = number;
            text::read_numbers(line, &mut numbers)
                .and_then(|()| {
                    fill(&mut record, &layout, &numbers).ok_or_else(|| misfit(element, numbers.len()))
                })
                .and_then(|()| visit(&record))
                .map_err(|error| error.on_line(self.path, self.lines_read + number))?;
        }
        let next_line = text::lines(&source).nth(last_line);
        let consumed =
            next_line.map_or(source.len(), |(_, line)| line.as_ptr() as usize - source.as_ptr() as usize);
        self.offset = (self.offset + consumed).min(self.bytes.len());
        self.lines_read += last_line;
        Ok(())
    }

    /// Frees the file, and warns if it holds more than its header said.
    pub fn finish(self, warnings: &mut Warnings) {
        let rest = &self.bytes[self.offset..];
        let has_more = match self.encoding {
            Encoding::Ascii => text::data_lines(&String::from_utf8_lossy(rest)).next().is_some(),
            _ => rest.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()),
        };
        if has_more {
            let message = || {
                format!("{}: there is more data than the header counts; it is left out", self.path.display())
            };
            warnings.add("files with extra data", message);
        }
    }
}

fn fill(record: &mut Record, layout: &[(Field, bool)], mut numbers: &[f64]) -> Option<()> {
    for &(field, is_list) in layout {
        let first = *numbers.split_off_first()?;
        if is_list {
            record.set_list(field as usize, numbers.split_off(..first as usize)?.iter().copied());
        } else {
            record.scalars[field as usize] = first;
        }
    }
    numbers.is_empty().then_some(())
}

fn truncated(element: &ElementDef, index: usize) -> Error {
    failed!(
        "the file is truncated: it ends after {} of {} `{}`",
        grouped(index),
        grouped(element.count),
        element.name
    )
}

fn misfit(element: &ElementDef, count: usize) -> Error {
    failed!("the line has {count} numbers, which is not a `{}` as the header describes it", element.name)
}
