//! Parses JSON, YAML and OpenCV's XML into one kind of tree, and reads numbers from it.

use std::collections::BTreeMap;

use base64::Engine;
use glam::DMat4;
use serde_json::value::RawValue;
use serde_json::{Map, Value};
use serde_saphyr::budget::BudgetBreach;

use crate::camera::affine_from_rows;
use crate::error::{Error, Result, failed};
use crate::formats::text;

const MAX_LEVELS: usize = 64;
/// For YAML and XML, which hold a calibration or two. Lists of poses come as JSON.
const MAX_MARKUP_BYTES: usize = 64 << 20;
const MAX_YAML_ALIASES: usize = 1000;

/// A list's, each parsed when it is reached.
pub type Items<'a> = &'a mut dyn Iterator<Item = Result<Value>>;

/// One tree, or in YAML one for each message of a ROS topic.
pub fn parse(source: &str) -> Result<Vec<Value>> {
    // As copied from a page of Markdown.
    let fenced = source.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    let source = fenced.map_or(source, |inside| inside.trim_start_matches(char::is_alphanumeric));
    let first = text::data_lines(source).map(|(_, line)| line).find(|line| !line.starts_with("//"));
    let first = first.ok_or_else(|| failed!("the file is empty"))?;
    let opens_objects = || source.split_once('[').is_some_and(|(_, rest)| rest.trim_start().starts_with('{'));
    if first.starts_with('{') || (first.starts_with('[') && opens_objects()) {
        return Ok(vec![json(source)?]);
    }
    if first.starts_with('<') {
        return Ok(vec![element(xml_document(source)?.root_element())]);
    }
    check_markup_length(source)?;
    // Where tabs and spaces are mixed, a tab is as wide as makes the indents agree.
    let other_widths =
        || [2, 3, 8].into_iter().filter(|_| source.contains('\t')).find_map(|width| yaml(source, width).ok());
    yaml(source, 4).or_else(|error| other_widths().ok_or(error))
}

/// Plain JSON whose top level has a list under `key`: the tree without that list, and the list's items as
/// text. A tree takes several times the room of its text, so a long list is parsed an item at a time.
pub fn split_list<'a>(source: &'a str, key: &str) -> Option<(Value, Vec<&'a RawValue>)> {
    let mut entries: BTreeMap<String, &RawValue> = serde_json::from_str(source).ok()?;
    let items = serde_json::from_str(entries.remove(key)?.get()).ok()?;
    let parsed =
        |(key, raw): (String, &RawValue)| Some((key, serde_json::from_str::<Value>(raw.get()).ok()?));
    Some((entries.into_iter().map(parsed).collect::<Option<_>>()?, items))
}

pub fn parse_item(item: &RawValue) -> Result<Value> {
    json(item.get())
}

fn check_markup_length(source: &str) -> Result<()> {
    if source.len() > MAX_MARKUP_BYTES {
        return Err(failed!("the file is over the limit of {} MiB for YAML and XML", MAX_MARKUP_BYTES >> 20));
    }
    Ok(())
}

/// serde_json stops at 128 levels.
fn json(source: &str) -> Result<Value> {
    let first_error = match serde_json::from_str(source) {
        Ok(root) => return Ok(root),
        Err(error) => error,
    };
    let uncommented: Vec<_> = text::lines(source)
        .map(|(_, line)| if line.trim_start().starts_with(['#', '/']) { "" } else { line })
        .collect();
    let fault = if first_error.is_eof() { "the file is truncated" } else { "this is not valid JSON" };
    serde_json::from_str(&with_non_numbers_quoted(&uncommented.join("\n")))
        .map_err(|error| failed!("{fault}: {error}"))
}

/// Python writes `NaN` and `Infinity` bare, which JSON forbids.
fn with_non_numbers_quoted(json: &str) -> String {
    let (mut quoted, mut rest, mut is_in_string) = (String::with_capacity(json.len()), json, false);
    while let Some(c) = rest.chars().next() {
        let bare =
            ["NaN", "Infinity", "-Infinity"].into_iter().find(|word| !is_in_string && rest.starts_with(word));
        let length = match bare {
            Some(word) => word.len(),
            None if c == '\\' => rest.ceil_char_boundary(2),
            None => c.len_utf8(),
        };
        let mark = if bare.is_some() { "\"" } else { "" };
        quoted.extend([mark, &rest[..length], mark]);
        is_in_string ^= c == '"';
        rest = &rest[length..];
    }
    quoted
}

