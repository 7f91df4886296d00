//! Which column of a table holds which part of a pose.

use glam::{DMat4, DVec3, DVec4};

use super::rigid;
use crate::camera::affine_from_rows;
use crate::error::{Result, failed};
use crate::formats::table;
use crate::words::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Time,
    Name,
    Position(usize),
    /// 0 to 3 for x, y, z and w.
    Quaternion(usize),
    /// A matrix's row and column, as the header numbers them.
    Entry(usize, usize),
    /// Of a rotation that is not read.
    Angle,
    Other,
}

pub struct Columns {
    pub name: Option<usize>,
    form: Form,
    pub width: usize,
}

enum Form {
    /// Position, and then x, y, z and w.
    Quaternion([usize; 3], [usize; 4]),
    /// 12 or 16 entries, by rows.
    Matrix(Vec<usize>),
}

impl Columns {
    /// For a table whose header says nothing. The pose is the `count` columns from `first` on.
    pub fn by_position(first: usize, count: usize) -> Result<Self> {
        let (name, form) = match count {
            8 => (
                Some(first),
                Form::Quaternion([1, 2, 3].map(|at| first + at), [4, 5, 6, 7].map(|at| first + at)),
            ),
            12 | 16 => (None, Form::Matrix((first..first + count).collect())),
            _ => {
                return Err(failed!(
                    "the line has {count} numbers; a pose has 8 (time tx ty tz qx qy qz qw), or 12 or 16, unless a header names the columns"
                ));
            }
        };
        Ok(Self { name, form, width: first + count })
    }

    /// `None` if the header does not name every part of a pose.
    pub fn by_name(header: &[&str]) -> Option<Self> {
        let roles: Vec<Role> = header.iter().map(|cell| role_of(cell)).collect();
        let find = |role: Role| roles.iter().position(|&own| own == role);
        let all = |role: fn(usize) -> Role, count: usize| {
            (0..count).map(|at| find(role(at))).collect::<Option<Vec<_>>>()
        };
        let position = all(Role::Position, 3);
        let form = if let Some((position, quaternion)) = position.clone().zip(all(Role::Quaternion, 4)) {
            Form::Quaternion(position.try_into().ok()?, quaternion.try_into().ok()?)
        } else {
            let base = usize::from(find(Role::Entry(0, 0)).is_none());
            let entry = |at: usize| {
                let of_position = position
                    .as_ref()
                    .filter(|_| at % 4 == 3)
                    .and_then(|position| position.get(at / 4).copied());
                find(Role::Entry(base + at / 4, base + at % 4)).or(of_position)
            };
            Form::Matrix((0..16).map(entry).collect::<Option<_>>().or_else(|| (0..12).map(entry).collect())?)
        };

        let name = find(Role::Name).or(find(Role::Time));
        Some(Self { name, form, width: header.iter().rposition(|cell| !cell.is_empty())? + 1 })
    }

    pub fn format(&self) -> &'static str {
        if matches!(self.form, Form::Quaternion(..)) { "tum" } else { "matrices" }
    }

    /// Camera to world; `None` if any part of it is missing or not finite.
    pub fn matrix(&self, cells: &[&str]) -> Result<Option<DMat4>> {
        let places: Vec<usize> = match &self.form {
            Form::Quaternion(position, quaternion) => position.iter().chain(quaternion).copied().collect(),
            Form::Matrix(entries) => entries.clone(),
        };
        if places.iter().any(|&place| place >= cells.len()) {
            return Err(failed!("the line has {} values, but the first has {}", cells.len(), self.width));
        }
        let numbers = table::values(cells, places.into_iter())?;
        if !numbers.iter().all(|number| number.is_finite()) {
            return Ok(None);
        }
        match self.form {
            Form::Quaternion(..) => {
                rigid(DVec4::from_slice(&numbers[3..]), DVec3::from_slice(&numbers)).map(Some)
            }
            Form::Matrix(_) => affine_from_rows(&numbers).map(Some),
        }
    }
}

/// Why a header that [`Columns::by_name`] passed over cannot be passed over in silence, if it cannot.
pub fn misleading(header: &[&str]) -> Option<String> {
    let named = |wanted: fn(Role) -> bool| header.iter().position(|cell| wanted(role_of(cell)));
    if let Some(place) = named(|role| role == Role::Angle) {
        return Some(format!(
            "the column {} is part of a rotation that is not read; give qx, qy, qz and qw, or a matrix",
            quoted(header[place])
        ));
    }
    let place = named(|role| role == Role::Quaternion(3)).filter(|&place| place + 1 < header.len())?;
    Some(format!(
        "the column {} is not last, and the others are not known; name them tx, ty, tz, qx, qy, qz",
        quoted(header[place])
    ))
}

/// By the words in a name, as in `tx`, `q_RS_w []` and `field.pose.position.x`.
fn role_of(name: &str) -> Role {
    let name = name.split(['[', '(']).next().unwrap_or_default().to_lowercase();
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.concat();
    let has_any = |stems: &[&str]| stems.iter().any(|stem| joined.contains(stem));
    if let [.., row @ b'0'..=b'4', column @ b'0'..=b'4'] = joined.as_bytes()
        && !joined[..joined.len() - 2].contains(|c: char| c.is_ascii_digit())
        && joined.len() > 2
    {
        return Role::Entry((row - b'0').into(), (column - b'0').into());
    }
    if has_any(&["roll", "pitch", "yaw", "euler", "omega", "kappa", "heading", "rvec"]) {
        return Role::Angle;
    }
    // A quaternion numbered from 0 has its scalar first.
    if let Some(number) = ["q1", "q2", "q3", "q0"].iter().position(|numbered| *numbered == joined) {
        return Role::Quaternion(number);
    }
    let axis = |word: &str| ["x", "y", "z", "w"].iter().position(|axis| *axis == word);
    let (stem, last) = joined.split_at(joined.floor_char_boundary(joined.len().saturating_sub(1)));
    let first_word = words.first().copied().unwrap_or_default();
    let is_rotation =
        matches!(stem, "q" | "r" | "o") || first_word == "q" || has_any(&["quat", "orient", "rot"]);
    let is_position = matches!(stem, "" | "t" | "p" | "c")
        || matches!(first_word, "p" | "t")
        || has_any(&["pos", "trans", "loc"]);
    match axis(last) {
        Some(axis) if is_rotation || joined == "w" => Role::Quaternion(axis),
        Some(axis @ 0..3) if is_position => Role::Position(axis),
        _ if has_any(&["time", "stamp"]) || matches!(joined.as_str(), "t" | "ts" | "sec" | "secs") => {
            Role::Time
        }
        _ if has_any(&["filename", "filepath"])
            || matches!(joined.as_str(), "name" | "image" | "imagename" | "file") =>
        {
            Role::Name
        }
        _ => Role::Other,
    }
}
