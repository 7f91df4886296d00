//! A calibration's distortion: which model, and its coefficients under any of their names.

use crate::camera::{Distortion, DistortionModel};
use crate::error::{Result, failed};
use crate::formats::cameras::keys::{Keys, LensFamily, lens_family};
use crate::formats::cameras::{Notes, tree};
use crate::words::quoted;

const LIST_NAMES: [&str; 13] = [
    "distortioncoefficients",
    "distcoeffs",
    "d",
    "distortion",
    "dist",
    "distcoeff",
    "distortioncoeffs",
    "distcoefficients",
    "distortionmatrix",
    "distcoefs",
    "distortionparams",
    "coeffs",
    "kc",
];
/// In OpenCV's order.
const SCALAR_NAMES: [&str; 14] =
    ["k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6", "s1", "s2", "s3", "s4", "taux", "tauy"];
/// The first names nothing but a lens model. The others may name the device.
const MODEL_KEYS: [&str; 15] = [
    "distortionmodel",
    "distortiontype",
    "lensmodel",
    "cameramodel",
    "modeltype",
    "model",
    "lenstype",
    "modelname",
    "projection",
    "projectiontype",
    "projectionmodel",
    "calibrationtype",
    "lens",
    "cameratype",
    "type",
];

pub fn is_fisheye(keys: &Keys, notes: &mut Notes) -> Result<bool> {
    if keys.find(&["xi"], "").is_some() {
        return Err(failed!("the lens model is OpenCV's omnidirectional one, which is not supported"));
    }
    let flag = keys.find(&["fisheyemodel", "isfisheye", "fisheye", "usefisheye"], "");
    let mut is_fisheye = flag.is_some_and(|flag| {
        flag.value == true
            || flag.value.as_str().is_some_and(|text| text.eq_ignore_ascii_case("true"))
            || flag.numbers().is_ok_and(|n| n == [1.0])
    });
    for key_name in MODEL_KEYS {
        let Some((key, name)) = keys.text(key_name) else { continue };
        let may_be_a_device = key_name == "type" || name.contains(|c: char| c == ' ' || c.is_ascii_digit());
        match lens_family(name) {
            Some(LensFamily::Opencv) => {}
            Some(LensFamily::Fisheye) => is_fisheye = true,
            None if key_name != MODEL_KEYS[0] && may_be_a_device => {}
            None if key_name != MODEL_KEYS[0] => notes.warn(
                "unknown lens models",
                format_args!(
                    "{key}: {} is not a lens model that is known, and changes nothing",
                    quoted(name)
                ),
            ),
            _ => return Err(failed!("{key}: the lens model {} is not supported", quoted(name))),
        }
    }
    Ok(is_fisheye)
}

pub fn distortion(keys: &Keys, suffix: &str, is_fisheye: bool) -> Result<Option<Distortion>> {
    let (place, mut coefficients) = match keys.matrix(&LIST_NAMES, suffix) {
        Some(key) if key.value.is_object() && key.value.get("data").is_none() => {
            let inner = Keys::of(key.value);
            let coefficients = from_scalars(&inner, is_fisheye);
            if let Some(other) = inner.unused().next() {
                return Err(failed!(
                    "{}: {} is not one of OpenCV's coefficients",
                    key.written,
                    quoted(other.written)
                ));
            }
            (key.written, coefficients)
        }
        Some(key) if key.value.is_null() => (key.written, Vec::new()),
        Some(key) => (key.written, key.numbers()?),
        None => ("k1", from_parts(keys)?.unwrap_or_else(|| from_scalars(keys, is_fisheye))),
    };
    // ROS's drivers pad a fisheye's four to the usual five.
    if is_fisheye && coefficients.iter().skip(4).all(|&extra| extra == 0.0) {
        coefficients.resize(4, 0.0);
    }
    let model = match coefficients.as_slice() {
        [] => return Ok(None),
        given if is_fisheye => DistortionModel::fisheye(given),
        given => DistortionModel::opencv(given),
    };
    model.and_then(Distortion::new).map_err(|error| error.at(place))
}

/// Empty if there are none.
fn from_scalars(keys: &Keys, is_fisheye: bool) -> Vec<f64> {
    let names: &[&str] = if is_fisheye { &["k1", "k2", "k3", "k4"] } else { &SCALAR_NAMES };
    let given: Vec<_> = names.iter().map(|name| keys.scalar(name)).collect();
    if given.iter().all(Option::is_none) {
        Vec::new()
    } else {
        given.into_iter().map(Option::unwrap_or_default).collect()
    }
}

/// MATLAB keeps the radial and the tangential coefficients apart.
fn from_parts(keys: &Keys) -> Result<Option<Vec<f64>>> {
    let Some(radial) = keys.find(&["radialdistortion"], "") else { return Ok(None) };
    let mut coefficients = vec![0.0; 8];
    let tangential = keys.find(&["tangentialdistortion"], "");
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
