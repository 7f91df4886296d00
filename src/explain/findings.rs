//! Detects faults in a matrix, and describes each one's effect on the picture and its fix.

use glam::{DMat3, DMat4, DVec2, DVec3};
use serde::Serialize;

use super::reading::{self, Reading};
use super::shape::Grid;
use super::{Hints, Listed, Vision};
use crate::camera::{Api, DepthBuffer, DepthCurve, Kind, OPENGL_TO_WGPU, Size};
use crate::words::rounded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
    /// This is the name of the matrix that it is about.
    pub matrix: String,
}

pub fn finding(severity: Severity, code: &'static str, message: impl Into<String>) -> Finding {
    Finding { code, severity, message: message.into(), matrix: String::new() }
}

pub fn error(code: &'static str, message: impl Into<String>) -> Finding {
    finding(Severity::Error, code, message)
}

/// A verdict on numbers that are no camera, though some would pass for an orthographic one.
pub fn unreadable(grids: &[Grid; 2], usual: Listed, order_is_known: bool) -> Option<(&'static str, Finding)> {
    let grid = &grids[usual as usize];
    let is = |matrix: DMat4| grid.matrix.abs_diff_eq(matrix, 1e-6);
    if !grid.matrix.is_finite() {
        let cause = if (grid.at(0, 0) + grid.at(1, 1)).is_finite() {
            "In the depth terms, that comes from near = far, or from an infinite far plane put into the finite formula; use the limit instead."
        } else {
            "On the diagonal, that comes from an angle of 0, or an aspect taken from a window of zero width or height; skip such frames."
        };
        Some((
            "A matrix with NaN or infinity in it.",
            error("not-finite", format!("Not every entry is finite, so nothing is drawn. {cause}")),
        ))
    } else if is(OPENGL_TO_WGPU) {
        let caveat = if order_is_known {
            ""
        } else {
            " A constructor that takes columns needs the last eight numbers as 0 0 0.5 0, 0 0 0.5 1."
        };
        let message = format!(
            "Listed by {}, it is right. It is no projection by itself: put it to the left of an OpenGL one.{caveat}",
            usual.name()
        );
        Some((
            "The OpenGL-to-wgpu constant, which takes depth from -1..1 to 0..1.",
            finding(Severity::Note, "not-a-projection", message),
        ))
    } else if is(OPENGL_TO_WGPU.transpose()) {
        let (severity, caveat) = if order_is_known {
            (Severity::Error, "")
        } else {
            (Severity::Warning, " If these are its columns, it is right.")
        };
        let message =
            format!("Listed by {}, its 0.5 lands in w's row. {TRANSPOSED_CONVERSION}{caveat}", usual.name());
        Some((
            "The OpenGL-to-wgpu constant, transposed.",
            finding(severity, "transposed-conversion", message),
        ))
    } else if is(DMat4::IDENTITY) {
        let message = "This is the identity, so there is no perspective and only the cube -1..1 is drawn. The uniform was probably never set.";
        Some(("The identity matrix.", error("not-a-projection", message)))
    } else if grids.iter().any(is_rigid) {
        let message = "This only turns and moves, so there is no perspective and nearly everything is clipped. Look for a view or model matrix bound in the projection's place.";
        Some(("A view or model matrix.", error("not-a-projection", message)))
    } else {
        grids
            .iter()
            .find(|grid| grid.is_bare_perspective() && grid.at(3, 2).abs() == 1.0 && grid.at(2, 3) == 0.0)
            .and_then(without_depth_offset)
    }
}

const TRANSPOSED_CONVERSION: &str = "The picture shrinks and the far plane is lost. On paper the constant's third row is 0 0 0.5 0.5 and its fourth is 0 0 0 1; glam and cgmath take columns.";

