//! Builds lenses from the terms that photographers, headsets and wall displays use.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat4, DVec2, DVec3};

use crate::camera::{Axes, ImagePlane, Kind, Pose, Sides, Size};
use crate::error::{Result, invalid};
use crate::words::rounded;

/// `sensor` lies along the picture's longer side, in the units of `focal_length`.
pub fn of_focal_length(focal_length: f64, sensor: f64, aspect: f64) -> Result<ImagePlane> {
    let shape = DVec2::new(aspect, 1.0) / aspect.max(1.0);
    ImagePlane::new(Kind::Perspective, Sides::around(DVec2::ZERO, shape * sensor / (2.0 * focal_length)))
}

/// From the view axis to each side.
pub fn of_angles(angles: Sides) -> Result<ImagePlane> {
    if !angles.to_array().iter().all(|angle| angle.abs() < FRAC_PI_2) {
        return Err(invalid!("each angle must be between -90° and 90°"));
    }
    if angles.half().min_element() <= 0.0 {
        return Err(invalid!(
            "left must be less than right, and down less than up; left and down are usually negative"
        ));
    }
    ImagePlane::new(Kind::Perspective, angles.to_array().map(f64::tan).into())
}

/// The camera whose picture is the display with these lower-left, lower-right and upper-left corners.
pub fn of_screen([corner, lower_right, upper_left]: [DVec3; 3], eye: DVec3) -> Result<(ImagePlane, Pose)> {
    let (across, upward) = (lower_right - corner, upper_left - corner);
    let (Some(right), Some(back)) = (across.try_normalize(), across.cross(upward).try_normalize()) else {
        return Err(invalid!("its three corners lie on one line"));
    };
    let angle = across.angle_between(upward).to_degrees();
    if (angle - 90.0).abs() > 5.0 {
        let angle = rounded(angle, 3);
        return Err(invalid!(
            "its edges meet at {angle}°; the corners are the lower left, lower right and upper left"
        ));
    }
    let distance = (eye - corner).dot(back);
    if distance <= 0.0 {
        return Err(invalid!(
            "‹eye› is not in front of it; the corners are the lower left, lower right and upper left"
        ));
    }
    let up = back.cross(right);
    // Corners that were measured are never quite square, and a shear takes up the rest.
    let shear = upward.dot(right) / upward.dot(up);
    let (bottom, height) = ((corner - eye).dot(up), upward.dot(up));
    let left = (corner - eye).dot(right) - shear * bottom;
    let sides = Sides::from([left, left + across.length(), bottom, bottom + height]).scaled(distance.recip());
    let world_from_eye =
        DMat4::from_cols(right.extend(0.0), up.extend(0.0), back.extend(0.0), eye.extend(1.0));
    Ok((
        ImagePlane::new(Kind::Perspective, sides)?.sheared(shear),
        Pose::from_camera_to_world(world_from_eye, Axes::Opengl)?,
    ))
}

/// The picture moved so many pixels right and down.
pub fn jittered(image_plane: ImagePlane, pixels: DVec2, size: Size) -> Result<ImagePlane> {
    let sides = image_plane.sides();
    let centre = sides.centre() + 2.0 * sides.half() * pixels * DVec2::new(-1.0, 1.0) / size.as_vec();
    Ok(ImagePlane::new(image_plane.kind(), Sides::around(centre, sides.half()))?.sheared(image_plane.shear()))
}
