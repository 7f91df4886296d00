//! Recognises the components of vectors and quaternions in a table's column names.

use std::collections::BTreeMap;

/// A column that is one component of something.
pub struct Component {
    /// The other words of its name: `t` for `tx`, and `field pose position` for `field.pose.position.x`.
    pub stem: String,
    /// 0 to 3, for x, y, z and w.
    pub axis: usize,
}

/// In lower case, and without units.
pub fn words(name: &str) -> Vec<String> {
    const UNITS: [&str; 8] = ["m", "mm", "cm", "ft", "s", "ms", "ns", "metres"];
    let before_unit = name.split('[').next().unwrap_or_default().to_lowercase();
    let mut words: Vec<_> = before_unit
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect();
    if words.len() > 1 {
        words.pop_if(|last| UNITS.contains(&last.as_str()));
    }
    words
}

pub fn component(name: &str) -> Option<Component> {
    let mut words = words(name);
    // The last that fits: in `w_RS_S_x`, w is the angular velocity.
    let (place, (prefix, axis)) =
        words.iter().enumerate().rev().find_map(|(place, word)| Some((place, split_axis(word)?)))?;
    words[place] = prefix;
    words.retain(|word| !word.is_empty());
    Some(Component { stem: words.join(" "), axis })
}

fn split_axis(word: &str) -> Option<(String, usize)> {
    const PREFIXES: [&str; 9] =
        ["pos", "position", "trans", "translation", "location", "quat", "quaternion", "rot", "rotation"];
    let (prefix, axis) = match word {
        // A quaternion numbered from 0 has its scalar first.
        "q0" => ("q", 3),
        "q1" | "q2" | "q3" | "t1" | "t2" | "t3" => (&word[..1], usize::from(word.as_bytes()[1] - b'1')),
        "east" | "easting" => ("", 0),
        "north" | "northing" => ("", 1),
        "height" | "elevation" => ("", 2),
        _ => {
            let axis = "xyzw".find(word.chars().next_back()?)?;
            (&word[..word.len() - 1], axis)
        }
    };
    (prefix.len() <= 1 || PREFIXES.contains(&prefix)).then(|| (prefix.to_owned(), axis))
}

/// For each stem, the first column of each of its axes.
fn groups(header: &[&str]) -> BTreeMap<String, [Option<usize>; 4]> {
    let mut groups: BTreeMap<String, [Option<usize>; 4]> = BTreeMap::new();
    // A picture's `height` gives way to a `z`.
    let mut columns: Vec<_> = header.iter().enumerate().collect();
    columns.sort_by_key(|(_, name)| name.eq_ignore_ascii_case("height"));
    for (place, name) in columns {
        if let Some(Component { stem, axis }) = component(name) {
            groups.entry(stem).or_default()[axis].get_or_insert(place);
        }
    }
    groups
}

/// The columns of x, y, z and w, if exactly one thing has all four.
pub fn quaternion(header: &[&str]) -> Option<[usize; 4]> {
    let mut whole =
        groups(header).into_iter().filter_map(|(stem, [x, y, z, w])| Some((stem, [x?, y?, z?, w?])));
    // Bare, they may be a position and the start of a quaternion.
    let (_, columns) = whole.find(|(stem, _)| !stem.is_empty())?;
    whole.next().is_none().then_some(columns)
}

/// The columns of x, y and z, if one thing is more plainly a position than any other.
pub fn position(header: &[&str]) -> Option<[usize; 3]> {
    let rank = |stem: &str| {
        let has_word =
            |starts: &[&str]| stem.split(' ').any(|word| starts.iter().any(|start| word.starts_with(start)));
        let has_letter = |letters: &[&str]| stem.split(' ').any(|word| letters.contains(&word));
        if has_word(&["vel", "acc", "ang", "gyr", "norm", "std", "sigma", "err", "grav"]) {
            None
        } else if matches!(stem, "" | "t") {
            Some(0)
        } else if has_letter(&["t", "p", "pos"]) || has_word(&["position", "trans", "loc", "point"]) {
            Some(1)
        } else {
            (has_letter(&["c"]) || has_word(&["pose", "cam", "cent", "world"])).then_some(2)
        }
    };
    let vectors =
        groups(header).into_iter().filter(|(stem, columns)| columns[3].is_none() || stem.is_empty());
    let mut ranked: Vec<_> =
        vectors.filter_map(|(stem, [x, y, z, _])| Some((rank(&stem)?, [x?, y?, z?]))).collect();
    ranked.sort();
    match ranked[..] {
        [(best, _), (next, _), ..] if best == next => None,
        _ => ranked.first().map(|&(_, columns)| columns),
    }
}
