//! Writes a Python script that creates the cameras in Blender. Its template is `assets/blender.py`.

use super::colmap::Point;
use super::outgoing::Outgoing;
use crate::camera::{Kind, to_rows};
use crate::words::Exact;

/// The lenses must have no distortion and no skew.
pub fn write(cameras: &[Outgoing], points: &[Point]) -> String {
    let cameras: String = cameras.iter().map(entry).collect();
    let row = |point: &Point| {
        let ([x, y, z], [red, green, blue]) = (point.position.as_vec3().to_array(), point.color);
        format!("{x} {y} {z} {red} {green} {blue}\n")
    };
    let points: String = points.iter().map(row).collect();
    let script = include_str!("../../../assets/blender.py");
    format!(
        "{script}\n\nCAMERAS = [\n{cameras}]\n\n# x y z red green blue\nPOINTS = \"\"\"\n{points}\"\"\"\n\nbuild(CAMERAS, POINTS)\n"
    )
}

/// Blender's shifts are in widths of the picture, and its pixel aspect is a pixel's height over its width.
fn entry(camera: &Outgoing) -> String {
    let (sides, k) = (camera.lens.image_plane.sides(), camera.intrinsics(0.0));
    let width = sides.right - sides.left;
    let lens = match camera.lens.image_plane.kind() {
        Kind::Perspective => format!("lens={}", Exact(36.0 / width)),
        Kind::Orthographic => format!("ortho_scale={}", Exact(width)),
    };
    let tuple = |numbers: &[f64]| {
        format!(
            "({})",
            numbers.iter().map(|&number| Exact(number).to_string()).collect::<Vec<_>>().join(", ")
        )
    };
    let planes = [camera.planes.near.unwrap_or(0.01), camera.planes.far.unwrap_or(1e4).min(1e9)];
    format!(
        "    Camera(name={}, image={}, size={}, {lens}, shift={}, pixel_aspect={}, planes={},\n           rows=({})),\n",
        literal(&camera.name),
        literal(camera.image().unwrap_or_default()),
        tuple(&camera.size.as_vec().to_array()),
        tuple(&(sides.centre() / width).to_array()),
        Exact(k.fx / k.fy),
        tuple(&planes),
        to_rows(camera.pose.world_from_eye()).map(|row| tuple(&row)).join(", "),
    )
}

/// A Python string of ASCII alone, with no quote in it.
fn literal(text: &str) -> String {
    let escaped = |c: char| match c {
        ' '..='~' if !matches!(c, '"' | '\'' | '\\') => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