fn is_rigid(grid: &Grid) -> bool {
    let linear = DMat3::from_mat4(grid.matrix);
    let slack = 1e-3 + 4.0 * grid.tolerance.x_axis.x.min(0.005);
    grid.is_affine()
        && grid.at(3, 3) == 1.0
        && linear.determinant() > 0.0
        && (linear * linear.transpose()).abs_diff_eq(DMat3::IDENTITY, slack)
}

fn without_depth_offset(grid: &Grid) -> Option<(&'static str, Finding)> {
    let too_few_digits = grid.tolerance.w_axis.z;
    let caveat = match too_few_digits {
        1e-7..1e-3 => format!(" If near is only below {}, print more digits.", rounded(too_few_digits, 1)),
        _ => String::new(),
    };
    if grid.at(2, 0) != 0.0 || grid.at(2, 1) != 0.0 {
        None
    } else if grid.at(2, 2) == 0.0 {
        let message = format!(
            "Both depth terms are 0, so every point gets depth 0 and fails the depth test. A reversed infinite matrix has the third row 0 0 0 near.{caveat}"
        );
        Some(("A perspective matrix with no depth.", error("singular", message)))
    } else {
        let message = format!(
            "The near plane is at 0, so every point gets the same depth: surfaces vanish or show in the order drawn. Set near as far out as the scene allows.{caveat}"
        );
        Some(("A perspective matrix with its near plane at the eye.", error("near-zero", message)))
    }
}

pub fn no_reading(grids: &[Grid; 2]) -> (&'static str, Finding) {
    let matrix = grids[0].matrix;
    let volume_if_square: f64 = (0..4).map(|row| matrix.row(row).length()).product();
    if matrix.determinant().abs() <= 1e-14 * volume_if_square {
        let message = "The matrix has no inverse: it flattens the scene, so little or nothing is drawn. A row of zeros comes from a value never set, or an infinite aspect.";
        ("A singular matrix.", error("singular", message))
    } else if grids.iter().any(Grid::is_bare_perspective) {
        let message = "It has a perspective matrix's shape, but no depth range puts both planes in front of the eye, so everything is clipped. Near and far must be positive; check the signs of the depth terms and of w's 1.";
        ("A perspective matrix whose planes are behind the eye.", error("not-a-projection", message))
    } else if grids.iter().any(|grid| Grid { matrix: grid.matrix.inverse(), ..*grid }.is_bare_perspective()) {
        let message = "It takes clip space back to eye space. Invert it, and paste that.";
        ("The inverse of a perspective matrix.", error("not-a-projection", message))
    } else {
        let message = "In neither order is this a projection, alone or times a view matrix. Check that the numbers are one matrix, that it was multiplied as projection × view, and that it is not an inverse.";
        ("Not a projection matrix.", error("not-a-projection", message))
    }
}

/// If undoing a transposed `OPENGL_TO_WGPU` leaves an unscaled OpenGL matrix where there was no
/// unscaled camera before, that is what happened. Gives the camera that was meant.
pub fn undo_transposed_conversion(
    grids: &[Grid; 2],
    readings: &[Reading],
) -> Option<(Vec<Reading>, Finding)> {
    let is_plain = |reading: &Reading| reading.shape.scale.contains(1.0) && !reading.shape.is_oblique;
    if readings.iter().any(|reading| {
        reading.shape.pose.is_none()
            || is_plain(reading) && reading.shape.matrix.w_axis.z != reading.shape.matrix.w_axis.w
    }) {
        return None;
    }
    let undo = OPENGL_TO_WGPU.transpose().inverse();
    let repair = |grid: Grid| {
        let mut matrix = undo * grid.matrix;
        // The subtraction leaves the rounding of two entries where w's row had an exact 0 or 1.
        for (column, tolerance) in [(2, grid.tolerance.z_axis), (3, grid.tolerance.w_axis)] {
            let entry = &mut matrix.col_mut(column).w;
            *entry = Some(entry.round())
                .filter(|whole| (whole - *entry).abs() <= tolerance.z + tolerance.w)
                .unwrap_or(*entry);
        }
        Grid { matrix, tolerance: undo.abs() * grid.tolerance, ..grid }
    };
    let mut meant = reading::all(&grids.map(repair), Some(Api::Opengl), Listed::Rows);
    meant.retain(|reading| is_plain(reading) && !reading.convention.reversed);
    let message = format!(
        "This is the OpenGL matrix above times a transposed OpenGL-to-wgpu constant. {TRANSPOSED_CONVERSION}"
    );
    (!meant.is_empty()).then(|| (meant, error("transposed-conversion", message)))
}

