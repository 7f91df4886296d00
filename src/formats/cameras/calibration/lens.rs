//! Reads a calibration's distortion model, and its coefficients under any of their names.

use super::lens_keys::{LensKeys, is_list};
use super::synonyms as names;
use crate::camera::{Distortion, DistortionModel};
use crate::error::{Result, failed};
use crate::formats::cameras::keys::{Key, Keys, LensFamily, is_nothing, lens_family};
use crate::formats::cameras::{Notes, tree};
use crate::words::quoted;

/// `leading` are the numbers that come before the focal lengths in a list of intrinsics.
pub fn distortion(lens: &LensKeys, leading: &[f64], notes: &mut Notes) -> Result<Option<Distortion>> {
    let (family, written) = family(lens, notes)?;
    let (place, mut given) = coefficients(lens, family, written.is_some())?;
    let written = written.unwrap_or_default();
    // MonoGS then leaves its coefficients unused.
    if lens.shared("distorted", |key| key.value == false || key.value == "False").is_some() {
        given.clear();
    }
    let parameter = |name: &str, at: usize| {
        leading
            .get(at)
            .copied()
            .or_else(|| lens.scalar(name))
            .ok_or_else(|| failed!("`{name}` is missing, which the lens model {} needs", quoted(written)))
    };
    let (expected, model) = match family {
        LensFamily::DoubleSphere => {
            (2, Ok(DistortionModel::DoubleSphere([parameter("xi", 0)?, parameter("alpha", 1)?])))
        }
        // The unified model is the enhanced one with a beta of 1.
        LensFamily::Eucm => (
            leading.len().max(1),
            Ok(DistortionModel::Eucm([parameter("alpha", 0)?, parameter("beta", 1).unwrap_or(1.0)])),
        ),
        LensFamily::Mei => (1, DistortionModel::mei(parameter("xi", 0)?, &given)),
        LensFamily::Fisheye => {
            // ROS's drivers pad a fisheye's four to the usual five.
            if given.iter().skip(4).all(|&extra| extra == 0.0) {
                given.resize(4, 0.0);
            }
            (0, DistortionModel::fisheye(&given))
        }
        _ if given.iter().all(|&own| own == 0.0) => (0, DistortionModel::opencv(&[0.0; 4])),
        _ => (0, DistortionModel::opencv(&given)),
    };
    if !leading.is_empty() && leading.len() != expected {
        return Err(failed!(
            "intrinsics: there are {} numbers, but this lens model has {}",
            leading.len() + 4,
            expected + 4
        ));
    }
    if matches!(family, LensFamily::DoubleSphere | LensFamily::Eucm) && given.iter().any(|&own| own != 0.0) {
        return Err(failed!("{place}: this lens model takes no distortion coefficients"));
    }
    model.and_then(Distortion::new).map_err(|error| error.at(place))
}

/// Returns the family, and its name as it is written, if any key gives one.
fn family<'a>(lens: &LensKeys<'_, 'a>, notes: &mut Notes) -> Result<(LensFamily, Option<&'a str>)> {
    let is_set = |flag: &Key| {
        flag.value == true
            || flag.value.as_str().is_some_and(|text| text.eq_ignore_ascii_case("true"))
            || flag.numbers().is_ok_and(|own| own == [1.0])
    };
    // Beside VINS's `model_type`, `fisheye` only turns a mask on.
    let flag = lens
        .shared(names::FISHEYE_FLAG, |_| true)
        .filter(|flag| flag.plain != "fisheye" || !lens.has_key("modeltype"));
    let mut named = Vec::from_iter(
        flag.map(|flag| (if is_set(flag) { LensFamily::Fisheye } else { LensFamily::Opencv }, flag.written)),
    );
    for (key_names, may_be_device) in [(names::MODEL, false), (names::MODEL_OR_DEVICE, true)] {
        for key in key_names.split(' ').filter_map(|name| lens.shared(name, |key| key.value.is_string())) {
            let (written, name) = (key.written, key.value.as_str().unwrap_or_default().trim());
            let is_device = key.plain == "type" || name.contains(|c: char| c == ' ' || c.is_ascii_digit());
            match lens_family(name) {
                Some(LensFamily::Unsupported) => {
                    return Err(failed!("{written}: the lens model {} is not supported", quoted(name)));
                }
                Some(family) => named.push((family, name)),
                None if !may_be_device => {
                    return Err(failed!("{written}: the lens model {} is not supported", quoted(name)));
                }
                None if is_device => {}
                None => notes.warn(
                    "unknown lens models",
                    format_args!(
                        "{written}: {} is not a lens model that is known, and changes nothing",
                        quoted(name)
                    ),
                ),
            }
        }
    }
    let plain = named.first().map(|&(_, name)| name);
    named.retain(|&(family, _)| family != LensFamily::Opencv);
    named.dedup_by_key(|&mut (family, _)| family);
    match named[..] {
        [] if plain.is_none_or(str::is_empty)
            && ["alpha", "beta"].iter().all(|name| lens.scalar(name).is_some()) =>
        {
            Ok((LensFamily::Eucm, Some("alpha")))
        }
        [] if lens.scalar("xi").is_none() => Ok((LensFamily::Opencv, plain)),
        [] => Ok((
            if lens.scalar("alpha").is_some() { LensFamily::DoubleSphere } else { LensFamily::Mei },
            Some("xi"),
        )),
        [(family, name)] => Ok((family, Some(name))),
        [(_, first), (_, second), ..] => {
            Err(failed!("the lens model {} with {} is not supported", quoted(second), quoted(first)))
        }
    }
}

