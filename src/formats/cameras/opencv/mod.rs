//! OpenCV's calibration files, and those that grew out of them: ROS's, MATLAB's, and people's own.

pub mod ini;
mod lens;
mod rig;
mod ros;
#[cfg(feature = "cli")]
pub mod write;

use glam::{DMat3, DVec2};
use serde_json::Value;

use super::Notes;
use super::fields::{intrinsics_from_rows, size_from};
use super::keys::Keys;
use crate::camera::{Intrinsics, Size};
use crate::error::{Result, failed};
use crate::framing::{Calibration, Record};

// OpenCV fixes no names. These may end in a suffix.
const K_NAMES: [&str; 7] = ["cameramatrix", "k", "m", "intrinsicmatrix", "intrinsics", "mtx", "cameramat"];
const SUFFIXES: [&str; 5] = ["", "1", "2", "left", "right"];
/// A topic's echo takes turns among no more cameras than this.
const MOST_INTERLEAVED: usize = 16;

/// Each document is one message of a topic, or the whole file.
pub fn read(documents: &[Value], notes: &mut Notes) -> Result<(&'static str, Vec<Option<Record>>)> {
    let (mut format, mut calibrations, mut names) = ("opencv", Vec::new(), Vec::new());
    for document in documents {
        let keys = Keys::of(document);
        format = format_of(&keys);
        let seen = calibrations.len().saturating_sub(MOST_INTERLEAVED)..calibrations.len();
        for (suffix, calibration) in read_document(&keys, format == "matlab", notes)? {
            if !calibrations[seen.clone()].contains(&calibration) {
                calibrations.push(calibration);
                names.push(
                    document["camera_name"].as_str().or(Some(suffix).filter(|suffix| !suffix.is_empty())),
                );
            }
        }
    }
    if calibrations.is_empty() {
        return Err(failed!(
            "no camera matrix was found, and this is no other format of cameras that is read"
        ));
    }
    ros::join_pair(&mut calibrations);
    let record = |(calibration, name): (_, Option<&str>)| Record {
        lens_name: name.map(Into::into),
        ..Record::new(calibration, None)
    };
    let records = calibrations.into_iter().zip(names).map(record).collect();
    Ok((format, rig::placed(records, &documents[0])?.into_iter().map(Some).collect()))
}

pub fn read_ini(source: &str, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    read(&ini::documents(source)?, notes).map(|(_, records)| records)
}

fn format_of(keys: &Keys) -> &'static str {
    // By its exact spelling: `radial_distortion` is someone's own file, with OpenCV's pixels.
    if keys.unused().any(|key| key.written == "RadialDistortion") {
        "matlab"
    } else if keys.find(&["distortionmodel", "cameraname"], "").is_some()
        && keys.matrix(&["projectionmatrix", "p"], "").is_some()
    {
        "ros"
    } else {
        "opencv"
    }
}

fn read_document(
    keys: &Keys,
    is_matlab: bool,
    notes: &mut Notes,
) -> Result<Vec<(&'static str, Calibration)>> {
    let mut calibrations = Vec::new();
    for suffix in SUFFIXES {
        let Some((key, intrinsics)) = intrinsics(keys, suffix, is_matlab)? else { continue };
        let distortion = lens::distortion(keys, suffix, lens::is_fisheye(keys, notes)?)?;
        let size = size(keys, intrinsics, is_matlab, notes)?;
        // MATLAB's pixels count from 1.
        let mut calibration =
            Calibration::new(intrinsics, if is_matlab { 1.0 } else { 0.0 }, size, distortion)
                .map_err(|error| error.at(key))?;
        calibration.rectified =
            ros::rectification(keys, suffix).map(|outcome| outcome.map_err(|error| error.to_string()));
        ros::apply_window(keys, &mut calibration)?;
        calibrations.push((suffix, calibration));
    }
    if calibrations.iter().any(|(_, calibration)| calibration.distortion.is_none()) {
        lens::check_no_stray_distortion(keys)?;
    }
    keys.warn_of_all_but(if calibrations.len() == 2 { &["imagenames", "t"] } else { &["imagenames"] }, notes);
    Ok(calibrations)
}

/// With the key that it is under.
fn intrinsics<'a>(keys: &Keys<'a>, suffix: &str, is_matlab: bool) -> Result<Option<(&'a str, Intrinsics)>> {
    if let Some(key) = keys.matrix(&K_NAMES, suffix) {
        let mut rows = key.numbers()?;
        // MATLAB's older `IntrinsicMatrix` is for row vectors.
        if is_matlab && rows.len() == 9 && rows[6] != 0.0 {
            rows = DMat3::from_cols_slice(&rows).transpose().to_cols_array().into();
        }
        return Ok(Some((key.written, intrinsics_from_rows(&rows).map_err(|error| error.at(key.written))?)));
    }
    if !suffix.is_empty() || SUFFIXES.iter().any(|other| keys.matrix(&K_NAMES, other).is_some()) {
        return Ok(None);
    }
    let scalars = [
        keys.scalar("fx"),
        keys.scalar("fy"),
        keys.scalar("cx").or(keys.scalar("ppx")),
        keys.scalar("cy").or(keys.scalar("ppy")),
    ];
    if let [Some(fx), Some(fy), Some(cx), Some(cy)] = scalars {
        return Ok(Some(("fx", Intrinsics { fx, fy, cx, cy, skew: keys.scalar("skew").unwrap_or(0.0) })));
    }
    let parts = keys.find(&["focallength"], "").zip(keys.find(&["principalpoint"], ""));
    let Some((focal, centre)) = parts.filter(|_| is_matlab) else { return Ok(None) };
    let (&[fx, fy], &[cx, cy]) = (focal.numbers()?.as_slice(), centre.numbers()?.as_slice()) else {
        return Err(failed!("{} and {} must have two numbers each", focal.written, centre.written));
    };
    Ok(Some((focal.written, Intrinsics { fx, fy, cx, cy, skew: keys.scalar("skew").unwrap_or(0.0) })))
}

fn size(keys: &Keys, k: Intrinsics, is_matlab: bool, notes: &mut Notes) -> Result<Option<Size>> {
    if let Some(size) = size_by_sides(keys) {
        return size.map(Some);
    }
    let names = [
        "imagesize",
        "resolution",
        "cameraresolution",
        "imgsize",
        "framesize",
        "imageshape",
        "imgshape",
        "size",
    ];
    let Some(key) = keys.matrix(&names, "") else { return Ok(None) };
    if let Some(size) = size_by_sides(&Keys::of(key.value)) {
        return size.map(Some);
    }
    let Some(&[first, second]) = key.numbers()?.first_chunk() else { return Ok(None) };
    // MATLAB's sizes and NumPy's shapes have the rows first.
    let size = if is_matlab || key.plain.ends_with("shape") {
        size_from(second, first)
    } else {
        size_from(first, second)
    }?;
    let miss = |width: u32, height: u32| {
        DVec2::new(k.cx, k.cy).distance(DVec2::new(width.into(), height.into()) / 2.0)
    };
    if 4.0 * miss(size.height(), size.width()) < miss(size.width(), size.height()) {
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

fn size_by_sides(keys: &Keys) -> Option<Result<Size>> {
    let side = |names: [&str; 4]| names.into_iter().find_map(|name| keys.scalar(name));
    let (width, height) = side(["imagewidth", "width", "imgwidth", "w"]).zip(side([
        "imageheight",
        "height",
        "imgheight",
        "h",
    ]))?;
    Some(size_from(width, height))
}
