//! Output paths with `{name}` and `{index}` in them.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use crate::words::is_unprintable;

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

/// A name keeps its subfolders, but cannot climb out of the folder or start from a root or a drive.
pub fn confined(name: &str) -> String {
    let parts = name.split(['/', '\\']).filter(|part| !part.trim_matches(['.', ' ']).is_empty());
    let safe_parts: Vec<_> =
        parts.map(|part| if cfg!(windows) { for_windows(part) } else { part.to_owned() }).collect();
    let safe = safe_parts.join("/").replace(is_unprintable, "_");
    if safe.is_empty() { "_".into() } else { safe }
}

/// Windows forbids some characters, and keeps some names for devices, whatever their extension.
fn for_windows(part: &str) -> String {
    let stem = part.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"aux" | b"con" | b"nul" | b"prn" | [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
    );
    let plain = part.replace([':', '*', '?', '"', '<', '>', '|'], "_");
    if is_device { format!("_{plain}") } else { plain }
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
    fn windows_gets_no_device_name_and_no_forbidden_character() {
        assert_eq!(
            ["AUX", "nul.left", "com1", "console", "c:a?"].map(for_windows),
            ["_AUX", "_nul.left", "_com1", "console", "c_a_"]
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
