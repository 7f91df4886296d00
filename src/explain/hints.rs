//! Holds what the user knows beyond the numbers, such as the API and the picture's size.

use serde::Serialize;

use crate::camera::{Api, Size};

/// The order of the sixteen numbers, for a matrix that acts on column vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Listed {
    Rows,
    Columns,
}

impl Listed {
    pub const BOTH: [Self; 2] = [Self::Rows, Self::Columns];

    pub fn name(self) -> &'static str {
        ["rows", "columns"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub from: Option<Api>,
    pub listed: Option<Listed>,
    pub size: Option<Size>,
}
