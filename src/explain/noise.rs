//! Removes the indices and offsets that debuggers and pandas print beside a matrix's entries.

/// `text` has been through [`normalize`](super::tokens::normalize).
pub fn without_noise(text: &str) -> String {
    let plain = without_template_arguments(&with_repeats_written_out(
        &without_table_labels(text).unwrap_or_else(|| text.to_owned()),
    ));
    // Visual Studio sums a value up in a line that it cuts short, and then lists it in full.
    let lines =
        plain.lines().filter(|line| !line.contains("...")).map(without_address).map(without_byte_offset);
    without_aliases(&lines.collect::<Vec<_>>().join("\n"))
}

/// pandas numbers a table's columns from 0, and usually its rows.
fn without_table_labels(text: &str) -> Option<String> {
    let cells = |line| str::split(line, [' ', ',']).filter(|cell| !cell.is_empty()).collect::<Vec<_>>();
    let mut lines = text.lines().map(cells).filter(|cells| !cells.is_empty());
    let header =
        lines.next().filter(|header| header == &["0", "1", "2"] || header == &["0", "1", "2", "3"])?;
    let unlabelled = |(index, row): (usize, Vec<&str>)| match row.len().checked_sub(header.len())? {
        0 => Some(row.join(" ")),
        1 if row[0] == index.to_string() => Some(row[1..].join(" ")),
        _ => None,
    };
    let rows: Vec<_> = lines.enumerate().map(unlabelled).collect::<Option<_>>()?;
    (rows.len() >= header.len()).then(|| rows.join("\n"))
}

/// gdb's `0x7ffe10 <K+16>:` before each line of memory.
fn without_address(line: &str) -> &str {
    line.split_once(':').filter(|(address, _)| address.starts_with("0x")).map_or(line, |(_, values)| values)
}

/// gdb's `0 <repeats 11 times>`.
fn with_repeats_written_out(text: &str) -> String {
    let mut pieces = text.split(" <repeats ");
    let mut written = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (count, rest) = piece.split_once(" times>").unwrap_or(("1", piece));
        let value = written.rsplit(|c: char| " {,".contains(c)).next().unwrap_or_default();
        let again = format!(", {}", &value[..value.len().min(32)]);
        written += &again.repeat(count.parse::<usize>().unwrap_or(1).clamp(1, 16) - 1);
        written += rest;
    }
    written
}

/// `mat<4,4,float,0>`.
fn without_template_arguments(text: &str) -> String {
    let (mut kept, mut level) = (String::new(), 0);
    for c in text.chars() {
        match c {
            '<' if level > 0 || kept.ends_with(|before: char| before.is_ascii_alphabetic()) => level += 1,
            '>' if level > 0 => level -= 1,
            '\n' => {
                level = 0;
                kept.push(c);
            }
            _ if level == 0 => kept.push(c),
            _ => {}
        }
    }
    kept
}

/// RenderDoc's rows end in an offset and a type: `… 0.00 16 float4`.
fn without_byte_offset(line: &str) -> &str {
    let Some(at) =
        line.to_ascii_lowercase().rfind("float").filter(|&at| line[at + 5..].starts_with(['2', '3', '4']))
    else {
        return line;
    };
    let before_type = line[..at].trim_end_matches([' ', ',']);
    let before_offset = before_type.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_offset = before_offset.ends_with("\",")
        || (before_offset.ends_with(' ') && !before_offset.trim_end().ends_with(','));
    if is_offset { before_offset } else { line }
}

/// GLM's components are unions: `x = 1, r = 1, s = 1` is one number.
fn without_aliases(text: &str) -> String {
    let is_separator = |c: char| !c.is_ascii_alphanumeric() && !"._+-#".contains(c);
    let (mut kept, mut last_number, mut follows_alias) = (String::new(), "", false);
    for piece in text.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        let is_number = word.parse::<f64>().is_ok();
        let is_repeat = is_number && follows_alias && word == last_number;
        kept += if is_repeat { &piece[word.len()..] } else { piece };
        if is_number {
            last_number = word;
        }
        if !word.is_empty() {
            follows_alias = matches!(word, "r" | "g" | "b" | "a" | "s" | "t" | "p" | "q");
        }
    }
    kept
}
