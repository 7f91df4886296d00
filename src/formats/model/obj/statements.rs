//! Splits an OBJ or MTL file into statements, dropping indentation and joining continued lines.

use std::path::Path;

use crate::error::Result;
use crate::formats::text;

pub struct Statement<'a> {
    /// Where it begins.
    pub line: usize,
    pub keyword: &'a str,
    /// With any comment still on, since `#` is also found in names: `Material #25`.
    pub rest: &'a str,
}

impl<'a> Statement<'a> {
    pub fn is(&self, keyword: &str) -> bool {
        self.keyword.eq_ignore_ascii_case(keyword)
    }

    pub fn arguments(&self) -> &'a str {
        text::without_comment(self.rest)
    }
}

/// What a name may mean: all of it, or the part before a trailing comment.
pub fn readings_of_name(name: &str) -> [&str; 2] {
    let comment =
        name.match_indices('#').map(|(at, _)| at).find(|&at| name[..at].ends_with(char::is_whitespace));
    [name, name[..comment.unwrap_or(name.len())].trim_end()].map(|name| name.trim_matches('"'))
}

/// Visits each statement. An error gets the statement's place.
pub fn for_each(path: &Path, source: &str, mut visit: impl FnMut(&Statement) -> Result<()>) -> Result<()> {
    let mut lines = text::lines(source).peekable();
    let mut joined;
    while let Some((number, line)) = lines.next() {
        let mut whole = line.trim();
        if whole.is_empty() || whole.starts_with('#') {
            continue;
        }
        if let Some(start) = continued(whole) {
            joined = start.to_owned();
            // A name may end in a backslash. The statement after it must not be swallowed.
            while let Some((_, next)) = lines.next_if(|(_, next)| !begins_geometry(next)) {
                joined.push(' ');
                joined.push_str(continued(next).unwrap_or(next));
                if continued(next).is_none() {
                    break;
                }
            }
            whole = joined.trim();
        }
        let (keyword, rest) = match whole.as_bytes() {
            // Nearly every line of a large file.
            [b'v' | b'f', b' ', ..] => whole.split_at(1),
            _ => whole.split_once(char::is_whitespace).unwrap_or((whole, "")),
        };
        visit(&Statement { line: number, keyword, rest: rest.trim_start() })
            .map_err(|error| error.on_line(path, number))?;
    }
    Ok(())
}

/// The line without its backslash, if it goes on in the next.
fn continued(line: &str) -> Option<&str> {
    memchr::memchr(b'\\', line.as_bytes())?;
    text::without_comment(line).strip_suffix('\\')
}

fn begins_geometry(line: &str) -> bool {
    matches!(line.split_whitespace().next(), Some("v" | "vt" | "vn" | "f" | "l" | "p" | "usemtl" | "newmtl"))
}
