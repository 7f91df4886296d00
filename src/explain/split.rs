//! Cuts a text that holds several matrices into one piece for each, and reads their names.

use super::estimate::Estimate;
use super::names::Name;
use super::noise::without_noise;
use super::scan::{Printed, check_length, scan};
use super::tokens::{Comma, Token, normalize, tokenize, without_comments};
use crate::error::{Result, failed};

const MOST_MATRICES: usize = 64;
/// A K has this many. Fewer numbers under a name belong to the text round the matrices.
const FEWEST_ENTRIES: usize = 9;
/// A longer run of words is a sentence, and a longer word is no name.
const MOST_WORDS_IN_A_NAME: usize = 5;
const LONGEST_NAME: usize = 120;

pub struct Piece {
    pub name: Name,
    pub printed: Printed,
}

/// Returns the matrices in the order of the text. One that has no name is called by its number.
pub fn matrices(text: &str) -> Result<Vec<Piece>> {
    check_length(text)?;
    let plain = with_only_names_in_comments(&normalize(text));
    let (mut pieces, mut first_fault, mut has_lost_one) = (Vec::new(), None, false);
    for named in at_names(&plain).into_iter().filter(is_long) {
        match in_matrices(named) {
            Ok(found) => pieces.extend(found),
            Err(fault) => {
                // One that has lost an entry must not be passed over, leaving the others to be explained alone.
                let name = name_of(named);
                has_lost_one |= name.has_meaning() && numbers_in(&without_noise(named)).len() >= 14;
                first_fault.get_or_insert(if name.text.is_empty() { fault } else { fault.at(name.text) });
            }
        }
        if pieces.len() > MOST_MATRICES {
            return Err(failed!("found over {MOST_MATRICES} matrices; paste those of one frame"));
        }
    }
    match first_fault {
        Some(fault) if has_lost_one && !pieces.is_empty() => return Err(fault),
        fault if pieces.len() < 2 => {
            let printed = scan(text)
                .or_else(|own| pieces.pop().map(|only| only.printed).ok_or(fault.unwrap_or(own)))?;
            pieces = vec![Piece { name: name_of(&plain), printed }];
        }
        _ => {}
    }
    for (index, piece) in pieces.iter_mut().enumerate().filter(|(_, piece)| piece.name.text.is_empty()) {
        piece.name.text = format!("matrix {}", index + 1);
    }
    sharpen_whole_numbers(&mut pieces);
    Ok(pieces)
}

/// A printer that drops trailing zeros writes `1.0` beside another matrix's `0.9742786`, and means both as exactly.
fn sharpen_whole_numbers(pieces: &mut [Piece]) {
    let finest = pieces
        .iter()
        .flat_map(|piece| &piece.printed.entries)
        .map(|entry| entry.tolerance())
        .filter(|&own| own > 0.0)
        .fold(1.0, f64::min);
    for entries in pieces.iter_mut().map(|piece| &mut piece.printed.entries) {
        if finest < 1e-4 && entries.iter().all(|entry| entry.tolerance() > 4e-3) {
            for entry in entries.iter_mut().filter(|entry| entry.value.fract() == 0.0) {
                *entry = Estimate::around(entry.value, 1e-5 * entry.value.abs().max(1.0));
            }
        }
    }
}

fn is_long(piece: &&str) -> bool {
    numbers_in(piece).len() >= FEWEST_ENTRIES
}

/// Reads the text from one known name to the next. It may hold more matrices, whose names mean nothing or are missing.
fn in_matrices(text: &str) -> Result<Vec<Piece>> {
    let read = |piece: &str| Ok(Piece { name: name_of(piece), printed: scan(piece)? });
    let quiet = without_noise(text);
    let labelled = at_labels(text);
    // A label may also part one matrix from the numbers of something else.
    let fewest = if labelled.len() > 1 && scan(text).is_err() { 1 } else { 2 };
    for (parts, fewest) in [
        (text.split("\n\n").collect(), 2),
        (text.lines().collect(), 2),
        (in_sixteens(&quiet), 2),
        (labelled, fewest),
    ] {
        let parts: Vec<_> = parts.into_iter().filter(is_long).take(MOST_MATRICES + 1).collect();
        if parts.len() >= fewest
            && let Ok(mut found) = parts.into_iter().map(read).collect::<Result<Vec<_>>>()
        {
            // A heading may stand apart from its matrix.
            if found[0].name.text.is_empty() || name_of(text).has_meaning() {
                found[0].name = name_of(text);
            }
            return Ok(found);
        }
    }
    read(text).map(|only| vec![only])
}

