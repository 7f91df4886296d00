//! Decodes text files, and splits them into lines and numbers. Every reader of text uses this.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::error::{Result, failed};
use crate::words::quoted;
pub use crate::words::{starts_with_ignoring_case, without_comment};

/// Returns the encoding that chardetng detects. It is slow, so it is given only the first blocks that are not ASCII.
pub fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    const BLOCK: usize = 1024;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for block in bytes.chunks(BLOCK).filter(|block| !block.is_ascii()).take(64) {
        detector.feed(block, block.len() < BLOCK);
    }
    // A short name may fit several Latin encodings. This hint makes the commonest of them, Windows-1252, win.
    detector.guess(Some(b"fr"), Utf8Detection::Allow)
}

pub fn decode(bytes: Vec<u8>) -> String {
    decode_as(encoding_of(&bytes), bytes)
}

/// A byte-order mark, which UTF-16 must have, overrides `encoding`.
pub fn decode_as(encoding: &'static Encoding, bytes: Vec<u8>) -> String {
    let mut text = match encoding.decode(&bytes).0 {
        Cow::Owned(text) => text,
        // The bytes are UTF-8 already, so a large file is not copied.
        Cow::Borrowed(_) => String::from_utf8(bytes).unwrap_or_default(),
    };
    // Files that were joined with `cat` have byte-order marks in the middle too.
    if memchr::memmem::find(text.as_bytes(), "\u{feff}".as_bytes()).is_some() {
        text = text.replace('\u{feff}', "");
    }
    // This is DOS's end-of-file mark.
    text.truncate(text.trim_end_matches('\x1a').len());
    text
}

/// Decodes the start of a file, for detecting its format.
pub fn decode_head(bytes: &[u8]) -> String {
    decode(bytes[..bytes.len().min(4096)].to_vec())
}

/// Lines ended by LF, CRLF or CR, each with its number from 1.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = text;
    let lines = std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let (line, tail) =
            rest.split_at(memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len()));
        // A CRLF file written once more in text mode ends its lines with CR CR LF.
        let ending = match tail.as_bytes() {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            other => other.len().min(1),
        };
        rest = &tail[ending..];
        Some(line)
    });
    (1..).zip(lines)
}

/// The lines that hold something, trimmed and without their `#` comments.
pub fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(text).map(|(number, line)| (number, without_comment(line))).filter(|(_, line)| !line.is_empty())
}

/// A number in any spelling that exporters use. It may be NaN or infinite.
pub fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let word = word.to_ascii_lowercase().replace('\u{2212}', "-").replace(',', ".");
        if word.contains(".#inf") {
            return Some(if word.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY });
        }
        if word.contains(".#") || word.contains("nan(") {
            return Some(f64::NAN);
        }
        // C's suffix and Fortran's exponent.
        word.strip_suffix('f').unwrap_or(&word).replace('d', "e").parse().ok()
    })
}

/// The words of a row of numbers. A comma separates them unless it is a decimal comma, which it is
/// only where something else does the separating and no number has a point.
pub fn fields(line: &str) -> impl Iterator<Item = &str> {
    let is_separator = |c: char| c.is_whitespace() || matches!(c, ';' | '[' | ']' | '"');
    let commas_separate = line.contains(',')
        && (line.contains('.')
            || line.split(is_separator).filter(|word| !word.is_empty()).nth(1).is_none()
            || line.split(is_separator).any(|word| word.ends_with(',') || word.matches(',').count() > 1));
    line.split(move |c| is_separator(c) || (commas_separate && c == ',')).filter(|word| !word.is_empty())
}

/// Replaces the contents of `numbers` with those of a row.
pub fn read_numbers(line: &str, numbers: &mut Vec<f64>) -> Result<()> {
    numbers.clear();
    if line
        .split_ascii_whitespace()
        .try_for_each(|word| word.parse().map(|value| numbers.push(value)))
        .is_ok()
    {
        return Ok(());
    }
    numbers.clear();
    for word in fields(line) {
        numbers.push(number(word).ok_or_else(|| failed!("{} is not a number", quoted(word)))?);
    }
    Ok(())
}

pub fn numbers(line: &str) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    read_numbers(line, &mut numbers).map(|()| numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_row_gives_the_same_numbers() {
        for row in [
            "1.5 -2 30",
            "1,5\t-2,0  30",
            "1.5, -2, 3e1",
            "1.5,-2,30",
            "1,5;-2;30",
            "+1.5f −2. 3D1",
            "1.5\u{a0}-2 30",
        ] {
            assert_eq!(numbers(row).unwrap(), [1.5, -2.0, 30.0], "{row}");
        }
        assert_eq!(numbers("1,2,3").unwrap(), [1.0, 2.0, 3.0]);
        assert_eq!(numbers("1 x").unwrap_err().to_string(), "\"x\" is not a number");
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for bytes in [
            b"o W\xfcrfel".to_vec(),
            "\u{feff}o Würfel\x1a".into(),
            utf16("\u{feff}o Würfel", u16::to_be_bytes),
            utf16("\u{feff}o Würfel", u16::to_le_bytes),
        ] {
            assert_eq!(decode(bytes), "o Würfel");
        }
        // Python's codecs gave these bytes, for Windows-1252, Windows-1251 and Shift JIS.
        assert_eq!(decode(b"map_Kd Fen\xeatre.png\n".into()), "map_Kd Fenêtre.png\n");
        assert_eq!(
            decode(b"o \xca\xe8\xf0\xef\xe8\xf7\xed\xe0\xff \xf1\xf2\xe5\xed\xe0\n".into()),
            "o Кирпичная стена\n"
        );
        assert_eq!(decode(b"o \x83\x7d\x83\x65\x83\x8a\x83\x41\x83\x8b\n".into()), "o マテリアル\n");
    }

    #[test]
    fn lines_are_numbered_alike_whatever_ends_them() {
        let found: Vec<_> = data_lines("a\r\n\rb # c\r\r\n1.#IND\n").collect();
        assert_eq!(found, [(1, "a"), (3, "b"), (4, "1.#IND")]);
    }
}