/// A matrix that began as the identity keeps a 1 in its last place. The same numbers are also a sound
/// product, with the eye one unit back, so it counts only if the planes come out no less round.
pub fn leftover_one(
    grids: &[Grid; 2],
    readings: &[Reading],
    from: Option<Api>,
) -> Option<(Vec<Reading>, Finding)> {
    if grids[0].at(3, 3) != 1.0 {
        return None;
    }
    let mut repaired = *grids;
    for grid in &mut repaired {
        grid.matrix.w_axis.w = 0.0;
    }
    let mut meant = reading::all(&repaired, from, Listed::Rows);
    meant.retain(|reading| {
        reading.shape.pose.is_none() && reading.shape.scale.contains(1.0) && !reading.shape.is_oblique
    });
    let likeliest = meant.first()?;
    let (severity, verb) = match readings.first() {
        Some(as_written) if as_written.digits() < likeliest.digits() => return None,
        Some(_) => (Severity::Warning, "may be"),
        None => (Severity::Error, "is"),
    };
    let near = rounded(likeliest.near.roundest().0, 6);
    let far =
        if likeliest.may_be_infinite() { "infinite".into() } else { rounded(likeliest.far.roundest().0, 6) };
    let message = format!(
        "The last entry {verb} the identity's 1, left over. It adds 1 to w, so the picture is too small and the planes are misplaced. With 0 there, near is {near} and far {far}."
    );
    Some((meant, finding(severity, "leftover-one", message)))
}

/// Any scale and translation reads as an orthographic camera, but few cameras' boxes are near cubes, or
/// only a few units across.
fn may_be_model_matrix(reading: &Reading) -> Option<Finding> {
    let linear = DMat3::from_mat4(reading.shape.matrix);
    let scales = DVec3::from([0, 1, 2].map(|row| linear.row(row).length()));
    let is_like_a_model = scales.max_element() <= 2.0 * scales.min_element() || scales.min_element() >= 0.5;
    let applies = reading.shape.image_plane.kind() == Kind::Orthographic
        && linear.determinant() > 0.0
        && is_like_a_model;
    applies.then(|| {
        let scales = scales.to_array().map(|scale| rounded(scale, 4)).join(", ");
        let message = format!(
            "This may be a model matrix: it only scales, by {scales}, turns and moves. If it was meant as a perspective projection, the wrong matrix is bound."
        );
        finding(Severity::Warning, "may-be-model-matrix", message)
    })
}

pub fn of_vision(vision: &Vision) -> Option<Finding> {
    let k = vision.k;
    let message = if (k.fx, k.fy, k.cx, k.cy) == (1.0, 1.0, 0.0, 0.0) {
        "This is the identity. As a K, its picture is about one pixel across; it was probably never set."
            .into()
    } else if k.fx.max(k.fy) < 0.05 && k.cx.max(k.cy) < 0.0 {
        let [fx, fy, cx, cy] =
            [1.0 / k.fx, 1.0 / k.fy, -k.cx / k.fx, -k.cy / k.fy].map(|value| rounded(value, 6));
        format!("This looks like the inverse of a K, with fx {fx}, fy {fy}, cx {cx} and cy {cy}.")
    } else {
        return None;
    };
    Some(finding(Severity::Warning, "not-a-projection", message))
}

