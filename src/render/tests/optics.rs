//! Defines test cameras, whose rays are computed independently of the code under test.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::camera::{Kind, Lens};

pub const WIDTH: u32 = 200;
pub const HEIGHT: u32 = 150;
/// Where a surveyor's model stands.
pub const FAR_AWAY: DVec3 = DVec3::new(4.5e5, -5.4e6, 300.0);

/// A camera at the origin in OpenCV's axes, and the origin and the direction of each pixel's ray.
pub struct Optics {
    pub name: &'static str,
    pub camera: Camera,
    pub ray: fn(DVec2) -> (DVec3, DVec3),
}

pub fn calibrated(k: [f64; 4], model: Option<DistortionModel>) -> Camera {
    let distortion = model.and_then(|model| Distortion::new(model).unwrap());
    Camera { distortion, ..camera(k, (WIDTH, HEIGHT), (0.05, 20.0)) }
}

pub fn pinhole() -> Optics {
    Optics {
        name: "pinhole",
        camera: calibrated([172.0, 170.0, 104.3, 71.2], None),
        ray: |pixel| (DVec3::ZERO, DVec3::new((pixel.x - 104.3) / 172.0, (pixel.y - 71.2) / 170.0, 1.0)),
    }
}

pub fn radial() -> Optics {
    let model = DistortionModel::opencv(&[-0.25, 0.08, 0.002, -0.001]).unwrap();
    let ray = |pixel: DVec2| {
        let seen = (pixel - DVec2::new(104.3, 71.2)) / DVec2::new(182.0, 180.0);
        let mut point = seen;
        for _ in 0..100 {
            let (r2, DVec2 { x, y }) = (point.length_squared(), point);
            let tangential = 0.002 * DVec2::new(2.0 * x * y, r2 + 2.0 * y * y)
                - 0.001 * DVec2::new(r2 + 2.0 * x * x, 2.0 * x * y);
            point = (seen - tangential) / (1.0 - 0.25 * r2 + 0.08 * r2 * r2);
        }
        (DVec3::ZERO, point.extend(1.0))
    };
    Optics { name: "radial", camera: calibrated([182.0, 180.0, 104.3, 71.2], Some(model)), ray }
}

/// Its corners look backward.
pub fn fisheye() -> Optics {
    let ray = |pixel: DVec2| {
        let seen = (pixel - DVec2::new(104.3, 71.2)) / DVec2::new(66.0, 65.0);
        let angle = (0..100).fold(seen.length(), |angle, _| seen.length() / (1.0 + 0.02 * angle * angle));
        (DVec3::ZERO, (seen.normalize() * angle.sin()).extend(angle.cos()))
    };
    let model = DistortionModel::Fisheye([0.02, 0.0, 0.0, 0.0]);
    Optics { name: "fisheye", camera: calibrated([66.0, 65.0, 104.3, 71.2], Some(model)), ray }
}

pub fn with_lens(lens: Lens) -> Camera {
    let view = pinhole().camera.view;
    Camera {
        view: View { frustum: Frustum::new(lens.image_plane, 0.05, 20.0).unwrap(), ..view },
        distortion: lens.distortion,
    }
}

pub fn equirectangular() -> Optics {
    let ray = |pixel: DVec2| {
        let (longitude, down) = (((pixel.x + 0.5) / 200.0 - 0.5) * TAU, ((pixel.y + 0.5) / 150.0 - 0.5) * PI);
        (DVec3::ZERO, DVec3::new(down.cos() * longitude.sin(), down.sin(), down.cos() * longitude.cos()))
    };
    Optics { name: "equirectangular", camera: with_lens(Lens::equirectangular().unwrap()), ray }
}

pub fn orthographic() -> Optics {
    let image_plane = ImagePlane::new(Kind::Orthographic, [-0.9, 1.1, -0.7, 0.8].into()).unwrap();
    Optics {
        name: "orthographic",
        camera: with_lens(image_plane.into()),
        ray: |pixel| (DVec3::new(0.01 * (pixel.x + 0.5) - 0.9, 0.01 * (pixel.y + 0.5) - 0.8, 0.0), DVec3::Z),
    }
}

pub fn all() -> [Optics; 5] {
    [pinhole(), radial(), fisheye(), equirectangular(), orthographic()]
}

pub fn pixel_of(index: usize) -> DVec2 {
    DVec2::new((index % WIDTH as usize) as f64, (index / WIDTH as usize) as f64)
}