fn yaml(source: &str, tab_width: usize) -> Result<Vec<Value>> {
    let mut tidy = String::with_capacity(source.len());
    for (_, line) in text::lines(source) {
        match line.trim() {
            "---" | "..." => tidy.push_str("---"),
            // `%YAML:1.0` is not YAML.
            directive if directive.starts_with('%') => {}
            // What follows that tag is decoded with the other numbers.
            _ => push_tidied(&line.replace("!!binary", ""), tab_width, &mut tidy),
        }
        tidy.push('\n');
    }
    let options = serde_saphyr::options! {
        budget: serde_saphyr::budget! { max_depth: MAX_LEVELS, max_aliases: MAX_YAML_ALIASES, max_documents: 1_000_000, max_nodes: 5_000_000, max_events: 10_000_000 },
        with_snippet: false,
    };
    let documents: Vec<Value> =
        serde_saphyr::from_multiple_with_options(&tidy, options).map_err(yaml_error)?;
    // OpenCV starts a new document each time that it appends to a file. A new message repeats its keys.
    let mut merged: Vec<Value> = Vec::new();
    for document in documents {
        match (merged.last_mut(), document) {
            (Some(Value::Object(earlier)), Value::Object(later))
                if !later.keys().any(|key| earlier.contains_key(key)) =>
            {
                earlier.extend(later)
            }
            (_, Value::Null) => {}
            (_, document) => merged.push(document),
        }
    }
    Ok(merged)
}

fn yaml_error(error: serde_saphyr::Error) -> Error {
    let (text, aliases) = (error.to_string().replace('\n', " "), crate::words::grouped(MAX_YAML_ALIASES));
    match error.budget_breach() {
        Some(BudgetBreach::Depth { .. }) => {
            failed!("the YAML is nested deeper than the limit of {MAX_LEVELS} levels")
        }
        Some(BudgetBreach::Aliases { .. }) => {
            failed!("the YAML has more aliases than the limit of {aliases}")
        }
        _ if text.to_lowercase().contains("alias") && (text.contains("limit") || text.contains("budget")) => {
            failed!("the YAML's aliases repeat more than any calibration holds; write the values out")
        }
        Some(_) => {
            failed!("the YAML holds more values than the limit of 5 million, with its aliases written out")
        }
        None => failed!("this is not a camera file that can be read as YAML: {text}"),
    }
}

/// YAML forbids tabs in an indent, and needs the space that OpenCV leaves out of `{ x:1 }`, and
/// ORB-SLAM's settings out of `size:2` and `data:[`.
fn push_tidied(line: &str, tab_width: usize, tidy: &mut String) {
    let is_flow = line.contains('{') && !line.contains(['"', '\'']);
    let is_key = |key: &str| {
        key.starts_with(char::is_alphabetic) && key.chars().all(|c| c.is_alphanumeric() || "._".contains(c))
    };
    let is_glued = |(key, value): &(&str, &str)| {
        is_key(key.trim_start()) && value.starts_with(|c: char| c.is_ascii_digit() || "[-".contains(c))
    };
    let glued_colon = line.split_once(':').filter(is_glued).map(|(key, _)| key.len());
    for (at, c) in line.char_indices() {
        match c {
            '\t' => tidy.extend(std::iter::repeat_n(' ', tab_width)),
            '\u{a0}' => tidy.push(' '),
            ':' if is_flow || Some(at) == glued_colon => tidy.push_str(": "),
            _ => tidy.push(c),
        }
    }
}

pub fn xml_document(source: &str) -> Result<roxmltree::Document<'_>> {
    check_markup_length(source)?;
    // roxmltree has no limit of its own, and recurses.
    let mut level = 0_usize;
    for tag in source.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        if tag.starts_with('/') {
            level = level.saturating_sub(1);
        } else if !tag
            .split('>')
            .next()
            .is_some_and(|inside| inside.ends_with('/') && inside.matches(['"', '\'']).count() % 2 == 0)
        {
            level += 1;
        }
        if level > MAX_LEVELS {
            return Err(failed!("the elements are nested deeper than the limit of {MAX_LEVELS} levels"));
        }
    }
    roxmltree::Document::parse(source.trim_start()).map_err(|error| failed!("this is not valid XML: {error}"))
}

