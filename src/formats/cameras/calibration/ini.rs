//! Parses INI files into trees. The INI dialect of ROS's calibrator is mapped to the keys of ROS's YAML.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use crate::error::{Result, failed};
use crate::formats::text;
use crate::words::quoted;

const MAX_BYTES: usize = 1 << 20;

/// Each heading, its key, and how many numbers it may have.
const FIELDS: [(&str, &str, &[usize]); 8] = [
    ("width", "image_width", &[1]),
    ("height", "image_height", &[1]),
    ("camera matrix", "camera_matrix", &[9]),
    ("distortion", "distortion_coefficients", &[4, 5, 8]),
    ("rectification", "rectification_matrix", &[9]),
    ("projection", "projection_matrix", &[12]),
    ("translation", "translation", &[3]),
    ("rotation", "rotation", &[3]),
];

/// Returns the sections of a file of `key = value` lines, if it is one.
pub fn sections(source: &str) -> Option<Value> {
    let mut parser = configparser::ini::Ini::new_cs();
    // A semicolon may part the rows of a matrix.
    parser.set_inline_comment_symbols(Some(&['#']));
    parser.set_default_section("");
    let sections = parser.read((source.len() <= MAX_BYTES).then(|| source.into())?).ok()?;
    let mut root = Map::new();
    for (name, keys) in BTreeMap::from_iter(sections) {
        let bare = |(key, value): (String, Option<String>)| {
            Some((key, value?.replace(['[', ']', '(', ')', '"'], "").replace(';', " ").trim().into()))
        };
        let own: Map<_, _> = BTreeMap::from_iter(keys).into_iter().filter_map(bare).collect();
        if name.is_empty() { root.extend(own) } else { root.extend([(name, own.into())]) }
    }
    Some(root.into())
}

pub fn recognises(source: &str) -> bool {
    text::data_lines(source).take(50).any(|(_, line)| line.eq_ignore_ascii_case("[image]"))
        && !text::data_lines(source).take(50).any(|(_, line)| line.contains('='))
}

/// One for each camera.
pub fn documents(source: &str) -> Result<Vec<Value>> {
    if source.len() > MAX_BYTES {
        return Err(failed!("the file is over the limit of 1 MiB for ROS's INI"));
    }
    let mut cameras: Vec<Map<String, Value>> = Vec::new();
    let mut lines = text::data_lines(source).peekable();
    // Some begin with the extrinsics, which the next [image] must not part from their camera.
    let mut camera = Map::new();
    while let Some((number, line)) = lines.next() {
        let on_line = format!("line {number}");
        if let Some(section) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            let is_name = !["image", "externals"].contains(&section.to_lowercase().as_str());
            if is_name {
                camera.insert("camera_name".into(), section.into());
            } else if camera.contains_key("camera_matrix") && section.eq_ignore_ascii_case("image") {
                cameras.push(std::mem::take(&mut camera));
            }
            continue;
        }
        let heading = line.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let Some(&(_, key, counts)) = FIELDS.iter().find(|&&(own, ..)| own == heading) else {
            return Err(failed!("{} is neither a heading nor a row of numbers", quoted(line)).at(on_line));
        };
        let mut numbers = Vec::new();
        while let Some((number, row)) =
            lines.next_if(|(_, row)| !row.starts_with(|c: char| c == '[' || c.is_alphabetic()))
        {
            numbers.extend(text::numbers(row).map_err(|error| error.at(format_args!("line {number}")))?);
        }
        if !counts.contains(&numbers.len()) {
            return Err(failed!("{heading} has {} numbers, not {}", numbers.len(), counts[counts.len() / 2])
                .at(on_line));
        }
        camera.insert(key.into(), numbers.into());
    }
    cameras.push(camera);
    for (heading, key, _) in &FIELDS[..4] {
        if cameras.iter().any(|camera| !camera.contains_key(*key)) {
            return Err(failed!("`{heading}` is missing; the file may be truncated"));
        }
    }
    Ok(cameras.into_iter().map(Value::Object).collect())
}