pub fn of_reading(reading: &Reading, stated: Option<Listed>, hints: Hints) -> Vec<Finding> {
    let in_perspective = [degrees_as_radians, poor_depth_precision, may_be_inverse]
        .map(|check| (reading.shape.image_plane.kind() == Kind::Perspective).then(|| check(reading))?);
    let always = [
        transposed(reading, stated),
        may_be_model_matrix(reading),
        aspect_mismatch(reading, hints.size),
        hints.size.and_then(|size| half_pixel(reading, size)),
        hints.from.and_then(|api| other_api(reading, api)),
    ];
    always.into_iter().chain(in_perspective).flatten().collect()
}

/// The inverse of a product whose camera looks at the origin has a product's own shape.
fn may_be_inverse(reading: &Reading) -> Option<Finding> {
    let is_absurd = reading.shape.pose.is_some() && reading.shape.image_plane.fovy().to_degrees() > 170.0;
    let message = "So wide an angle usually means that this is the inverse of a view-projection. Invert it, and paste that.";
    is_absurd.then(|| finding(Severity::Warning, "not-a-projection", message))
}

fn transposed(reading: &Reading, stated: Option<Listed>) -> Option<Finding> {
    let stated = stated.filter(|&stated| stated != reading.shape.listed)?;
    let message = format!(
        "These are said to be its {}, but they are its {}: the upload was transposed, so the picture is blank or warped. Transpose it once, unless the shader multiplies row vectors (v * M).",
        stated.name(),
        reading.shape.listed.name(),
    );
    Some(error("transposed", message))
}

fn degrees_as_radians(reading: &Reading) -> Option<Finding> {
    let zoom = reading.shape.zoom;
    let term_of = |degrees: u32| 1.0 / (f64::from(degrees) / 2.0).tan();
    // A healthy Vulkan matrix has a negative second term too, but not so wide an angle.
    let may_be_lone_negative = reading.convention.y_down && (0.0..0.3).contains(&zoom.value);
    let miss = |degrees| {
        (term_of(degrees) - zoom.value).abs().min(if may_be_lone_negative {
            (term_of(degrees).min(0.0) + zoom.value).abs()
        } else {
            f64::MAX
        })
    };
    let degrees = (10..=150)
        .min_by(|&a, &b| miss(a).total_cmp(&miss(b)))
        .filter(|&degrees| miss(degrees) <= 1.5 * zoom.tolerance())?;
    let right_term = rounded(1.0 / (f64::from(degrees).to_radians() / 2.0).tan(), 7);
    let fix = format!("Convert to radians, and the second diagonal term becomes {right_term}.");
    if term_of(degrees) < 0.0 {
        let message = format!(
            "{degrees} was passed as radians, not degrees: the picture is upside down, and at the wrong angle. {fix}"
        );
        return Some(error("degrees-as-radians", message));
    }
    let angle = rounded(reading.shape.image_plane.fovy().to_degrees(), 4);
    let message = format!(
        "{angle}° is also what {degrees} gives when it is passed as radians. If you meant {degrees}°, the zoom is wrong. {fix}"
    );
    (zoom.tolerance() < 1e-3).then(|| finding(Severity::Note, "degrees-as-radians", message))
}

