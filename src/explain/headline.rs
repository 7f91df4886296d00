//! Describes a camera in one sentence.

use super::estimate::Estimate;
use super::{Reading, Vision, engines};
use crate::camera::{Handedness, ImagePlane, Intrinsics, Kind, Size};
use crate::words::rounded;

pub fn of(reading: Option<&Reading>, vision: Option<Vision>, size: Option<Size>) -> Option<String> {
    if let Some(reading) = reading {
        return Some(format!(
            "{}: {}, {}.",
            convention_of(reading),
            lens_of(reading.shape.image_plane),
            planes_of(reading)
        ));
    }
    let vision = vision?;
    let what =
        if vision.pose.is_some() { "Intrinsics and a pose, as K[R|t]" } else { "Intrinsics, as OpenCV's K" };
    Some(match vision.intrinsics(size) {
        Some(k) => format!("{what}: {}.", intrinsics_of(k)),
        None => format!("{what}, in fractions of the picture: {}.", intrinsics_of(vision.k)),
    })
}

pub fn convention_of(reading: &Reading) -> String {
    let hand = if reading.convention.handedness == Handedness::Right { "Right" } else { "Left" };
    let kind =
        if reading.shape.image_plane.kind() == Kind::Perspective { "perspective" } else { "orthographic" };
    let name = engines::of(reading).map_or(String::new(), |(name, _)| format!(" ({name})"));
    format!("{hand}-handed {kind}, {}{name}", reading.convention.describe_clip_space())
}

pub fn lens_of(image_plane: ImagePlane) -> String {
    const SCREENS: [(u8, u8); 11] =
        [(1, 1), (4, 3), (3, 2), (5, 4), (16, 9), (16, 10), (2, 1), (21, 9), (32, 9), (9, 16), (3, 4)];
    let fits = |&(width, height): &(u8, u8)| {
        (image_plane.aspect() * f64::from(height) / f64::from(width) - 1.0).abs() < 1e-3
    };
    let shape = SCREENS
        .into_iter()
        .find(fits)
        .map_or(format!("aspect {}", rounded(image_plane.aspect(), 4)), |(width, height)| {
            format!("{width}:{height}")
        });
    match image_plane.kind() {
        Kind::Perspective => format!("{}° vertical, {shape}", rounded(image_plane.fovy().to_degrees(), 4)),
        Kind::Orthographic => {
            format!("{} high, {shape}", rounded(2.0 * image_plane.sides().half().y.abs(), 4))
        }
    }
}

pub fn planes_of(reading: &Reading) -> String {
    let describe = |plane: Estimate| {
        let about =
            if plane.tolerance() > 0.05 * plane.value.abs() && !plane.contains(0.0) { "about " } else { "" };
        format!("{about}{}", rounded(plane.roundest().0, 6))
    };
    let far = match reading.far {
        far if !reading.may_be_infinite() => describe(far),
        // Past here, f32 cannot tell a far plane from none.
        far if far.value.is_infinite() && far.low > 3e6 * reading.near.value => "infinite".into(),
        far => format!("is at least {} and may be infinite", rounded(far.low, 4)),
    };
    format!("near {}, far {far}", describe(reading.near))
}

pub fn intrinsics_of(k: Intrinsics) -> String {
    let [fx, fy, cx, cy, skew] = [k.fx, k.fy, k.cx, k.cy, k.skew].map(|value| rounded(value, 6));
    format!(
        "fx {fx}, fy {fy}, cx {cx}, cy {cy}{}",
        if k.skew == 0.0 { String::new() } else { format!(", skew {skew}") }
    )
}
