//! A calibration's keys, found by any of their spellings. Those never asked for are warned of.

use std::cell::Cell;

use serde_json::Value;

use crate::error::Result;
use crate::formats::cameras::{Notes, tree};
use crate::words::quoted;

/// A key with one of these in it is about where pixels fall.
const TELLING_STEMS: [&str; 20] = [
    "dist",
    "coef",
    "radial",
    "tangent",
    "skew",
    "binning",
    "crop",
    "roi",
    "flip",
    "mirror",
    "rotat",
    "orient",
    "extrinsic",
    "pose",
    "transl",
    "rvec",
    "tvec",
    "decimat",
    "downs",
    "fisheye",
];
/// Unless it has one of these: they describe the chessboard, or how the fit went.
const HARMLESS_STEMS: [&str; 10] = [
    "error",
    "distance",
    "extrinsicparameters",
    "rvecs",
    "tvecs",
    "vectors",
    "board",
    "estimate",
    "purpose",
    "numradial",
];

pub struct Keys<'a>(Vec<Key<'a>>);

pub struct Key<'a> {
    pub written: &'a str,
    pub value: &'a Value,
    /// In lower case, without spaces, hyphens or underscores.
    plain: String,
    is_used: Cell<bool>,
}

impl Key<'_> {
    pub fn numbers(&self) -> Result<Vec<f64>> {
        tree::numbers(self.value).map_err(|error| error.at(self.written))
    }

    /// `k1` and `p1` are coefficients in one file, and a stereo pair's matrices in another.
    fn is_scalar(&self) -> bool {
        self.numbers().is_ok_and(|numbers| numbers.len() == 1)
    }
}

impl<'a> Keys<'a> {
    pub fn of(parent: &'a Value) -> Self {
        let key = |(written, value): (&'a String, &'a Value)| Key {
            written,
            value,
            plain: written.to_lowercase().replace(['_', '-', ' '], ""),
            is_used: Cell::new(false),
        };
        Self(parent.as_object().into_iter().flatten().map(key).collect())
    }

    /// The first of `names` that is there with `suffix` after it.
    pub fn find(&self, names: &[&str], suffix: &str) -> Option<&Key<'a>> {
        self.find_if(names, suffix, |_| true)
    }

    pub fn matrix(&self, names: &[&str], suffix: &str) -> Option<&Key<'a>> {
        self.find_if(names, suffix, |key| !key.is_scalar())
    }

    pub fn scalar(&self, name: &str) -> Option<f64> {
        self.find_if(&[name], "", |key| key.is_scalar())?.numbers().ok()?.pop()
    }

    fn find_if(&self, names: &[&str], suffix: &str, fits: impl Fn(&Key) -> bool) -> Option<&Key<'a>> {
        let named =
            |name: &&str| self.0.iter().find(|key| key.plain.strip_suffix(suffix) == Some(name) && fits(key));
        names.iter().find_map(named).inspect(|key| key.is_used.set(true))
    }

    pub fn unused(&self) -> impl Iterator<Item = &Key<'a>> {
        self.0.iter().filter(|key| !key.is_used.get())
    }

    pub fn warn_of_unused(&self, notes: &mut Notes) {
        for key in self.unused().filter(|key| may_move_pixels(key)) {
            notes.warn(
                "keys that are not read",
                format_args!("{} is not read, though it may change where pixels fall", quoted(key.written)),
            );
        }
    }
}

fn may_move_pixels(key: &Key) -> bool {
    let has_any = |stems: &[&str]| stems.iter().any(|stem| key.plain.contains(stem));
    let is_like_coefficients = key.numbers().is_ok_and(|numbers| {
        (2..=14).contains(&numbers.len())
            && numbers.iter().all(|number| number.abs() < 100.0)
            && numbers.iter().any(|number| number.fract() != 0.0)
    });
    let is_a_coefficient = matches!(key.plain.as_bytes(), [b'k' | b'p' | b's', b'0'..=b'9']);
    (has_any(&TELLING_STEMS) || is_like_coefficients || is_a_coefficient)
        && !has_any(&HARMLESS_STEMS)
        && !is_nothing(key.value)
}

fn is_nothing(value: &Value) -> bool {
    match value {
        Value::Null | Value::Bool(false) => true,
        Value::Object(fields) if !fields.contains_key("data") => fields.values().all(is_nothing),
        _ => tree::numbers(value).is_ok_and(|numbers| numbers.iter().all(|&number| number == 0.0)),
    }
}
