//! Finds the numbers in pasted text, and leaves out digits that belong to something else.

/// A number as it was written.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub value: f64,
    /// Places after the point, with the exponent counted in.
    pub decimals: i32,
    pub significant_digits: i32,
    pub has_point: bool,
    /// Words or labels come between this and the number before it.
    pub starts_run: bool,
    /// MATLAB's shared factor: `1.0e+03 *`.
    pub is_factor: bool,
    /// Where in the text it ends.
    pub end: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comma {
    Separates,
    IsDecimal,
}

/// Plain ASCII for what web pages and terminals dress up.
pub fn normalize(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(c) = characters.next() {
        match c {
            '\x1b' => drop(characters.by_ref().find(char::is_ascii_alphabetic)),
            '\u{2212}' | '\u{2010}'..='\u{2015}' | '\u{ff0d}' => plain.push('-'),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {}
            '∞' => plain.push_str("inf"),
            '\r' | '\n' => plain.push('\n'),
            _ if c.is_alphabetic() && !c.is_ascii() => plain.push('z'),
            _ if c.is_ascii_graphic() => plain.push(c),
            _ => plain.push(' '),
        }
    }
    plain
}

/// Drops `//`, `/* */` and `#` comments.
pub fn without_comments(text: &str) -> String {
    let mut pieces = text.split("/*");
    let first = pieces.next().unwrap_or_default();
    let outside_blocks: Vec<_> = std::iter::once(first)
        .chain(pieces.map(|piece| piece.split_once("*/").map_or(piece, |(_, after)| after)))
        .collect();
    let uncommented =
        |line: &str| crate::words::without_comment(line.split("//").next().unwrap_or(line)).to_owned();
    outside_blocks.join(" ").lines().map(uncommented).collect::<Vec<_>>().join("\n")
}

/// `text` has been through [`normalize`].
pub fn tokenize(text: &str, comma: Comma) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut at, mut starts_run, mut last_word) = (0, true, "");
    // A heading such as "frame 120", or a labelled row, does not run on into the next line.
    let (mut line_has_words, mut numbers_since_word) = (false, 0);
    while at < text.len() {
        let (before, rest) = text.split_at(at);
        let found = literal(rest, comma)
            .filter(|_| !rest.starts_with(['-', '+']) || !before.ends_with(is_word_character));
        let length = if let Some((token, length)) = found {
            let after = &rest[length..];
            if goes_on(after) {
                // A time, a date, a version, `4x4`.
                starts_run = true;
                length
                    + after
                        .find(|c: char| !is_word_character(c) && !":./-+".contains(c))
                        .unwrap_or(after.len())
            } else {
                if is_label(before, after, last_word) {
                    starts_run = true;
                } else {
                    let is_factor = after
                        .trim_start_matches(' ')
                        .strip_prefix('*')
                        .is_some_and(|tail| tail.starts_with(['\n', ' ']));
                    tokens.push(Token { starts_run, is_factor, end: at + length, ..token });
                    (starts_run, numbers_since_word) = (is_factor, numbers_since_word + 1);
                }
                length
            }
        } else if rest.starts_with(is_word_character) {
            last_word = &rest[..rest.find(|c| !is_word_character(c)).unwrap_or(rest.len())];
            (starts_run, line_has_words, numbers_since_word) = (true, true, 0);
            last_word.len()
        } else {
            if rest.starts_with('\n') {
                starts_run |= line_has_words
                    && matches!(numbers_since_word, 0..=2 | 4)
                    && !before.trim_end_matches(' ').ends_with(',');
                line_has_words = false;
            }
            starts_run |= rest.starts_with([':', '=', '<', '>']);
            1
        };
        at += length;
    }
    tokens
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Whether what looked like a number is only the start of something longer.
fn goes_on(after: &str) -> bool {
    match after.as_bytes() {
        [b':' | b'/' | b'.', b'0'..=b'9', ..] => true,
        // 2024-01-02, but not Fortran's 1.0-0.5.
        [b'-', b'0'..=b'9', b'0'..=b'9', next, ..] if !next.is_ascii_digit() && *next != b'.' => true,
        _ => after.starts_with(is_word_character),
    }
}

/// `row 0:`, `m[16]`, `(1234)`, `[f32; 16]` and `#7` count or index; they are not entries.
fn is_label(before: &str, after: &str, last_word: &str) -> bool {
    let near = |text: &str| text.len().saturating_sub(64);
    let (before, after) =
        (before[near(before)..].trim_end_matches(' '), after[..after.len().min(64)].trim_start_matches(' '));
    let is_cast =
        ["float", "double", "f32", "f64"].iter().any(|name| last_word.to_ascii_lowercase().starts_with(name))
            && !last_word.contains("rray")
            && before.strip_suffix('(').is_some_and(|head| head.ends_with(last_word));
    let is_alone = before.ends_with(['[', '(']) && after.starts_with([']', ')']);
    let is_length =
        before.strip_suffix(';').is_some_and(|head| head.ends_with("f32") || head.ends_with("f64"))
            && after.starts_with(']');
    (is_alone && !is_cast) || is_length || after.starts_with([':', '=']) || before.ends_with('#')
}

/// The number that `text` begins with, and its length with any suffix.
fn literal(text: &str, comma: Comma) -> Option<(Token, usize)> {
    let digits_at = |at: usize| text[at..].bytes().take_while(u8::is_ascii_digit).count();
    let begins = |at: usize, word: &&str| crate::words::starts_with_ignoring_case(&text[at..], word);
    let sign = usize::from(text.starts_with(['-', '+']));
    let mut token = Token {
        value: 0.0,
        decimals: 0,
        significant_digits: 0,
        has_point: false,
        starts_run: false,
        is_factor: false,
        end: 0,
    };

    if let Some(word) = ["infinity", "inf", "nan(ind)", "nan", "1.#inf", "1.#ind", "1.#qnan"]
        .iter()
        .find(|word| begins(sign, word))
    {
        let end = sign + word.len() + digits_at(sign + word.len());
        let infinity = if text.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY };
        token.value = if word.contains("inf") { infinity } else { f64::NAN };
        return (!text[end..].starts_with(is_word_character)).then_some((token, end));
    }
    let whole = digits_at(sign);
    let mut end = sign + whole;
    token.has_point = text[end..].starts_with('.');
    if token.has_point
        || (comma == Comma::IsDecimal && whole > 0 && text[end..].starts_with(',') && digits_at(end + 1) > 0)
    {
        token.decimals = digits_at(end + 1) as i32;
        end += 1 + token.decimals as usize;
    }
    if whole == 0 && token.decimals == 0 {
        return None;
    }
    token.significant_digits =
        text[sign..end].bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0').count() as i32;
    if text[end..].starts_with(['e', 'E']) {
        let start = end + 1 + usize::from(text[end + 1..].starts_with(['-', '+']));
        if let Ok(exponent) = text[end + 1..start + digits_at(start)].parse::<i16>() {
            (token.decimals, end) = (token.decimals - i32::from(exponent), start + digits_at(start));
        }
    }
    token.value = text[..end].replace(',', ".").parse().ok()?;
    let suffix =
        ["_f32", "_f64", "f32", "f64", "f0", "lf", "f", "d", "h"].iter().find(|suffix| begins(end, suffix));
    Some((token, end + suffix.map_or(0, |suffix| suffix.len())))
}
