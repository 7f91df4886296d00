//! Cuts a text that holds several matrices into one piece for each, and reads their labels.

use serde::Serialize;

use super::noise::without_noise;
use super::scan::{Printed, check_length, scan};
use super::tokens::{Comma, Token, normalize, tokenize, without_comments};
use crate::error::{Result, failed};

const MOST_MATRICES: usize = 3;
/// A K has this many. Fewer numbers under a label belong to the text round the matrices.
const FEWEST_ENTRIES: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Model,
    View,
    Projection,
    ViewProjection,
    Unknown,
}

impl Role {
    pub fn name(self) -> &'static str {
        ["model", "view", "projection", "view-projection", "unknown"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label {
    pub role: Role,
    /// The model's matrix is multiplied in, as in `modelView` and `mvp`.
    pub holds_model: bool,
    /// It names the camera's pose, which is the view's inverse.
    pub is_pose: bool,
}

pub struct Piece {
    pub label: Option<Label>,
    pub printed: Printed,
}

/// From one to three, in the order of the text.
pub fn matrices(text: &str) -> Result<Vec<Piece>> {
    check_length(text)?;
    let plain = with_only_labels_in_comments(&normalize(text));
    let quiet = without_noise(&plain);
    let mut first_fault = None;
    for pieces in [at_labels(&plain), plain.split("\n\n").collect(), in_sixteens(&quiet)] {
        let is_long = |piece: &&str| numbers_in(piece).len() >= FEWEST_ENTRIES;
        let pieces: Vec<_> = pieces.into_iter().filter(is_long).collect();
        if pieces.len() < 2 {
            continue;
        }
        match (1..=MOST_MATRICES + 1)
            .zip(&pieces)
            .map(|(number, piece)| read(piece, number))
            .collect::<Result<Vec<_>>>()
        {
            Ok(found) if found.len() <= MOST_MATRICES => return Ok(found),
            Ok(_) => {
                let count = pieces.len();
                first_fault.get_or_insert(failed!(
                    "found {count} matrices; paste at most a model, a view and a projection"
                ));
            }
            // One that has lost an entry must not be passed over, leaving the other to be explained alone.
            Err(fault) if pieces.iter().all(is_nearly_a_matrix) => return Err(fault),
            Err(fault) => _ = first_fault.get_or_insert(fault),
        }
    }
    let printed = scan(text).map_err(|fault| first_fault.unwrap_or(fault))?;
    Ok(vec![Piece { label: label_of(&plain), printed }])
}

fn is_nearly_a_matrix(piece: &&str) -> bool {
    label_of(piece).is_some() && (14..=18).contains(&numbers_in(piece).len())
}

fn read(piece: &str, number: usize) -> Result<Piece> {
    let label = label_of(piece);
    let name = label.map_or(format!("matrix {number}"), |label| format!("the {} matrix", label.role.name()));
    Ok(Piece { label, printed: scan(piece).map_err(|fault| fault.at(name))? })
}

/// A comment may name a matrix, but any numbers in it are no part of one.
fn with_only_labels_in_comments(text: &str) -> String {
    let mut labelled = String::new();
    for line in text.lines() {
        let comment =
            ["//", "/*", "#"].iter().filter_map(|mark| line.find(mark)).min().map_or("", |at| &line[at..]);
        let names = words(comment).filter(|&(at, word)| label(word, &comment[at + word.len()..]).is_some());
        labelled.extend(names.take(1).flat_map(|(_, word)| [word, "\n"]));
        labelled.extend([line, "\n"]);
    }
    without_comments(&labelled)
}

/// Each with its place.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    text.split(|c: char| !c.is_ascii_alphanumeric() && !"_-".contains(c)).filter_map(move |word| {
        let start = at;
        at += word.len() + 1;
        word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_').then_some((start, word))
    })
}