/// Returns them with the key that they are under. There may be none.
fn coefficients<'a>(
    lens: &LensKeys<'_, 'a>,
    family: LensFamily,
    is_named: bool,
) -> Result<(&'a str, Vec<f64>)> {
    if let Some(key) = lens.own(names::COEFFICIENTS, |key| {
        !key.is_scalar() && !key.is_section() && (is_list(key) || !key.value.is_string())
    }) {
        let given = if key.value.is_null() || key.value.is_boolean() { Vec::new() } else { key.numbers()? };
        // Kalibr's four could be of either of its models.
        if !is_named
            && lens.matrix_key().is_some_and(|own| own.numbers().is_ok_and(|own| own.len() == 4))
            && given.len() == 4
            && !is_nothing(key.value)
        {
            return Err(tree::missing("distortion_model"));
        }
        return Ok((key.written, given));
    }
    if let Some(given) = from_parts(lens)? {
        return Ok(("RadialDistortion", given));
    }
    let has = |name| lens.scalar(name).is_some();
    let each: &[&str] = match family {
        // VINS counts from the term that is always 1.
        LensFamily::Fisheye if has("k5") && !has("k1") => &["k2", "k3", "k4", "k5"],
        LensFamily::Fisheye => &["k1 d0", "k2 d1", "k3 d2", "k4 d3"],
        _ if lens.scalar("k4").is_some_and(|k4| k4 != 0.0) && !has("k5") && !has("p1") => {
            return Err(failed!(
                "k1 to k4 alone may be a fisheye's or a pinhole's; add `model: fisheye`, or p1 and p2"
            ));
        }
        _ => &names::EACH_COEFFICIENT,
    };
    let given: Vec<_> = each.iter().map(|name| lens.scalar(name)).collect();
    let is_stray = |key: &&Key| {
        names::COEFFICIENTS.split_whitespace().any(|name| name == key.part)
            && !key.value.is_string()
            && !is_nothing(key.value)
    };
    if let Some(other) = lens.keys.unused().find(is_stray) {
        return Err(failed!("{} is not one of this lens model's coefficients", quoted(other.written)));
    }
    Ok((
        "k1",
        if given.iter().all(Option::is_none) {
            Vec::new()
        } else {
            given.into_iter().map(Option::unwrap_or_default).collect()
        },
    ))
}

/// MATLAB keeps the radial and the tangential coefficients apart.
fn from_parts(lens: &LensKeys) -> Result<Option<Vec<f64>>> {
    let Some(radial) = lens.own("radialdistortion", |_| true) else { return Ok(None) };
    let mut coefficients = vec![0.0; 8];
    let tangential = lens.own("tangentialdistortion", |_| true);
    for (key, places) in [(Some(radial), &[0, 1, 4, 5, 6, 7][..]), (tangential, &[2, 3])] {
        let Some(key) = key else { continue };
        let given = key.numbers()?;
        if given.len() > places.len() {
            return Err(failed!(
                "{}: there are {} coefficients, and {} are known",
                key.written,
                given.len(),
                places.len()
            ));
        }
        for (&place, value) in places.iter().zip(given) {
            coefficients[place] = value;
        }
    }
    Ok(Some(coefficients))
}

/// Coefficients under a name that we do not know must not leave a pinhole.
pub fn check_no_stray_distortion(keys: &Keys) -> Result<()> {
    let is_long = |value| {
        tree::numbers(value).is_ok_and(|numbers| numbers.len() >= 4 && numbers.iter().any(|&n| n != 0.0))
    };
    match keys.unused().find(|key| key.written.to_lowercase().contains("dist") && is_long(key.value)) {
        Some(key) => Err(failed!(
            "{} looks like distortion; rename it to `distortion_coefficients`",
            quoted(key.written)
        )),
        None => Ok(()),
    }
}
