//! Fields that several formats write alike.

use crate::camera::{Intrinsics, Size};
use crate::error::{Result, failed};
use crate::formats::files;
use crate::framing::Record;

impl Record {
    pub(super) fn with_image(self, written: &str) -> Self {
        let path = written.replace('\\', "/");
        let path = path.trim_start_matches("./");
        let stem = files::without_extension(path);
        Self { name: Some(stem.to_owned()).filter(|stem| !stem.is_empty()), image: Some(path.into()), ..self }
    }
}

/// K from nine numbers by rows.
pub fn intrinsics_from_rows(numbers: &[f64]) -> Result<Intrinsics> {
    match *numbers {
        [fx, skew, cx, 0.0, fy, cy, 0.0, 0.0, last] if last == 1.0 || fx == 0.0 => {
            Ok(Intrinsics { fx, fy, cx, cy, skew })
        }
        [_, _, _, _, _, _, _, _, _] => {
            Err(failed!("K is not of the form [fx s cx; 0 fy cy; 0 0 1]; it may be transposed"))
        }
        _ => Err(failed!("K has {} numbers, not 9", numbers.len())),
    }
}

pub fn size_from(width: f64, height: f64) -> Result<Size> {
    if f64::from(width as u32) != width || f64::from(height as u32) != height {
        return Err(failed!("the size {width}x{height} is not in whole pixels"));
    }
    Size::new(width as u32, height as u32)
}
