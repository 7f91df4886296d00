//! Defines a panorama: an equirectangular image of linear radiance.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use rayon::prelude::*;

use crate::error::{Result, invalid};

/// A panorama may have up to this many pixels across, and half as many down.
const WIDEST: usize = 16_384;

/// Holds linear radiance in row-major order from the top. The top is +Y, the centre is +X, and +Z is a quarter of the
/// width to the right.
#[derive(Clone)]
pub struct Panorama {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Vec3>,
}

impl Panorama {
    pub fn check_size(width: usize, height: usize) -> Result<()> {
        if width == 0 || height == 0 || width > WIDEST || height > WIDEST / 2 {
            return Err(invalid!(
                "the environment is {width}x{height}, and may be from 1x1 to {WIDEST}x{}",
                WIDEST / 2
            ));
        }
        Ok(())
    }

    /// Returns the direction of a pixel's centre.
    pub(super) fn direction(&self, index: usize) -> Vec3 {
        let longitude = TAU * (((index % self.width) as f32 + 0.5) / self.width as f32 - 0.5);
        let (across, up) = self.polar_angle(index / self.width).sin_cos();
        Vec3::new(across * longitude.cos(), up, across * longitude.sin())
    }

    /// Returns the angle from the top to the middle of a row.
    pub fn polar_angle(&self, row: usize) -> f32 {
        PI * (row as f32 + 0.5) / self.height as f32
    }

    /// Returns a copy with half the width and height, and the same total light.
    pub fn halved(&self) -> Self {
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        let span = |at: usize, to: usize, from: usize| at * from / to..(at + 1) * from / to;
        let mut pixels = vec![Vec3::ZERO; width * height];
        pixels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            let areas: Vec<_> =
                span(y, height, self.height).map(|own| (own, self.polar_angle(own).sin())).collect();
            let total: f32 = areas.iter().map(|&(_, area)| area).sum();
            for (x, pixel) in row.iter_mut().enumerate() {
                for &(own, area) in &areas {
                    let sources = &self.pixels[own * self.width..][span(x, width, self.width)];
                    *pixel += sources.iter().sum::<Vec3>() * (area / total / sources.len() as f32);
                }
            }
        });
        Self { width, height, pixels }
    }

    pub fn at_most(mut self, width: usize) -> Self {
        while self.width > width || self.height > width {
            self = self.halved();
        }
        self
    }
}