/// An element's children by name or, if it has none, its text.
fn element(node: roxmltree::Node) -> Value {
    let children = node.children().filter(roxmltree::Node::is_element);
    let by_name: Map<_, _> =
        children.map(|child| (child.tag_name().name().to_owned(), element(child))).collect();
    let texts = || {
        node.children().filter(roxmltree::Node::is_text).filter_map(|child| child.text()).collect::<Vec<_>>()
    };
    if by_name.is_empty() { texts().join(" ").into() } else { by_name.into() }
}

/// All the numbers under `value`, in order: of a scalar, nested lists, or a matrix with `data`.
pub fn numbers(value: &Value) -> Result<Vec<f64>> {
    match value {
        Value::Number(number) => Ok(number.as_f64().into_iter().collect()),
        Value::String(written) => packed_numbers(written).unwrap_or_else(|| text::numbers(written)),
        Value::Array(items) => Ok(items.iter().map(numbers).collect::<Result<Vec<_>>>()?.concat()),
        Value::Object(fields) => {
            numbers(fields.get("data").ok_or_else(|| failed!("the matrix has no `data`"))?)
        }
        other => Err(failed!("{other} is not a number")),
    }
}

/// As [`numbers`], with null as NaN: that is how JavaScript and pandas write a pose that was lost.
pub fn pose_numbers(value: &Value) -> Result<Vec<f64>> {
    match value {
        Value::Null => Ok(vec![f64::NAN]),
        Value::Array(items) => Ok(items.iter().map(pose_numbers).collect::<Result<Vec<_>>>()?.concat()),
        other => numbers(other),
    }
}

/// OpenCV's base64: 24 bytes that give the type, such as `1d` and spaces, and then little-endian values.
fn packed_numbers(written: &str) -> Option<Result<Vec<f64>>> {
    let encoded: String = written.trim().trim_start_matches("$base64$").split_whitespace().collect();
    let bytes = base64::engine::general_purpose::STANDARD.decode(encoded).ok()?;
    let (header, values) = bytes.split_at_checked(24).filter(|(header, _)| header.ends_with(b"    "))?;
    fn all<const N: usize>(bytes: &[u8], value: impl Fn([u8; N]) -> f64) -> Vec<f64> {
        bytes.as_chunks().0.iter().copied().map(value).collect()
    }
    Some(match header.trim_ascii_end() {
        [digits @ .., kind] if digits.iter().all(u8::is_ascii_digit) && b"dfi".contains(kind) => {
            Ok(match kind {
                b'd' => all(values, f64::from_le_bytes),
                b'f' => all(values, |bytes| f32::from_le_bytes(bytes).into()),
                _ => all(values, |bytes| i32::from_le_bytes(bytes).into()),
            })
        }
        _ => Err(failed!("the base64 data is not of doubles, floats or integers")),
    })
}

/// The numbers under `key`, if it is there. An error names the key.
pub fn numbers_at(parent: &Value, key: &str) -> Result<Option<Vec<f64>>> {
    parent.get(key).map(numbers).transpose().map_err(|error| error.at(key))
}

pub fn number_at(parent: &Value, key: &str) -> Result<Option<f64>> {
    match numbers_at(parent, key)?.as_deref() {
        None => Ok(None),
        Some(&[number]) => Ok(Some(number)),
        Some(several) => Err(failed!("{key}: there are {} numbers, not one", several.len())),
    }
}

pub fn required_number(parent: &Value, key: &str) -> Result<f64> {
    number_at(parent, key)?.ok_or_else(|| missing(key))
}

pub fn array_at<const N: usize>(parent: &Value, key: &str) -> Result<[f64; N]> {
    exactly(&numbers_at(parent, key)?.ok_or_else(|| missing(key))?).map_err(|error| error.at(key))
}

pub fn exactly<const N: usize>(numbers: &[f64]) -> Result<[f64; N]> {
    numbers.try_into().map_err(|_| failed!("there are {} numbers, not {N}", numbers.len()))
}

/// A matrix by rows; `None` if tracking lost it.
pub fn pose_at(parent: &Value, key: &str) -> Result<Option<DMat4>> {
    let rows = pose_numbers(parent.get(key).ok_or_else(|| missing(key))?).map_err(|error| error.at(key))?;
    rows.iter().all(|entry| entry.is_finite()).then(|| affine_from_rows(&rows)).transpose()
}

pub fn missing(key: &str) -> Error {
    failed!("`{key}` is missing")
}
