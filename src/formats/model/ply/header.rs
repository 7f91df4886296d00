//! Parses a PLY header, and checks its counts against the file's length.

use std::collections::HashSet;
use std::path::Path;

use crate::error::{Result, failed};
use crate::formats::text;
use crate::words::{grouped, quoted};

const MAX_HEADER_BYTES: usize = 1 << 20;
const END: &[u8] = b"end_header";

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    /// The format's own names, and those that NumPy's writers add.
    fn named(name: &str) -> Option<Self> {
        Some(match name.trim_end_matches("_t") {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" | "bool" | "byte" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "long" | "int64" => Self::I64,
            "ulong" | "uint64" => Self::U64,
            "half" | "float16" => Self::F16,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return None,
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

/// Names, here and below, are in lower case.
pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    pub comments: Vec<String>,
}

/// The whole file, and how much of it has been read.
pub struct Body {
    pub bytes: Vec<u8>,
    pub offset: usize,
    pub lines_read: usize,
}

pub fn read(path: &Path, mut bytes: Vec<u8>) -> Result<(Header, Body)> {
    let head = text::decode_head(&bytes).to_ascii_lowercase();
    if head.split_whitespace().skip_while(|&word| word != "format").nth(1) == Some("ascii") {
        bytes = text::decode(bytes).into_bytes();
    }
    let offset = body_start(&bytes).ok_or_else(|| failed!("the header has no `end_header`").in_file(path))?;
    let source = text::decode(bytes[..offset].to_vec());
    let header = parse(path, &source)?;
    check_claims(&header, bytes.len() - offset)
        .map_err(|error| error.at(format_args!("{}: byte {}", path.display(), bytes.len())))?;
    Ok((header, Body { bytes, offset, lines_read: text::lines(&source).count() }))
}

/// Past the line end of `end_header`. Binary data may begin with any byte, so that line is taken to
/// end as the one before it does.
fn body_start(bytes: &[u8]) -> Option<usize> {
    let head = &bytes[..bytes.len().min(MAX_HEADER_BYTES)];
    let before = |at: usize| {
        &head[..head[..at].iter().rposition(|byte| !b" \t".contains(byte)).map_or(0, |last| last + 1)]
    };
    let is_end_line = |&at: &usize| {
        head[at..].get(..END.len()).is_some_and(|word| word.eq_ignore_ascii_case(END))
            && matches!(before(at).last(), Some(b'\n' | b'\r'))
    };
    let start = memchr::memchr2_iter(b'e', b'E', head).find(is_end_line)?;
    let line_end = *before(start).last()?;
    Some(memchr::memchr(line_end, &bytes[start..]).map_or(bytes.len(), |length| start + length + 1))
}

fn parse(path: &Path, source: &str) -> Result<Header> {
    let (mut encoding, mut elements, mut comments) = (None, Vec::new(), Vec::new());
    for (number, line) in text::lines(source) {
        let line = line.trim();
        if text::starts_with_ignoring_case(line, "comment") {
            comments.push(line["comment".len()..].to_owned());
        } else {
            read_line(line, &mut encoding, &mut elements).map_err(|error| error.on_line(path, number))?;
        }
    }
    let encoding = encoding.ok_or_else(|| failed!("the header has no `format`").in_file(path))?;
    let mut names = HashSet::new();
    if let Some(twice) = elements.iter().find(|element| !names.insert(&element.name)) {
        return Err(failed!("the header names the element {} twice", quoted(&twice.name)).in_file(path));
    }
    Ok(Header { encoding, elements, comments })
}

fn read_line(line: &str, encoding: &mut Option<Encoding>, elements: &mut Vec<Element>) -> Result<()> {
    let lower = text::without_comment(line).to_lowercase();
    let unreadable = || failed!("{} is not a line of a PLY header", quoted(line));
    let scalar =
        |name: &str| Scalar::named(name).ok_or_else(|| failed!("{} is not a type of PLY", quoted(name)));
    match *lower.split_whitespace().collect::<Vec<_>>() {
        [] | ["ply" | "end_header"] | ["obj_info", ..] => {}
        ["format", "ascii", ..] => *encoding = Some(Encoding::Ascii),
        ["format", "binary_little_endian", ..] => *encoding = Some(Encoding::LittleEndian),
        ["format", "binary_big_endian", ..] => *encoding = Some(Encoding::BigEndian),
        ["element", name, count] => {
            let count = count.parse().map_err(|_| unreadable())?;
            elements.push(Element { name: name.into(), count, properties: Vec::new() });
        }
        ["property", ref words @ ..] => {
            let (length, item, name) = match words {
                ["list", length, item, name @ ..] => (Some(scalar(length)?), item, name),
                [item, name @ ..] => (None, item, name),
                [] => return Err(unreadable()),
            };
            let element = elements.last_mut().filter(|_| !name.is_empty()).ok_or_else(unreadable)?;
            element.properties.push(Property { name: name.join(" "), scalar: scalar(item)?, length });
        }
        _ => return Err(unreadable()),
    }
    Ok(())
}

/// Refuses a header that promises more than the file could hold, before anything is allocated.
fn check_claims(header: &Header, body_bytes: usize) -> Result<()> {
    let least_bytes = |property: &Property| match header.encoding {
        Encoding::Ascii => 1,
        _ => property.length.unwrap_or(property.scalar).bytes(),
    };
    let mut needed = 0_usize;
    for element in &header.elements {
        let smallest_record: usize = element.properties.iter().map(least_bytes).sum();
        needed = needed.saturating_add(element.count.saturating_mul(smallest_record));
        if needed > body_bytes {
            let (count, name) = (grouped(element.count), &element.name);
            return Err(failed!(
                "the file is truncated; its header claims {count} of `{name}`, more than it can hold"
            ));
        }
    }
    Ok(())
}