/// A comment may name a matrix, but any numbers in it are no part of one.
fn with_only_names_in_comments(text: &str) -> String {
    let mut named = String::new();
    for line in text.lines() {
        let start = ["//", "/*", "#"].iter().filter_map(|mark| line.find(mark)).min().unwrap_or(line.len());
        let (code, comment) = line.split_at(start);
        let is_named = |text| phrases(text).find(|(_, name)| name.has_meaning());
        if let Some((_, name)) = is_named(comment).filter(|_| is_named(code).is_none()) {
            named.extend([&name.text, "\n"]);
        }
        named.extend([line, "\n"]);
    }
    without_comments(&named)
}

/// Returns each run of words on one line, such as `left eye projection` or `lights[2].viewProj`, with its place.
fn phrases(text: &str) -> impl Iterator<Item = (usize, Name)> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    let is_letter =
        move |at: usize| bytes.get(at).is_some_and(|byte| byte.is_ascii_alphabetic() || *byte == b'_');
    let is_digit = move |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    std::iter::from_fn(move || {
        let start = (at..bytes.len())
            .find(|&at| is_letter(at) && (at == 0 || !(is_digit(at - 1) || is_letter(at - 1))))?;
        at = start;
        loop {
            let digits = (at + 1..).take_while(|&at| is_digit(at)).count();
            at += match bytes[at..] {
                _ if is_letter(at) || is_digit(at) => 1,
                [b' ' | b'.' | b'-', ..] if is_letter(at + 1) => 1,
                [b'-', b'>', ..] if is_letter(at + 2) => 2,
                [b'[', ..] if digits > 0 && bytes.get(at + 1 + digits) == Some(&b']') => digits + 2,
                _ => break,
            };
        }
        let command =
            ["p ", "po ", "print "].iter().find_map(|command| text[start..at].strip_prefix(command));
        let words: Vec<_> =
            command.unwrap_or(&text[start..at]).split(' ').filter(|word| !is_type(word)).collect();
        let is_name =
            words.len() <= MOST_WORDS_IN_A_NAME && at - start <= LONGEST_NAME && !words.contains(&"and");
        // A single letter is a name only where something is assigned to it, or where it is asked for at a prompt.
        let is_assigned = text[at..].trim_start_matches([' ', '"']).starts_with(['=', ':', '\n']);
        let is_name = is_name && (is_assigned || words.last().is_some_and(|word| word.len() > 1));
        Some((start, if is_name { Name::parse(&words.join(" ")) } else { Name::default() }))
    })
}

/// Says whether a word is a type or a keyword, or a printer's own word for part of a matrix.
fn is_type(word: &str) -> bool {
    let stem = word
        .trim_start_matches('_')
        .split(|c: char| !c.is_ascii_alphabetic())
        .next()
        .unwrap_or(word)
        .to_ascii_lowercase();
    let is_sized = word.contains(|c: char| c.is_ascii_digit()) && !word.contains('.');
    (is_sized && ["mat", "dmat", "matrix", "float", "double", "vec", "affine", "xmfloat", "simd", "m", "r", "row", "col", "column", "f", "e", "out", "in", ""].contains(&&*stem))
        || "the a in _m const let var auto uniform new array tensor dtype device cuda mps grad_fn requires_grad glm xmmatrix fmatrix x_axis y_axis z_axis w_axis translation elements value row col column x y z w o inf nan"
            .split(' ')
            .any(|known| known.eq_ignore_ascii_case(word))
}