fn label(word: &str, after: &str) -> Option<Label> {
    use Role::{Model, Projection, View, ViewProjection};
    let joined = word.to_ascii_lowercase().replace(['_', '-'], "");
    let has = |parts: &[&str]| parts.iter().any(|part| joined.contains(part));
    let is_assigned = after.trim_start_matches(' ').starts_with(['=', ':']);
    let is = |names: &[&str]| is_assigned && names.contains(&word.rsplit('_').next().unwrap_or(word));
    if has(&[
        "cameratoworld",
        "camtoworld",
        "c2w",
        "worldfromcam",
        "worldfromview",
        "viewtoworld",
        "camerapose",
    ]) || has(&["invview", "inverseview", "viewinv", "viewmatrixinv"]) && !has(&["proj"])
        || joined.ends_with("camera")
            && after.starts_with(".matrixWorld")
            && !after.starts_with(".matrixWorldI")
    {
        return Some(Label { role: View, holds_model: false, is_pose: true });
    }
    let (role, holds_model) =
        if has(&["mvp", "wvp", "modelviewproj", "worldviewproj", "clipfrommodel", "clipfromlocal"]) {
            (ViewProjection, true)
        } else if has(&["viewproj", "projview", "projectionview", "fullproj", "clipfromworld", "worldtoclip"])
            || is(&["VP", "PV", "vp"])
        {
            (ViewProjection, false)
        } else if (has(&["proj"]) && joined != "project")
            || has(&["perspective", "ortho", "intrinsic", "clipfrom", "toclip"])
            || is(&["P", "K"])
        {
            (Projection, false)
        } else if has(&["modelview"]) || is(&["MV", "mv"]) {
            (View, true)
        } else if (has(&["view"]) && !has(&["viewport", "preview"]))
            || has(&["lookat", "worldtocam", "fromworld", "extrinsic", "worldinverse", "w2c"])
            || is(&["V"])
        {
            (View, false)
        } else if (has(&["model", "world"]) && !has(&["cam"])) || is(&["M"]) {
            (Model, false)
        } else {
            return None;
        };
    Some(Label { role, holds_model, is_pose: false })
}

/// `text` is ASCII.
fn labels(text: &str) -> impl Iterator<Item = (usize, Label)> {
    words(text).filter_map(|(at, word)| {
        let after = &text[at + word.len()..];
        // "view projection" and "model view" are each one name.
        let next = words(&after[..after.len().min(16)])
            .next()
            .filter(|&(gap, _)| gap == 1 && after.starts_with(' '));
        let pair = next.and_then(|(_, next)| label(&format!("{word}{next}"), ""));
        let is_second = |before: &str| {
            ["view ", "model "].iter().any(|first| before.to_ascii_lowercase().ends_with(first))
        };
        let is_cameras = word == "matrixWorld" && text[..at].ends_with("amera.");
        let own =
            label(word, after).filter(|_| !is_cameras && !is_second(&text[at.saturating_sub(6)..at]))?;
        Some((at, pair.unwrap_or(own)))
    })
}

/// The last before its numbers.
fn label_of(piece: &str) -> Option<Label> {
    let numbers = numbers_in(piece);
    let start = numbers.get(numbers.len().saturating_sub(FEWEST_ENTRIES))?.end;
    labels(&piece[..start]).last().map(|(_, label)| label)
}

/// A label that is repeated, as before each row, begins no new piece.
fn at_labels(text: &str) -> Vec<&str> {
    let mut cuts: Vec<_> = labels(text).collect();
    cuts.dedup_by_key(|&mut (_, label)| label);
    cut(text, cuts.into_iter().map(|(at, _)| at))
}

fn in_sixteens(text: &str) -> Vec<&str> {
    let numbers = numbers_in(text);
    let runs: Vec<_> = numbers.chunk_by(|_, next| !next.starts_run).filter(|run| !run[0].is_factor).collect();
    // Entries come in whole rows, or each with a label of its own.
    let kinds: [fn(usize) -> bool; 3] =
        [|length| length == 1 || length % 4 == 0, |length| length % 4 == 0, |length| length == 1];
    for is_entries in kinds {
        let entries: Vec<_> =
            runs.iter().filter(|run| is_entries(run.len())).flat_map(|run| run.iter()).collect();
        if entries.len() % 16 == 0 && entries.len() > 16 {
            let (all_but_last, _) = entries.split_at(entries.len() - 16);
            return cut(text, all_but_last.chunks(16).map(|matrix| matrix[15].end));
        }
    }
    Vec::new()
}

fn cut(text: &str, places: impl Iterator<Item = usize>) -> Vec<&str> {
    let ends: Vec<_> = std::iter::once(0).chain(places).chain([text.len()]).collect();
    ends.windows(2).map(|ends| &text[ends[0]..ends[1]]).collect()
}

/// Commas are decimal where there is no point, and they never part three numbers in a row.
fn numbers_in(text: &str) -> Vec<Token> {
    let separated = tokenize(text, Comma::Separates);
    let is_whole = |cell: &str| {
        !cell.is_empty() && cell.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_enclosed = |(cell, next): (&str, &str)| {
        is_whole(cell) && next.starts_with(|c: char| c.is_ascii_digit() || c == '-')
    };
    let commas_separate = separated.iter().any(|token| token.has_point)
        || text.split(',').skip(1).zip(text.split(',').skip(2)).any(is_enclosed);
    if commas_separate { separated } else { tokenize(text, Comma::IsDecimal) }
}
