//! Defines environment lighting, which is given as an equirectangular panorama.

use std::f32::consts::{PI, TAU};
use std::fmt;
use std::sync::{Arc, LazyLock};

use glam::Vec3;

use super::panorama::Panorama;
use super::studio;
use crate::error::{Result, invalid};

/// A wider panorama is downsampled to this width, since only a background would show the difference.
const WIDEST_KEPT: usize = 4096;
/// The key light is whatever lies within 30° of the brightest direction. This is that angle's cosine.
const KEY_COSINE: f32 = 0.866;

pub struct Environment {
    pub panorama: Panorama,
    /// This points at the brightest light, which is the one that casts shadows.
    pub key_direction: Vec3,
    /// This is the key light's irradiance on a surface that faces it.
    pub key_irradiance: Vec3,
}

impl Environment {
    pub fn new(mut panorama: Panorama) -> Result<Self> {
        let Panorama { width, height, .. } = panorama;
        Panorama::check_size(width, height)?;
        if panorama.pixels.len() != width * height {
            return Err(invalid!(
                "the environment is {width}x{height}, but {} pixels were given",
                panorama.pixels.len()
            ));
        }
        if let Some(index) = panorama.pixels.iter().position(|pixel| pixel.is_nan()) {
            return Err(invalid!(
                "the environment's pixel at column {}, row {} is not a number",
                index % width,
                index / width
            ));
        }
        // Real files have slightly negative values from resampling, and a sun may have overflowed a 16-bit float.
        let tamed = |value: f32| if value == f32::INFINITY { 65_504.0 } else { value.clamp(0.0, 1e20) };
        panorama.pixels.iter_mut().for_each(|pixel| *pixel = pixel.map(tamed));
        Ok(Self::of(panorama.at_most(WIDEST_KEPT)))
    }

    pub fn studio() -> Arc<Self> {
        static STUDIO: LazyLock<Arc<Environment>> =
            LazyLock::new(|| Arc::new(Environment::of(studio::panorama())));
        STUDIO.clone()
    }

    fn of(panorama: Panorama) -> Self {
        let (key_direction, key_irradiance) = key_light(&panorama.halved().at_most(128));
        Self { panorama, key_direction, key_irradiance }
    }
}

fn key_light(panorama: &Panorama) -> (Vec3, Vec3) {
    let solid_angle = |row: usize| panorama.polar_angle(row).sin() * PI * TAU / panorama.pixels.len() as f32;
    let light = |(index, &radiance): (usize, &Vec3)| {
        (panorama.direction(index), radiance * solid_angle(index / panorama.width))
    };
    let lights: Vec<_> = panorama.pixels.iter().enumerate().map(light).collect();
    let near = |axis: Vec3| lights.iter().filter(move |(direction, _)| direction.dot(axis) > KEY_COSINE);
    let irradiance = |axis: Vec3| near(axis).map(|&(direction, own)| own * direction.dot(axis)).sum::<Vec3>();
    // Upward directions score a little higher, so that an evenly lit sky gets its key light from above.
    let score = |axis: Vec3| (irradiance(axis).element_sum() * (3.0 + axis.y), axis);
    let tried = lights.iter().step_by(lights.len() / 200 + 1).map(|&(direction, _)| score(direction));
    let (_, mut axis) = tried.fold((0.0, Vec3::Y), |best, own| if own.0 > best.0 { own } else { best });
    for _ in 0..4 {
        axis = near(axis)
            .map(|&(direction, own)| direction * own.element_sum())
            .sum::<Vec3>()
            .normalize_or(axis);
    }
    (axis, irradiance(axis))
}

impl fmt::Debug for Environment {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Environment")
    }
}