/// Returns the last name with a meaning that comes before the piece's entries, or else the first that is assigned to.
fn name_of(piece: &str) -> Name {
    let numbers = numbers_in(piece);
    let end = numbers
        .chunk_by(|_, next| !next.starts_run)
        .find(|run| run.len() >= 3)
        .map_or(piece.len(), |run| run[0].end);
    let names: Vec<_> = phrases(&piece[..end]).filter(|(_, name)| !name.text.is_empty()).collect();
    let meaningful =
        names.iter().filter(|(_, name)| name.has_meaning()).max_by_key(|(_, name)| name.text.len() > 1);
    let is_assigned = |(at, name): &&(usize, Name)| {
        let after = piece[*at..].split_once(&name.text).map_or("", |(_, after)| after);
        after.trim_start_matches([' ', '"']).starts_with(['=', ':'])
            && !after.starts_with("::")
            && name.text.len() > 1
    };
    let is_heading = |(at, name): &&(usize, Name)| {
        piece[..*at].trim().is_empty()
            && piece[*at..].strip_prefix(&name.text).is_some_and(|after| {
                after.starts_with(['\t', '\n', '(']) && !name.text.contains(' ') && !after.starts_with("((")
            })
    };
    let name = meaningful
        .or_else(|| names.iter().rfind(is_assigned))
        .or_else(|| names.first().filter(is_heading))
        .map(|(_, name)| name.clone())
        .unwrap_or_default();
    // Where each row repeats the name, its last index is the row's.
    match (stem(&name.text), name.has_meaning()) {
        (own, true) if own != name.text && piece.matches(own).count() > 2 => Name::parse(own),
        _ => name,
    }
}

/// Returns a name without the indices or the field that pick one row or entry of its matrix.
fn stem(mut name: &str) -> &str {
    if let Some((before, _)) = name
        .rsplit_once('.')
        .filter(|(before, field)| Name::parse(before).has_meaning() && !Name::parse(field).has_meaning())
    {
        return before;
    }
    for _ in 0..2 {
        name =
            name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map_or(name, |(before, _)| before);
    }
    name
}

/// Cuts before each name that has a meaning. A name that is repeated, as before each row, begins no new piece until
/// its matrix is whole.
fn at_names(text: &str) -> Vec<&str> {
    let (mut cuts, mut last, mut count, mut counted_to) = (Vec::new(), String::new(), 0, 0);
    for (at, name) in phrases(text).filter(|(_, name)| {
        name.has_meaning() || (name.text.contains('.') && Name::parse(stem(&name.text)).has_meaning())
    }) {
        count += numbers_in(&without_noise(&text[counted_to..at])).len();
        counted_to = at;
        let is_container = name.text.len() == 1 && count < FEWEST_ENTRIES && !cuts.is_empty();
        if !is_container
            && (stem(&name.text) != last
                || count >= 16
                || (count >= FEWEST_ENTRIES
                    && cuts.last().is_some_and(|&cut| text[cut..at].matches(&last).count() == 1)))
        {
            cuts.push(at);
            (last, count) = (stem(&name.text).into(), 0);
        }
    }
    cut(text, cuts.into_iter())
}

/// Cuts before each line that begins with another name than the line before it, whatever that name means.
fn at_labels(text: &str) -> Vec<&str> {
    let (mut cuts, mut last, mut start) = (Vec::new(), String::new(), 0);
    for line in text.split_inclusive('\n') {
        let is_first = |(at, _): &(usize, Name)| !line[..*at].contains(|c: char| c.is_ascii_digit());
        let label = phrases(line).next().filter(is_first).map(|(_, name)| name.text).unwrap_or_default();
        let is_part_of_last = !last.is_empty()
            && label.strip_prefix(&last).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']));
        if !label.is_empty() && !is_part_of_last {
            cuts.push(start);
            last = stem(&label).into();
        }
        start += line.len();
    }
    cut(text, cuts.into_iter())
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
