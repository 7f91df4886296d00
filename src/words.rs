//! Formats numbers and names for messages.

use std::fmt;

const LINE_WIDTH: usize = 100;

/// `value` to `digits` significant digits, zeros kept so that a changing number holds its width.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return (value + 0.0).to_string();
    }
    let scientific = format!("{value:.*e}", digits.max(1) - 1);
    let exponent: i32 = scientific.rsplit('e').next().and_then(|text| text.parse().ok()).unwrap_or(0);
    if !(-5..9).contains(&exponent) {
        return scientific;
    }
    let rounded: f64 = scientific.parse().unwrap_or(value);
    format!("{rounded:.*}", (digits as i32 - 1 - exponent).max(0) as usize)
}

/// `value` to at most `digits` significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    Exact(significant(value, digits).parse().unwrap_or(value)).to_string()
}

/// Displays the shortest text that reads back as the same number.
pub struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // Adding zero turns -0 into 0.
        let value = self.0 + 0.0;
        if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
            write!(out, "{value}")
        } else {
            write!(out, "{value:e}")
        }
    }
}

/// Numbers as a flag takes them: `1,-2,0.5`.
pub fn comma_separated(values: &[f64]) -> String {
    values.iter().map(|&value| Exact(value).to_string()).collect::<Vec<_>>().join(",")
}

/// "1 triangle", "69,451 triangles".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub fn grouped(count: usize) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A message names a setting as `‹pose-axes›`, so that each front end can spell it in its own way. This is
/// the command line's: `--pose-axes`.
pub fn as_flags(message: &str) -> String {
    with_settings_spelled(message, |name| format!("--{name}"))
}

pub fn with_settings_spelled(message: &str, spell: impl Fn(&str) -> String) -> String {
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_lowercase() || c == '-');
    let mut pieces = message.split('‹');
    let mut spelled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('›') {
            Some((name, rest)) if is_name(name) => spelled += &(spell(name) + rest),
            _ => spelled += &format!("‹{piece}"),
        }
    }
    spelled
}

/// Whether a terminal would obey this character instead of showing it, or let it reorder the text round it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Spells out the characters that are unprintable.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if is_unprintable(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// The same JSON, with the unprintable characters escaped that JSON itself lets through.
pub fn harmless_json(json: String) -> String {
    let needs_escape = |c: char| c >= '\x7f' && is_unprintable(c);
    if !json.contains(needs_escape) {
        return json;
    }
    json.chars()
        .map(|c| if needs_escape(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() })
        .collect()
}

/// Cuts a `#` comment off, and trims. The `#` of Visual C's `1.#IND` starts none.
pub fn without_comment(line: &str) -> &str {
    let is_comment =
        |&at: &usize| !(line[..at].ends_with("1.") && line[at + 1..].starts_with(['I', 'Q', 'S']));
    line[..memchr::memchr_iter(b'#', line.as_bytes()).find(is_comment).unwrap_or(line.len())].trim()
}

pub fn starts_with_ignoring_case(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// A piece of the user's input in quotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("\"{}…\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// Labels in one column, and their texts wrapped in another.
pub fn table(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    rows.iter()
        .map(|(label, text)| wrapped(&format!("  {label:width$}  "), text))
        .collect::<Vec<_>>()
        .join("\n")
}

/// `text` after `lead`, with later lines indented to match.
pub fn wrapped(lead: &str, text: &str) -> String {
    let indent = lead.chars().count();
    let (mut lines, mut column) = (lead.to_owned(), indent);
    for word in printable(text).split(' ') {
        let length = word.chars().count();
        if column > indent {
            let fits = column + 1 + length <= LINE_WIDTH;
            lines += &if fits { " ".into() } else { format!("\n{:indent$}", "") };
            column = if fits { column + 1 } else { indent };
        }
        lines += word;
        column += length;
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_digits_are_four_at_every_scale() {
        let written =
            [5.2144, 12.866, 9.99996, 0.001, 123_456.0, 1.5e-9, f64::INFINITY].map(|v| significant(v, 4));
        assert_eq!(written, ["5.214", "12.87", "10.00", "0.001000", "123500", "1.500e-9", "inf"]);
    }

    #[test]
    fn settings_become_flags_and_other_guillemets_stay() {
        assert_eq!(as_flags("‹pose-axes› opengl, ‹Müller›, ‹›, ‹"), "--pose-axes opengl, ‹Müller›, ‹›, ‹");
    }

    #[test]
    fn control_codes_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{9b}ü\n"), "a\\u{1b}[2J\\u{9b}ü\\n");
    }
}
