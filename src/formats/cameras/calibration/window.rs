//! Applies the keys that crop or scale the picture that a lens was calibrated on.

use glam::DVec2;

use super::lens_keys::{LensKeys, is_list};
use crate::camera::Intrinsics;
use crate::error::{Result, failed};
use crate::formats::cameras::fields::size_from;
use crate::formats::cameras::keys::{Key, Keys};
use crate::formats::cameras::{Notes, tree};
use crate::framing::{Calibration, Focus};

/// Applies each as the program that has the key does. None of them keeps the pixels' corners in place.
pub fn apply(lens: &LensKeys, calibration: &mut Calibration, notes: &mut Notes) -> Result<()> {
    // ROS's image_geometry takes the region, and then divides by the binning.
    if let Some(key) = lens.shared("roi", |key| key.is_section()) {
        let region = Keys::of(key.value);
        let sides =
            ["xoffset", "yoffset", "width", "height"].map(|name| LensKeys::untagged(&region).scalar(name));
        if let [Some(x), Some(y), Some(width @ 1.0..), Some(height @ 1.0..)] = sides {
            calibration.size = Some(size_from(width, height).map_err(|error| error.at("roi"))?);
            shift(calibration, DVec2::new(x, y), DVec2::ONE);
        }
    }
    // OpenCV's own `roi` lists the valid part of the undistorted picture, and crops nothing.
    lens.shared("roi", is_list);
    let binning =
        DVec2::from(["binningx", "binningy"].map(|name| lens.shared_scalar(name).unwrap_or(0.0).max(1.0)));
    shrink(calibration, binning, "the binning")?;

    let whole = calibration.size;
    // vikit, which SVO and FAST-LIVO use, is detected from its `cam_model`.
    let is_vikit = lens.has_key("cammodel");
    if let Some(factor) = lens.shared_scalar(if is_vikit { "imagescale scale" } else { "imagescale" }) {
        shrink(calibration, DVec2::splat(factor.recip()), "the scale")?;
    }
    // NICE-SLAM resizes to its `crop_size`, which has the rows first, and then cuts the edges off. Its height is `H`.
    // SplaTAM's files have the same keys beside an `image_height`, and it applies neither.
    let crop = |name: &str| lens.shared(name, |key| lens.has_key("h") && key.numbers().is_ok());
    if let Some((key, size)) = crop("cropsize").zip(calibration.size) {
        let [height, width] = tree::exactly(&key.numbers()?).map_err(|error| error.at(key.written))?;
        shrink(calibration, size.as_vec() / DVec2::new(width, height), key.written)?;
    }
    if let Some((key, size)) = crop("cropedge").zip(calibration.size) {
        let [edge] = tree::exactly(&key.numbers()?).map_err(|error| error.at(key.written))?;
        let sides = size.as_vec() - 2.0 * edge;
        calibration.size = Some(size_from(sides.x, sides.y).map_err(|error| error.at("crop_edge"))?);
        shift(calibration, DVec2::splat(edge), DVec2::ONE);
    }
    if let Some((whole, size)) = whole.zip(calibration.size).filter(|(whole, size)| whole != size) {
        notes.warn(
            "scaled lenses",
            format_args!(
                "the file scales or crops its {whole} picture to {size}, and the lens is that of the result"
            ),
        );
    }
    // A large `scale` is that of the depth images.
    let resizes = |key: &Key| {
        key.numbers()
            .is_ok_and(|own| matches!(own[..], [factor] if factor != 1.0 && factor > 0.0 && factor < 50.0))
    };
    match lens.shared(if is_vikit { "" } else { "scale resize resizefactor downscale downsample" }, resizes) {
        Some(key) => Err(failed!(
            "{}: it is not known how this resizes the picture; remove it, and give ‹size›",
            key.written
        )),
        None => Ok(()),
    }
}

fn shrink(calibration: &mut Calibration, by: DVec2, what: &str) -> Result<()> {
    if let Some(size) = calibration.size {
        let sides = (size.as_vec() / by + 1e-9).floor();
        calibration.size =
            Some(size_from(sides.x, sides.y).map_err(|_| failed!("{what} leaves no pixels of {size}"))?);
    }
    shift(calibration, DVec2::ZERO, by);
    Ok(())
}

/// Subtracts `offset` from pixels, and then divides them.
fn shift(calibration: &mut Calibration, offset: DVec2, divisor: DVec2) {
    let change = |k: &mut Intrinsics| {
        (k.fx, k.skew, k.cx) = (k.fx / divisor.x, k.skew / divisor.x, (k.cx - offset.x) / divisor.x);
        (k.fy, k.cy) = (k.fy / divisor.y, (k.cy - offset.y) / divisor.y);
    };
    if let Focus::Intrinsics(raw, _) = &mut calibration.focus {
        change(raw);
    }
    if let Some(Ok(rectified)) = &mut calibration.rectified {
        change(&mut rectified.intrinsics);
    }
}
