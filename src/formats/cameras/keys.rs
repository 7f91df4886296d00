//! Looks up a calibration's keys by any of their spellings, and warns of keys that were never read.

use std::cell::Cell;

use serde_json::Value;

use super::{Notes, tree};
use crate::error::Result;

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
const HARMLESS_STEMS: [&str; 18] = [
    "mask",
    "error",
    "distance",
    "extrinsicparameters",
    "rvecs",
    "tvecs",
    "vectors",
    "matrices",
    "board",
    "estimate",
    "purpose",
    "perview",
    "pattern",
    "numradial",
    "mindist",
    "posegraph",
    "topic",
    "viewer",
];

pub struct Keys<'a>(Vec<Key<'a>>);

pub struct Key<'a> {
    pub written: &'a str,
    pub value: &'a Value,
    /// This is in lower case, without spaces, points, hyphens or underscores.
    pub plain: String,
    /// This is the plain name of the part that it lies in, such as `distortion`, if it lies in one.
    pub part: String,
    is_used: Cell<bool>,
}

impl Key<'_> {
    pub fn numbers(&self) -> Result<Vec<f64>> {
        tree::numbers(self.value).map_err(|error| error.at(self.written))
    }

    /// `k1` and `p1` are coefficients in one file, and a stereo pair's matrices in another.
    pub fn is_scalar(&self) -> bool {
        self.numbers().is_ok_and(|numbers| numbers.len() == 1)
    }

    /// Says whether it holds named values, and is no matrix.
    pub fn is_section(&self) -> bool {
        self.value.is_object() && self.value.get("data").is_none() && self.value.get("dt").is_none()
    }

    pub fn mark_used(&self) {
        self.is_used.set(true);
    }
}

impl<'a> Keys<'a> {
    pub fn of(parent: &'a Value) -> Self {
        let key = |(written, value): (&'a String, &'a Value)| Key {
            written,
            value,
            plain: written.to_lowercase().replace(['_', '-', ' ', '.'], ""),
            part: String::new(),
            is_used: Cell::new(false),
        };
        Self(parent.as_object().into_iter().flatten().map(key).collect())
    }

    /// Adds the keys of each section whose name `is_part` accepts, in place of the section.
    pub fn with_parts(self, is_part: impl Fn(&str) -> bool) -> Self {
        let (parts, mut own): (Vec<_>, Vec<_>) =
            self.0.into_iter().partition(|key| key.is_section() && is_part(&key.plain));
        for part in parts {
            own.extend(Self::of(part.value).0.into_iter().map(|key| Key { part: part.plain.clone(), ..key }));
        }
        Self(own)
    }

    pub fn all(&self) -> &[Key<'a>] {
        &self.0
    }

    /// Returns the keys that have any of `names` with `tag` before or after it, in the order of the names.
    pub fn named<'k>(&'k self, names: &str, tag: &str) -> impl Iterator<Item = &'k Key<'a>> {
        let is_named = move |plain: &str, name: &str| {
            let after_camera = plain.strip_prefix("camera").and_then(|rest| rest.strip_prefix(tag));
            let untagged =
                [plain.strip_prefix(tag), plain.strip_suffix(tag), after_camera.filter(|_| tag.len() > 1)];
            untagged.into_iter().flatten().any(|own| {
                own.strip_suffix(name).is_some_and(|before| ["", "cam", "camera"].contains(&before))
            })
        };
        let has_name = move |key: &Key, name: &str| {
            is_named(&key.plain, name)
                || (!key.part.is_empty() && is_named(&[&*key.part, &key.plain].concat(), name))
        };
        names.split_whitespace().flat_map(move |name| self.0.iter().filter(move |key| has_name(key, name)))
    }

    pub fn unused(&self) -> impl Iterator<Item = &Key<'a>> {
        self.0.iter().filter(|key| !key.is_used.get())
    }

    /// For a reader that has asked for the `read` ones by their exact names.
    pub fn warn_of_all_but(&self, read: &str, notes: &mut Notes) {
        self.named(read, "").for_each(Key::mark_used);
        self.warn_of_unused(notes);
    }

    pub fn warn_of_unused(&self, notes: &mut Notes) {
        for key in self.unused().filter(|key| may_move_pixels(key)) {
            notes.warn_of_unread_key(key.written);
        }
    }
}

fn may_move_pixels(key: &Key) -> bool {
    let has_any = |stems: &[&str]| stems.iter().any(|stem| key.plain.contains(stem));
    let is_like_coefficients = key.numbers().is_ok_and(|numbers| {
        (4..=14).contains(&numbers.len())
            && numbers.iter().all(|number| number.abs() < 100.0)
            && numbers.iter().any(|number| number.fract() != 0.0)
    });
    let is_a_coefficient = matches!(key.plain.as_bytes(), [b'k' | b'p' | b's', b'0'..=b'9'] | b"t");
    let names_a_lens = !has_any(&["name", "frame", "path", "file", "topic"])
        && key.value.as_str().is_some_and(names_another_lens);
    let holds_one = key.value.get("data").is_none() && Keys::of(key.value).unused().any(may_move_pixels);
    let is_telling =
        has_any(&TELLING_STEMS) || is_like_coefficients || is_a_coefficient || names_a_lens || holds_one;
    is_telling && !has_any(&HARMLESS_STEMS) && !is_nothing(key.value)
}

pub fn is_nothing(value: &Value) -> bool {
    match value {
        Value::Null | Value::Bool(false) => true,
        Value::Object(fields) if !fields.contains_key("data") => fields.values().all(is_nothing),
        _ => tree::numbers(value).is_ok_and(|numbers| numbers.iter().all(|&number| number == 0.0)),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum LensFamily {
    Opencv,
    Fisheye,
    DoubleSphere,
    Eucm,
    Mei,
    Unsupported,
}

/// By whole words, or two run together, since a device's name may stand where a model's does.
pub fn lens_family(name: &str) -> Option<LensFamily> {
    const UNSUPPORTED: &str = "spherical inverse modified fov atan ftheta prismfisheye fisheye624 equirectangular division scaramuzza \
                               ocam polyfisheye orthographic";
    const FISHEYE: &str =
        "fisheye equi equidistant kannala kannalabrandt kannalabrandt4 kannalabrandt8 kb4 kb8";
    const OPENCV: &str = "plumbbob rational radtan radtan8 radialtangential rectified radial brown brownconrady pinhole opencv perspective none standard";
    let name = name.replace("Camera", " ").replace("Pinhole", " pinhole ").to_lowercase();
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let pairs: Vec<_> = words.windows(2).map(<[&str]>::concat).collect();
    let is_among = |known: &str| {
        known.split(' ').any(|known| words.contains(&known) || pairs.iter().any(|pair| pair == known))
    };
    let families = [
        (UNSUPPORTED, LensFamily::Unsupported),
        ("ds doublesphere", LensFamily::DoubleSphere),
        ("eucm ucm extendedunified", LensFamily::Eucm),
        ("omni omnidir omnidirectional mei unifiedprojection", LensFamily::Mei),
        (FISHEYE, LensFamily::Fisheye),
        (OPENCV, LensFamily::Opencv),
    ];
    let named = families.into_iter().find(|(known, _)| is_among(known)).map(|(_, family)| family);
    named.or(words.is_empty().then_some(LensFamily::Opencv))
}

/// Whether `name` is that of a lens model other than OpenCV's plain one.
pub fn names_another_lens(name: &str) -> bool {
    lens_family(name).is_some_and(|family| family != LensFamily::Opencv)
}
