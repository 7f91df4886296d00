//! PLY's header: tidied line by line, parsed by ply-rs-bw, and checked against the file's length.

use std::path::Path;

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{Encoding, Header, PropertyType, ScalarType};

use super::records::{Record, Records};
use crate::error::{Result, failed};
use crate::formats::text;
use crate::words::{grouped, quoted};

const MAX_HEADER_BYTES: usize = 1 << 20;
const END: &[u8] = b"end_header";

pub fn read(path: &Path, mut bytes: Vec<u8>) -> Result<(Header, Records<'_>)> {
    let head = text::decode_head(&bytes).to_ascii_lowercase();
    if head.split_whitespace().skip_while(|&word| word != "format").nth(1) == Some("ascii") {
        bytes = text::decode(bytes).into_bytes();
    }
    let body_start =
        body_start(&bytes).ok_or_else(|| failed!("the header has no `end_header`").in_file(path))?;
    let source = text::decode(bytes[..body_start].to_vec());
    let header = parse(path, &source)?;
    check_claims(&header, bytes.len() - body_start)
        .map_err(|error| error.at(format_args!("{}: byte {}", path.display(), bytes.len())))?;
    let records = Records::new(path, bytes, body_start, header.encoding, text::lines(&source).count());
    Ok((header, records))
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
    let parser = Parser::<Record>::new();
    let (mut tidy, mut comments) = (String::new(), Vec::new());
    for (number, line) in text::lines(source) {
        let line = line.trim();
        if text::starts_with_ignoring_case(line, "comment") {
            comments.push(line["comment".len()..].to_owned());
        } else if !text::starts_with_ignoring_case(line, "obj_info")
            && !text::without_comment(line).is_empty()
        {
            let words = text::without_comment(line).split_whitespace().collect::<Vec<_>>().join(" ");
            let plain =
                words.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric() && !" ._".contains(c), "_")
                    + "\n";
            let unreadable =
                |_| failed!("{} is not a line of a PLY header", quoted(line)).on_line(path, number);
            parser.read_header_line(&plain).map_err(unreadable)?;
            tidy += &plain;
        }
    }
    let header = parser.read_ply_header(&mut tidy.as_bytes()).map_err(|error| {
        failed!(
            "the header is broken: {}",
            error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
        )
        .in_file(path)
    })?;
    // The parser keeps properties by name, and losing one would shift every value after it.
    let kept = header.elements.values().map(|element| 1 + element.properties.len()).sum::<usize>();
    if kept != tidy.lines().filter(|line| line.starts_with("property") || line.starts_with("element")).count()
    {
        return Err(failed!("the header names an element or a property twice").in_file(path));
    }
    Ok(Header { comments, ..header })
}

/// Refuses a header that promises more than the file could hold, before anything is allocated.
fn check_claims(header: &Header, body_bytes: usize) -> Result<()> {
    let mut needed = 0_usize;
    for element in header.elements.values() {
        let smallest_record: usize = element
            .properties
            .values()
            .map(|property| match (&property.data_type, header.encoding) {
                (_, Encoding::Ascii) => 1,
                (PropertyType::Scalar(scalar) | PropertyType::List(scalar, _), _) => bytes_of(scalar),
            })
            .sum();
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

fn bytes_of(scalar: &ScalarType) -> usize {
    match scalar {
        ScalarType::Char | ScalarType::UChar => 1,
        ScalarType::Short | ScalarType::UShort => 2,
        ScalarType::Int | ScalarType::UInt | ScalarType::Float => 4,
        ScalarType::Double => 8,
    }
}
