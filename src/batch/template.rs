//! Output paths with `{name}` and `{index}` in them.

use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Template(pub PathBuf);

impl Template {
    /// Other braces are part of the path, and so is whatever a name holds.
    pub fn fill(&self, name: &str, index: usize) -> PathBuf {
        let Some(mut rest) = self.0.to_str() else { return self.0.clone() };
        let mut filled = String::new();
        while let Some((before, after)) = rest.split_once('{') {
            filled += before;
            let field =
                after.split_once('}').and_then(|(field, tail)| Some((value(field, name, index)?, tail)));
            let (text, tail) = field.unwrap_or(("{".into(), after));
            filled += &text;
            rest = tail;
        }
        Path::new(&(filled + rest)).into()
    }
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
    let joined = parts.collect::<Vec<_>>().join("/");
    let safe = joined.replace(|c: char| c.is_control() || (cfg!(windows) && ":*?\"<>|".contains(c)), "_");
    if safe.is_empty() { "_".into() } else { safe }
}

#[cfg(test)]
mod tests {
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
