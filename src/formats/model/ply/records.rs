//! Reads a PLY body one record at a time, in any of its three encodings.

use std::path::Path;

use exr::prelude::f16;
use glam::DVec3;

use super::header::{Body, Element, Encoding, Property, Scalar};
use crate::error::{Error, Result, failed};
use crate::formats::model::indexed::Place;
use crate::formats::model::loader::Loader;
use crate::formats::text;
use crate::warnings::Warnings;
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
    HarmonicRed,
    HarmonicGreen,
    HarmonicBlue,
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
    pub fn of(property: &Property) -> Self {
        let name = property.name.as_str();
        if property.length.is_some() {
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
            "f_dc_0" => Self::HarmonicRed,
            "f_dc_1" => Self::HarmonicGreen,
            "f_dc_2" => Self::HarmonicBlue,
            "s" | "u" | "texture_u" | "texture_s" => Self::U,
            "t" | "v" | "texture_v" | "texture_t" => Self::V,
            "vertex1" => Self::From,
            "vertex2" => Self::To,
            "texnumber" => Self::TextureNumber,
            _ => Self::Unknown,
        }
    }
}

pub struct Record {
    pub place: Place,
    scalars: [f64; Field::Unknown as usize + 1],
    pub corners: Vec<f64>,
    pub corner_uvs: Vec<f64>,
    unknown_list: Vec<f64>,
}

impl Record {
    fn new() -> Self {
        let (corners, corner_uvs, unknown_list) = Default::default();
        Self { place: Place::Byte(0), scalars: Default::default(), corners, corner_uvs, unknown_list }
    }

    pub fn get(&self, field: Field) -> f64 {
        self.scalars[field as usize]
    }

    pub fn triple(&self, first: Field) -> DVec3 {
        DVec3::from_slice(&self.scalars[first as usize..])
    }

    /// `None` if `next` runs out of values, or a list's length is no count.
    fn fill(
        &mut self,
        layout: &[(Field, &Property)],
        mut next: impl FnMut(Scalar) -> Option<f64>,
    ) -> Option<()> {
        for &(field, property) in layout {
            let Some(length_type) = property.length else {
                self.scalars[field as usize] = next(property.scalar)?;
                continue;
            };
            let list = match field {
                Field::Corners => &mut self.corners,
                Field::CornerUvs => &mut self.corner_uvs,
                _ => &mut self.unknown_list,
            };
            list.clear();
            let length = next(length_type).filter(|&length| length >= 0.0)?;
            for _ in 0..length as usize {
                list.push(next(property.scalar)?);
            }
        }
        Some(())
    }
}

pub struct Records<'a> {
    path: &'a Path,
    encoding: Encoding,
    body: Body,
}

impl<'a> Records<'a> {
    pub fn new(path: &'a Path, encoding: Encoding, body: Body) -> Self {
        Self { path, encoding, body }
    }

    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// Visits the records of the next element. An error gets the record's place.
    pub fn each(
        &mut self,
        element: &Element,
        loader: &mut Loader,
        visit: impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        match self.encoding {
            _ if element.properties.is_empty() => Ok(()),
            Encoding::Ascii => self.each_in_text(element, loader, visit),
            _ => self.each_in_binary(element, loader, visit),
        }
    }

    fn each_in_binary(
        &mut self,
        element: &Element,
        loader: &Loader,
        mut visit: impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        let (layout, bytes) = (layout_of(element), &self.body.bytes);
        let (mut record, mut rest) = (Record::new(), &bytes[self.body.offset..]);
        for index in 0..element.count {
            let offset = bytes.len() - rest.len();
            loader.progress.report(0.8 * offset as f64 / bytes.len() as f64)?;
            record.place = Place::Byte(offset);
            let outcome = match record.fill(&layout, |scalar| decode(&mut rest, scalar, self.encoding)) {
                Some(()) => visit(&record),
                None => Err(truncated(element, index)),
            };
            outcome.map_err(|error| record.place.locate(self.path, error))?;
        }
        self.body.offset = bytes.len() - rest.len();
        Ok(())
    }

