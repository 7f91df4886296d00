//! Works out which column of a table holds which part of a pose.

use glam::{DMat4, DVec3, DVec4};

use crate::camera::affine_from_rows;
use crate::error::{Result, failed};
use crate::formats::cameras::fields::rigid;
use crate::formats::{headers, table};
use crate::framing::QuaternionOrder;
use crate::words::quoted;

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
        let position = headers::position(header);
        let form = match position.zip(headers::quaternion(header)) {
            Some((position, quaternion)) => Form::Quaternion(position, quaternion),
            None => Form::Matrix(matrix_columns(header, position)?),
        };
        let mut columns =
            Self { name: None, form, width: header.iter().rposition(|cell| !cell.is_empty())? + 1 };
        // Of eight columns, the one left over is the name, whatever it is called.
        let left_over = (0..8).find(|place| columns.width == 8 && !columns.places().contains(place));
        columns.name =
            name_column(header).or(left_over).filter(|&place| !table::is_index_column(header[place]));
        Some(columns)
    }

    /// For eight columns under a line of prose, by the order in which it mentions the axes.
    pub fn by_mention(first: usize, words: &[&str]) -> Option<Self> {
        let pieces =
            words.iter().flat_map(|word| word.split(|c: char| c.is_whitespace() || "(),;<>".contains(c)));
        let is_a_direction =
            |piece: &&str| piece.len() > 3 && !piece.contains(['x', 'y', 'z', 'w', 'X', 'Y', 'Z', 'W']);
        let mentioned: Vec<_> =
            pieces.filter(|piece| !is_a_direction(piece)).filter_map(headers::component).collect();
        let order: String = mentioned.iter().map(|component| ['x', 'y', 'z', 'w'][component.axis]).collect();
        let (position, quaternion) = match order.as_str() {
            "xyzxyzw" | "xyzw" => ([1, 2, 3], [4, 5, 6, 7]),
            "xyzwxyz" if mentioned[0].stem == mentioned[3].stem && mentioned[3].stem != mentioned[4].stem => {
                ([5, 6, 7], [1, 2, 3, 4])
            }
            "xyzwxyz" | "wxyz" => ([1, 2, 3], [5, 6, 7, 4]),
            "wxyzxyz" => ([5, 6, 7], [2, 3, 4, 1]),
            _ => return None,
        };
        let form = Form::Quaternion(position.map(|at| first + at), quaternion.map(|at| first + at));
        Some(Self { name: Some(first), form, width: first + 8 })
    }

    /// The columns that hold the pose.
    pub fn places(&self) -> Vec<usize> {
        match &self.form {
            Form::Quaternion(position, quaternion) => position.iter().chain(quaternion).copied().collect(),
            Form::Matrix(entries) => entries.clone(),
        }
    }

    pub fn quaternion_order(&self) -> Option<QuaternionOrder> {
        let Form::Quaternion(_, [x, .., w]) = self.form else { return None };
        Some(if w < x { QuaternionOrder::Wxyz } else { QuaternionOrder::Xyzw })
    }

    /// Camera to world; `None` if any part of it is missing or not finite.
    pub fn matrix(&self, cells: &[&str]) -> Result<Option<DMat4>> {
        let places = self.places();
        if places.iter().any(|&place| place >= cells.len()) {
            return Err(failed!("the line has {} values, but the first has {}", cells.len(), self.width));
        }
        let numbers = table::values(cells, places.into_iter())?;
        // Some trackers write zeros for a pose that they lost.
        if !numbers.iter().all(|number| number.is_finite())
            || numbers[3..].iter().all(|&number| number == 0.0)
        {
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

/// `m00` to `m33`, or `r11` to `r33` with a position: 12 or 16 columns, by rows.
fn matrix_columns(header: &[&str], position: Option<[usize; 3]>) -> Option<Vec<usize>> {
    let entry_of = |name: &&str| match *headers::words(name).concat().as_bytes() {
        [.., letter, row, column] if letter.is_ascii_alphabetic() => {
            Some([row, column].map(|digit| usize::from(digit.wrapping_sub(b'0'))))
        }
        _ => None,
    };
    let entries: Vec<_> = header.iter().map(entry_of).collect();
    let find = |entry: [usize; 2]| entries.iter().position(|&own| own == Some(entry));
    let base = usize::from(find([0, 0]).is_none());
    let column_of = |at: usize| {
        let of_position = position.filter(|_| at % 4 == 3).and_then(|position| position.get(at / 4).copied());
        find([base + at / 4, base + at % 4]).or(of_position)
    };
    (0..16).map(column_of).collect::<Option<_>>().or_else(|| (0..12).map(column_of).collect())
}

fn name_column(header: &[&str]) -> Option<usize> {
    let names: Vec<String> = header.iter().map(|name| headers::words(name).concat()).collect();
    let is_an_image = |name: &String| {
        name.contains("file") || ["name", "image", "imagename", "imagepath", "path"].contains(&name.as_str())
    };
    let is_a_time = |name: &String| {
        name.contains("time") || name.contains("stamp") || ["t", "ts", "sec", "secs"].contains(&name.as_str())
    };
    names.iter().position(is_an_image).or_else(|| names.iter().position(is_a_time))
}

/// Why a header that names no whole pose cannot be passed over, if it cannot.
pub fn misleading(header: &[&str]) -> Option<String> {
    const ANGLES: [&str; 8] = ["roll", "pitch", "yaw", "euler", "omega", "kappa", "heading", "rvec"];
    if let Some(name) =
        header.iter().find(|name| ANGLES.iter().any(|angle| name.to_lowercase().contains(angle)))
    {
        return Some(format!(
            "the column {} is part of a rotation that is not read; give qx, qy, qz and qw, or a matrix",
            quoted(name)
        ));
    }
    let is_w = |name: &&&str| headers::component(name).is_some_and(|component| component.axis == 3);
    let name = header.split_last()?.1.iter().find(is_w)?;
    Some(format!(
        "the column {} is not last, and the others are not clear; name them tx, ty, tz, qx, qy, qz",
        quoted(name)
    ))
}