fn aspect_mismatch(reading: &Reading, size: Option<Size>) -> Option<Finding> {
    let image_plane = reading.shape.image_plane;
    let (aspect, angles) = (image_plane.aspect(), image_plane.fovx() / image_plane.fovy());
    let tolerance = (reading.shape.zoom.tolerance() / reading.shape.zoom.value).abs() * (1.0 + aspect);
    let is_near = |a: f64, b: f64, slack: f64| (a / b - 1.0).abs() <= slack + tolerance;
    let scales_angle = |wanted| image_plane.kind() == Kind::Perspective && is_near(angles, wanted, 1e-4);
    let likely_screen =
        || [16.0 / 9.0, 4.0 / 3.0, 1.6].into_iter().find(|&screen| tolerance < 1e-3 && scales_angle(screen));
    let wanted =
        size.map(Size::aspect).or_else(likely_screen).filter(|&wanted| !is_near(aspect, wanted, 0.005))?;
    let cause = if scales_angle(wanted) {
        "One angle was multiplied by the aspect; scale its tangent instead: tan(fovx/2) = aspect × tan(fovy/2)."
    } else if is_near(aspect, wanted.recip(), 0.005) {
        "The aspect is height / width; it should be width / height."
    } else if is_near(aspect, wanted.floor(), 0.005) {
        "Width / height was probably divided as integers, or never updated."
    } else {
        "Unless the pixels are not square, rebuild the matrix with width / height whenever the size changes."
    };
    // Real cameras' pixels can be a little off square.
    let severity =
        if size.is_some() && !is_near(aspect, wanted, 0.04) { Severity::Error } else { Severity::Warning };
    let picture = size.map_or("the screen's seems to be".into(), |size| format!("{size} has"));
    let (stretch, aspect, wanted) = (rounded(wanted / aspect, 3), rounded(aspect, 4), rounded(wanted, 4));
    let message = format!(
        "The matrix has aspect {aspect}, but {picture} {wanted}, so circles come out {stretch} times as wide as high. {cause}"
    );
    Some(finding(severity, "aspect-mismatch", message))
}

/// The shift left by taking cx for cx + ½, or by dividing by width - 1.
fn half_pixel(reading: &Reading, size: Size) -> Option<Finding> {
    let sides = reading.shape.image_plane.sides();
    let shift = (sides.centre() / sides.half()).abs();
    let is_slip =
        |slip: DVec2| ((shift / slip - 1.0).abs().cmplt(DVec2::splat(0.02)) | shift.cmpeq(DVec2::ZERO)).all();
    let slips = [size.as_vec().recip(), (size.as_vec() - 1.0).recip()];
    let message = "The centre is off by half a pixel. Unless that is jitter, everything is drawn half a pixel out: with pixel centres on integers the offset term is 1 - 2(cx + ½)/W, divided by W and not W - 1.";
    (shift != DVec2::ZERO && slips.into_iter().any(is_slip))
        .then(|| finding(Severity::Warning, "half-pixel", message))
}

fn other_api(reading: &Reading, api: Api) -> Option<Finding> {
    let (own, expected, name) = (reading.convention, api.convention(), api.name());
    let message = if own.depth_range != expected.depth_range {
        format!(
            "The numbers do not fit {name}'s depth range, so part of it goes unused or is clipped. Convert the matrix, or in OpenGL call glClipControl."
        )
    } else if own.y_down != expected.y_down && reading.shape.image_plane.kind() == Kind::Perspective {
        format!(
            "Y points the other way from {name}'s, so the picture is upside down unless the viewport or the world flips it too. Negating the second row turns it over."
        )
    } else {
        return None;
    };
    Some(finding(Severity::Note, "other-convention", message))
}

fn poor_depth_precision(reading: &Reading) -> Option<Finding> {
    const WORST_SOUND_RATIO: f64 = 1.05e5;
    // With no far plane to go by, suppose a scene a few hundred units deep.
    let reach = if reading.may_be_infinite() { 500.0 } else { reading.far.low };
    let uses_reversed_floats = reading.convention.reversed && reading.convention.depth_range.low() == 0.0;
    if uses_reversed_floats || reach / reading.near.value <= WORST_SOUND_RATIO {
        return None;
    }
    let distance = 10_f64.powf((reach / 3.0).log10().floor());
    let step = rounded(DepthCurve::new(&reading.frustum().ok()?, DepthBuffer::Unorm24).step(distance), 3);
    let (near, distance) = (rounded(reading.near.roundest().0, 4), rounded(distance, 1));
    let message = format!(
        "With near at {near}, a 24-bit buffer cannot part surfaces less than {step} apart at distance {distance}, and they z-fight. Move near out, or use reversed depth in a float buffer."
    );
    Some(finding(Severity::Warning, "poor-depth-precision", message))
}
