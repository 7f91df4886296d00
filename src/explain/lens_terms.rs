//! Describes a lens as command-line flags, and in plain words.

use glam::DVec2;

use crate::camera::{ImagePlane, Kind, Pose, Size};
use crate::words::rounded;

/// As `--angles`.
pub fn angles(image_plane: ImagePlane) -> [f64; 4] {
    image_plane.sides().to_array().map(|side| side.atan().to_degrees() + 0.0)
}

/// As `--focal-length`, on the default sensor.
pub fn focal_length(image_plane: ImagePlane) -> f64 {
    18.0 / image_plane.sides().half().abs().max_element()
}

/// How far the view axis is right of the picture's middle, and below it, in fractions of the picture.
fn offset(image_plane: ImagePlane) -> DVec2 {
    image_plane.sides().centre() / image_plane.sides().half() * DVec2::new(-0.5, 0.5)
}

/// As `--jitter`.
pub fn offset_pixels(image_plane: ImagePlane, size: Size) -> [f64; 2] {
    (offset(image_plane) * size.as_vec() + 0.0).to_array()
}

fn is_centred(image_plane: ImagePlane) -> bool {
    offset(image_plane).abs().max_element() < 1e-5
}

fn listed(numbers: &[f64]) -> String {
    let largest = numbers.iter().fold(0.0, |most: f64, number| most.max(number.abs()));
    let tidy = |&number: &f64| rounded(if number.abs() < 1e-5 * largest { 0.0 } else { number }, 5);
    numbers.iter().map(tidy).collect::<Vec<_>>().join(",")
}

pub fn centre_in_words(image_plane: ImagePlane) -> String {
    let sides = image_plane.sides();
    let mut text = if image_plane.kind() == Kind::Orthographic {
        let [left, right, bottom, top] = sides.to_array().map(|side| rounded(side, 5));
        format!("left {left}, right {right}, bottom {bottom}, top {top}")
    } else if is_centred(image_plane) {
        "on the view axis".into()
    } else {
        let way = |fraction: f64, side: &str, [before, after]: [&str; 2]| {
            let direction = if fraction < 0.0 { before } else { after };
            (fraction.abs() >= 1e-5)
                .then(|| format!("{}% of the {side} {direction}", rounded(100.0 * fraction.abs(), 3)))
        };
        let offset = offset(image_plane);
        let ways =
            [way(offset.x, "width", ["left of", "right of"]), way(offset.y, "height", ["above", "below"])];
        format!(
            "the view axis is {} the picture's middle",
            ways.into_iter().flatten().collect::<Vec<_>>().join(", and ")
        )
    };
    if image_plane.shear() != 0.0 {
        text += &format!("; skewed by {}", rounded(image_plane.shear(), 3));
    }
    if sides.half().x < 0.0 {
        text += "; mirrored left to right";
    }
    text
}

/// Each way to ask for this lens, with `or` between them.
pub fn as_settings(image_plane: ImagePlane, pose: Option<Pose>, size: Option<Size>) -> String {
    if image_plane.kind() == Kind::Orthographic {
        return format!("‹ortho-box› {}", listed(&image_plane.sides().to_array()));
    }
    let focal_length = format!("‹focal-length› {}", rounded(focal_length(image_plane), 4));
    let mut ways = Vec::from_iter(
        (!is_centred(image_plane)).then(|| format!("‹angles› {}", listed(&angles(image_plane)))),
    );
    match size {
        _ if is_centred(image_plane) => ways.push(focal_length),
        Some(size) => {
            ways.push(format!("{focal_length} ‹jitter› {}", listed(&offset_pixels(image_plane, size))))
        }
        None => ways.push(format!("{focal_length}, with the ‹jitter› that ‹size› would give")),
    }
    if let Some(pose) = pose.filter(|_| !is_centred(image_plane)) {
        let corner = |x, y| {
            pose.world_from_eye().transform_point3(image_plane.point_at(DVec2::new(x, y), 1.0)).to_array()
        };
        let corners = [corner(-1.0, -1.0), corner(1.0, -1.0), corner(-1.0, 1.0)];
        ways.push(format!(
            "‹screen› {} ‹eye› {}",
            listed(corners.as_flattened()),
            listed(&pose.eye().to_array())
        ));
    }
    ways.join("; or ")
}
