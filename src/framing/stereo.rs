//! Rectifies a stereo pair by Bouguet's method, as OpenCV's `stereoRectify` does with its default options.

use std::borrow::Cow;

use glam::{DMat3, DMat4, DQuat, DVec2, DVec3};

use super::record::{Record, Rectified};
use super::settings::Settings;
use crate::camera::{Intrinsics, Lens, Size, flip_axes};
use crate::error::{Result, failed};

/// A picture's corner that is further off the axis than this does not place the rectified picture. It is cos 70°.
const WIDEST_CORNER: f64 = 0.342;

/// Gives a rectification to each pair of lenses that has extrinsics and none of its own. Lenses pair off in order.
pub fn with_rectification<'a>(records: &'a [Record], settings: &Settings) -> Result<Cow<'a, [Record]>> {
    let mut all = Cow::Borrowed(records);
    for (number, pair) in records.as_chunks::<2>().0.iter().enumerate() {
        let left_from_first =
            pair[0].from_first_lens.as_deref().copied().or((number == 0).then_some(DMat4::IDENTITY));
        let Some((left_from_first, &right_from_first)) =
            left_from_first.zip(pair[1].from_first_lens.as_deref())
        else {
            continue;
        };
        let right_from_left = right_from_first * left_from_first.inverse();
        let is_level = DMat3::from_mat4(right_from_left).abs_diff_eq(DMat3::IDENTITY, 1e-9)
            && pair.iter().all(|own| own.calibration.distortion.is_none());
        if is_level || pair.iter().any(|own| own.calibration.rectified.is_some()) {
            continue;
        }
        let lens_of = |record: &Record| -> Result<(Lens, Size)> {
            let size = record
                .calibration
                .size
                .or(settings.size)
                .ok_or_else(|| failed!("the calibration has no image size; give it with ‹size›"))?;
            Ok((record.calibration.lens(size, settings.pixel_center, false)?, size))
        };
        let (intrinsics, turns) = rectify([lens_of(&pair[0])?, lens_of(&pair[1])?], right_from_left)?;
        for (record, (turn, from_first)) in all.to_mut()[2 * number..]
            .iter_mut()
            .zip(turns.into_iter().zip([left_from_first, right_from_first]))
        {
            let centre = settings.pixel_center.or(record.calibration.pixel_centre()).unwrap_or(0.0);
            let rectified = Rectified {
                intrinsics: intrinsics.with_centre_from(-centre),
                from_posed: DMat4::from_quat(turn) * from_first,
                lacks_left: false,
            };
            record.calibration.rectified = Some(Ok(rectified.into()));
        }
    }
    Ok(all)
}

/// Returns the intrinsics that both rectified cameras share, and the rotation from each raw camera to its rectified one.
fn rectify(lenses: [(Lens, Size); 2], right_from_left: DMat4) -> Result<(Intrinsics, [DQuat; 2])> {
    // Each camera turns half way towards the other, and then both turn until the baseline lies along an axis.
    let half_way = DQuat::from_scaled_axis(
        -0.5 * shortest(DQuat::from_mat3(&DMat3::from_mat4(right_from_left))).to_scaled_axis(),
    );
    let baseline = (half_way * right_from_left.w_axis.truncate()).try_normalize();
    let baseline =
        baseline.ok_or_else(|| failed!("the two lenses stand at one place, so they cannot be rectified"))?;
    let along = usize::from(baseline.x.abs() <= baseline.y.abs());
    let level = DQuat::from_rotation_arc(baseline, DVec3::AXES[along] * baseline[along].signum());
    let turns = [level * half_way.inverse(), level * half_way];

    let mut focal = 0.0;
    for (lens, size) in lenses {
        let k = lens.undistorted()?.intrinsics(size);
        focal += [k.fy, k.fx][along] / 2.0;
    }
    let centre = lenses
        .iter()
        .zip(turns)
        .map(|(&(lens, size), turn)| principal_point(&lens, size, turn, focal))
        .sum::<DVec2>()
        / 2.0;
    Ok((Intrinsics { fx: focal, fy: focal, cx: centre.x, cy: centre.y, skew: 0.0 }, turns))
}

fn shortest(turn: DQuat) -> DQuat {
    turn.normalize() * turn.w.signum()
}

/// Returns the principal point that keeps the mean of the picture's corners in its middle.
fn principal_point(lens: &Lens, size: Size, turn: DQuat, focal: f64) -> DVec2 {
    let last = size.as_vec() - 1.0;
    let landed = |pixel: DVec2| {
        let ray = turn * flip_axes(lens.ray(size.ndc_from_pixel(pixel))?).normalize();
        (ray.z > WIDEST_CORNER).then(|| focal * ray.truncate() / ray.z)
    };
    let corners: Option<DVec2> = [DVec2::ZERO, last.with_y(0.0), last.with_x(0.0), last]
        .into_iter()
        .map(|corner| Some(landed(corner)? / 4.0))
        .sum();
    last / 2.0 - corners.or_else(|| landed(last / 2.0)).unwrap_or_default()
}
