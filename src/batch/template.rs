//! Expands `{name}` and `{index}` in output paths.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use crate::formats::names::confined;
use crate::formats::output::Naming;

#[derive(Clone, Debug)]
pub struct Template(pub PathBuf);

impl Template {
    /// Other braces are part of the path, and so is whatever a name holds.
    pub fn fill(&self, name: &str, index: usize) -> PathBuf {
        let mut filled = OsString::new();
        for chunk in self.0.as_os_str().as_encoded_bytes().utf8_chunks() {
            filled.push(fill_text(chunk.valid(), name, index));
            filled.push(not_utf8(chunk.invalid()));
        }
        filled.into()
    }

    /// The user has typed the whole name only if there is nothing to fill in.
    pub fn naming(&self) -> Naming {
        if self.fill("a", 0) == self.0 { Naming::Typed } else { Naming::Derived }
    }
}

#[cfg(unix)]
fn not_utf8(bytes: &[u8]) -> &OsStr {
    std::os::unix::ffi::OsStrExt::from_bytes(bytes)
}

/// Only half a surrogate pair gets here, which no shell can pass.
#[cfg(not(unix))]
fn not_utf8(bytes: &[u8]) -> &OsStr {
    OsStr::new(if bytes.is_empty() { "" } else { "_" })
}

fn fill_text(mut rest: &str, name: &str, index: usize) -> String {
    let mut filled = String::new();
    while let Some((before, after)) = rest.split_once('{') {
        filled += before;
        let field = after.split_once('}').and_then(|(field, tail)| Some((value(field, name, index)?, tail)));
        let (text, tail) = field.unwrap_or(("{".into(), after));
        filled += &text;
        rest = tail;
    }
    filled + rest
}

fn value(field: &str, name: &str, index: usize) -> Option<String> {
    match field {
        "name" => Some(confined(name)),
        "index" => Some(index.to_string()),
        _ => {
            let width: u8 = field.strip_prefix("index:")?.trim_end_matches('d').parse().ok()?;
            Some(format!("{index:0width$}", width = width.into()))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    fn fill(template: &str, name: &str) -> PathBuf {
        Template(template.into()).fill(name, 7)
    }

    #[test]
    fn fields_are_filled_once_and_other_braces_are_left() {
        assert_eq!(
            fill("{a}/{index:06}-{index}/{name}.png", "x{index}"),
            Path::new("{a}/000007-7/x{index}.png")
        );
    }

    #[test]
    fn a_name_keeps_its_subfolder_but_stays_inside() {
        for name in ["left/a", "../../left/a", "/left/a", "..\\left\\.\\a", "left/../a"] {
            assert_eq!(fill("out/{name}.png", name), Path::new("out/left/a.png"), "{name}");
        }
        assert_eq!(fill("out/{name}/a.png", ".."), Path::new("out/_/a.png"));
    }
}
