//! Reads a lens's focal lengths, principal point and size, in any of their forms.

use glam::{DMat3, DVec2};
use serde_json::Value;

use super::lens_keys::{LensKeys, is_list};
use super::synonyms as names;
use crate::camera::{Intrinsics, Size};
use crate::error::{Result, failed};
use crate::formats::cameras::fields::{intrinsics_from_rows, size_from};
use crate::formats::cameras::keys::{Key, Keys};
use crate::formats::cameras::{Notes, tree};

/// Returns them with the numbers that come before them in a list, which belong to a wide lens's model.
pub fn read(lens: &LensKeys, is_matlab: bool) -> Result<(Intrinsics, Vec<f64>)> {
    let Some(key) = lens.matrix_key() else { return Ok((from_parts(lens)?, Vec::new())) };
    key.mark_used();
    from_list(key.numbers()?, key, is_matlab).map_err(|error| error.at(key.written))
}

pub fn check_in_pixels(k: Intrinsics) -> Result<()> {
    if k.fx < 20.0 && k.cx > 0.0 && k.fx > 0.0 && (k.cx.max(k.cy) < 1.0 || k.cx > 100.0 * k.fx) {
        return Err(failed!(
            "a focal length of {} is not in pixels; it may be in millimetres, or in fractions of the picture",
            k.fx
        ));
    }
    Ok(())
}

fn from_list(mut numbers: Vec<f64>, key: &Key, is_matlab: bool) -> Result<(Intrinsics, Vec<f64>)> {
    match numbers[..] {
        [ref leading @ .., fx, fy, cx, cy] if leading.len() <= 2 && !key.plain.contains("mat") => {
            return Ok((Intrinsics { fx, fy, cx, cy, skew: 0.0 }, leading.into()));
        }
        [a, b, c, 0.0, d, e, f, 0.0, g, h, i, 0.0, 0.0, 0.0, 0.0, 1.0] => {
            numbers = vec![a, b, c, d, e, f, g, h, i]
        }
        // MATLAB's older `IntrinsicMatrix` is for row vectors.
        [_, _, _, _, _, _, cx, _, _] if is_matlab && cx != 0.0 => {
            numbers = DMat3::from_cols_slice(&numbers).transpose().to_cols_array().into()
        }
        _ => {}
    }
    Ok((intrinsics_from_rows(&numbers)?, Vec::new()))
}

fn from_parts(lens: &LensKeys) -> Result<Intrinsics> {
    let pair = |names| {
        lens.own(names, |key| !key.is_section()).map(Key::numbers).transpose().map(Option::unwrap_or_default)
    };
    let part = |own: &str, both, axis: usize| {
        if let Some(key) = lens.own(own, |key| !key.is_section()) {
            return tree::exactly(&key.numbers()?)
                .map(|[number]| number)
                .map_err(|error| error.at(key.written));
        }
        let numbers = pair(both)?;
        let missing = || {
            tree::missing(
                &lens.first_key().map_or("", |key| key.written).replace("fy", "fx").replace("fx", &own[..2]),
            )
        };
        numbers.get(axis).or(numbers.first().filter(|_| both == names::FOCAL)).copied().ok_or_else(missing)
    };
    Ok(Intrinsics {
        fx: part(names::FX, names::FOCAL, 0)?,
        fy: part(names::FY, names::FOCAL, 1)?,
        cx: part(names::CX, names::CENTRE, 0)?,
        cy: part(names::CY, names::CENTRE, 1)?,
        skew: lens.scalar(names::SKEW).unwrap_or(0.0),
    })
}

/// `index` is the lens's place in a list, where `keys` are those beside that list.
pub fn size(
    keys: &LensKeys,
    index: Option<usize>,
    k: Intrinsics,
    is_matlab: bool,
    notes: &mut Notes,
) -> Result<Option<Size>> {
    if let Some((width, height)) = keys.shared_scalar(names::WIDTH).zip(keys.shared_scalar(names::HEIGHT)) {
        return size_from(width, height).map(Some);
    }
    let Some(key) = keys.shared(names::SIZE, is_list) else { return Ok(None) };
    let listed =
        index.and_then(|index| key.value.get(index)).filter(|own| !own.is_number()).unwrap_or(key.value);
    let Some(&[first, second]) = tree::numbers(listed).map_err(|error| error.at(key.written))?.first_chunk()
    else {
        return Ok(None);
    };
    // MATLAB's sizes and NumPy's shapes have the rows first.
    let size = if is_matlab || key.plain.ends_with("shape") {
        size_from(second, first)
    } else {
        size_from(first, second)
    }?;
    let miss = |middle: DVec2| DVec2::new(k.cx, k.cy).distance(middle);
    if 4.0 * miss(DVec2::new(size.as_vec().y, size.as_vec().x) / 2.0) < miss(size.as_vec() / 2.0) {
        let key = key.written;
        notes.warn(
            "sizes that may be swapped",
            format_args!(
                "{key} is read as {size}, but the principal point fits its two numbers the other way round"
            ),
        );
    }
    Ok(Some(size))
}

/// Returns an object's keys, with those of its parts, such as `distortion_parameters`.
pub fn keys_of(object: &Value) -> Keys<'_> {
    let is_part = |plain: &str| {
        let mut all = names::PARTS.iter().flat_map(|names| names.split_whitespace());
        all.any(|name| plain.strip_suffix(name).is_some_and(|before| ["", "cam", "camera"].contains(&before)))
    };
    Keys::of(object).with_parts(is_part)
}
