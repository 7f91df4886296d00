//! Lists which engines use which convention. docs/conventions.md has the same table, and a test keeps the two equal.

use super::Reading;
use crate::camera::DepthRange::{MinusOneToOne, ZeroToOne};
use crate::camera::Handedness::{Left, Right};
use crate::camera::{Convention, DepthRange, Handedness, Kind};

const fn convention(
    handedness: Handedness,
    depth_range: DepthRange,
    reversed: bool,
    y_down: bool,
) -> Convention {
    Convention { handedness, depth_range, reversed, y_down }
}

/// Each with a short name, and its users.
pub const KNOWN: [(Convention, &str, &str); 8] = [
    (
        convention(Right, MinusOneToOne, false, false),
        "OpenGL",
        "OpenGL, GLM, three.js on WebGL; Unity, Godot and Filament as scripts see it",
    ),
    (
        convention(Right, ZeroToOne, false, false),
        "wgpu, Direct3D, Metal",
        "wgpu, Metal, Direct3D's RH functions, three.js on WebGPU",
    ),
    (convention(Right, ZeroToOne, false, true), "Vulkan", "Vulkan"),
    (
        convention(Right, ZeroToOne, true, false),
        "Bevy",
        "Bevy, whose far plane is usually infinite; reversed depth on wgpu, Direct3D and Metal",
    ),
    (convention(Right, ZeroToOne, true, true), "Vulkan", "reversed depth on Vulkan"),
    (convention(Left, ZeroToOne, false, false), "Direct3D", "Direct3D's LH functions"),
    (convention(Left, ZeroToOne, true, false), "Unreal", "Unreal, whose far plane is usually infinite"),
    (convention(Left, MinusOneToOne, false, false), "OpenGL", "GLM's perspectiveLH_NO"),
];

/// The short name and the users.
pub fn of(reading: &Reading) -> Option<(&'static str, &'static str)> {
    let (shape, image_plane) = (&reading.shape, reading.shape.image_plane);
    let is_bare_and_level = shape.pose.is_none()
        && image_plane.kind() == Kind::Perspective
        && image_plane.sides().centre().y == 0.0;
    if shape.has_opencv_axes {
        Some(("Gaussian splatting", "Gaussian-splatting code, whose eye space has OpenCV's axes"))
    } else if reading.fits_splatting() {
        Some(("Vulkan, Gaussian splatting", "Vulkan, Gaussian-splatting code"))
    } else if is_bare_and_level && reading.convention == convention(Left, ZeroToOne, false, false) {
        Some((
            "Direct3D",
            "Direct3D's LH functions; Gaussian-splatting code, with Y down in eye space and clip space",
        ))
    } else {
        KNOWN.iter().find(|(known, ..)| *known == reading.convention).map(|&(_, name, users)| (name, users))
    }
}
