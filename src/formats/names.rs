//! Makes a camera's name safe to use in a path.

use crate::words::is_unprintable;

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
    use super::*;

    #[test]
    fn windows_gets_no_device_name_and_no_forbidden_character() {
        assert_eq!(
            ["AUX", "nul.left", "com1", "console", "c:a?"].map(for_windows),
            ["_AUX", "_nul.left", "_com1", "console", "c_a_"]
        );
    }
}