    /// Numbers are read as written, whatever type the header gives: a `float` keeps all its digits.
    fn each_in_text(
        &mut self,
        element: &Element,
        loader: &mut Loader,
        mut visit: impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        let (path, lines_read) = (self.path, self.body.lines_read);
        let source = String::from_utf8_lossy(&self.body.bytes[self.body.offset..]);
        let layout = layout_of(element);
        let mut lines = text::data_lines(&source).filter(|(_, line)| !line.starts_with("comment"));
        let (mut record, mut numbers, mut last_line) = (Record::new(), Vec::new(), 0);
        for index in 0..element.count {
            loader.progress.report(0.8 * index as f64 / element.count as f64)?;
            let ended = || truncated(element, index).on_line(path, lines_read + last_line);
            let (number, line) = lines.next().ok_or_else(ended)?;
            last_line = number;
            let number = lines_read + number;
            let on_line = |error: Error| error.on_line(path, number);
            text::read_numbers(line, &mut numbers).map_err(on_line)?;
            let mut unread = numbers.iter().copied();
            record.place = Place::Line(number);
            record
                .fill(&layout, |_| unread.next())
                .ok_or_else(|| on_line(too_few(element, numbers.len())))?;
            if unread.len() > 0 {
                loader.warnings.add("lines with extra numbers", || {
                    let (name, used) = (&element.name, numbers.len() - unread.len());
                    format!(
                        "{}:{number}: the line has {} numbers, but the header's `{name}` has {used}; the rest are left out",
                        path.display(),
                        numbers.len()
                    )
                });
            }
            visit(&record).map_err(on_line)?;
        }
        let next_line = text::lines(&source).nth(last_line);
        let consumed =
            next_line.map_or(source.len(), |(_, line)| line.as_ptr() as usize - source.as_ptr() as usize);
        self.body.offset = (self.body.offset + consumed).min(self.body.bytes.len());
        self.body.lines_read += last_line;
        Ok(())
    }

    /// Frees the file, and warns if it holds more than its header said.
    pub fn finish(self, warnings: &mut Warnings) {
        let rest = &self.body.bytes[self.body.offset..];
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

fn layout_of(element: &Element) -> Vec<(Field, &Property)> {
    element.properties.iter().map(|property| (Field::of(property), property)).collect()
}

/// Takes one value off the front of `bytes`.
#[inline]
fn decode(bytes: &mut &[u8], scalar: Scalar, encoding: Encoding) -> Option<f64> {
    fn take<const N: usize>(bytes: &mut &[u8], encoding: Encoding) -> Option<[u8; N]> {
        let (&(mut value), rest) = bytes.split_first_chunk::<N>()?;
        *bytes = rest;
        if encoding == Encoding::BigEndian {
            value.reverse();
        }
        Some(value)
    }
    Some(match scalar {
        Scalar::I8 => i8::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::U8 => u8::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::I16 => i16::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::U16 => u16::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::I32 => i32::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::U32 => u32::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::I64 => i64::from_le_bytes(take(bytes, encoding)?) as f64,
        Scalar::U64 => u64::from_le_bytes(take(bytes, encoding)?) as f64,
        Scalar::F16 => f16::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::F32 => f32::from_le_bytes(take(bytes, encoding)?).into(),
        Scalar::F64 => f64::from_le_bytes(take(bytes, encoding)?),
    })
}

fn truncated(element: &Element, index: usize) -> Error {
    failed!(
        "the file is truncated: it ends after {} of {} `{}`",
        grouped(index),
        grouped(element.count),
        element.name
    )
}

fn too_few(element: &Element, count: usize) -> Error {
    failed!("the line has {count} numbers, which is not a `{}` as the header describes it", element.name)
}
