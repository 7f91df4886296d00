//! Computes the built-in environment: a grey photographic studio with soft boxes all round.

use glam::{Vec2, Vec3};

use super::panorama::Panorama;

const WIDTH: usize = 256;

/// Each soft box has an azimuth from +Z towards +X and an elevation, both in degrees; the tangents of its half width
/// and half height; and its radiance. The first is the key light.
const SOFT_BOXES: [(f32, f32, [f32; 2], [f32; 3]); 5] = [
    (-32.0, 44.0, [0.36, 0.28], [10.2, 9.7, 9.0]),
    (78.0, 16.0, [0.2, 0.5], [3.0, 3.25, 3.6]),
    (162.0, 36.0, [0.42, 0.16], [7.0, 7.0, 7.2]),
    (-112.0, 14.0, [0.11, 0.5], [5.0, 5.2, 5.6]),
    (22.0, 4.0, [0.34, 0.2], [1.3, 1.25, 1.2]),
];

pub fn panorama() -> Panorama {
    let mut panorama = Panorama { width: WIDTH, height: WIDTH / 2, pixels: Vec::new() };
    let boxes = SOFT_BOXES.map(|(azimuth, elevation, half, radiance)| {
        let (flat, (up, across)) = (Vec2::from_angle(azimuth.to_radians()), elevation.to_radians().sin_cos());
        let axis = Vec3::new(flat.y * across, up, flat.x * across);
        let right = Vec3::Y.cross(axis).normalize();
        ([right, axis.cross(right), axis], Vec2::from(half), Vec3::from(radiance))
    });
    let radiance = |ray: Vec3| {
        let floor = Vec3::new(0.25, 0.24, 0.23) * (0.5 - 0.5 * ray.y);
        let walls = Vec3::new(0.2, 0.21, 0.225) * (1.25 + 0.9 * ray.y);
        let mut sum = floor.lerp(walls, smoothstep(0.5 + ray.y / 0.16));
        for ([right, up, axis], half, radiance) in
            boxes.into_iter().filter(|([.., axis], ..)| ray.dot(*axis) > 0.0)
        {
            let place = Vec2::new(ray.dot(right), ray.dot(up)) / ray.dot(axis);
            let inside = ((half - place.abs()) / 0.07 + 0.5).map(smoothstep).element_product();
            // A soft box is brightest at its centre.
            sum += radiance * inside * (1.0 - 0.2 * (place / half).length_squared()).max(0.0);
        }
        sum
    };
    panorama.pixels = (0..WIDTH * WIDTH / 2).map(|index| radiance(panorama.direction(index))).collect();
    panorama
}

fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
