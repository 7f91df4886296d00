//! Defines a picture's size in pixels, and converts between pixels and NDC.

use std::fmt;

use glam::{DVec2, UVec2};

use crate::error::{Result, invalid};

/// An image's size in pixels; never zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    width: u32,
    height: u32,
}

impl Size {
    pub const DEFAULT: Self = Self { width: 1280, height: 720 };
    pub const DEFAULT_PANORAMA: Self = Self { width: 1280, height: 640 };

    /// With the default's height, or its width if it is wider than that.
    pub fn of_shape(aspect: f64) -> Self {
        let height = f64::from(Self::DEFAULT.height).min(f64::from(Self::DEFAULT.width) / aspect);
        Self::at_least_one((height * aspect).round() as u32, height.round() as u32)
    }

    pub fn new(width: u32, height: u32) -> Result<Self> {
        if width == 0 || height == 0 {
            return Err(invalid!("an image of {width}x{height} has no pixels"));
        }
        Ok(Self { width, height })
    }

    pub const fn at_least_one(width: u32, height: u32) -> Self {
        Self { width: if width == 0 { 1 } else { width }, height: if height == 0 { 1 } else { height } }
    }

    pub fn width(self) -> u32 {
        self.width
    }

    pub fn height(self) -> u32 {
        self.height
    }

    pub fn pixels(self) -> usize {
        self.width as usize * self.height as usize
    }

    pub fn aspect(self) -> f64 {
        f64::from(self.width) / f64::from(self.height)
    }

    pub fn as_uvec(self) -> UVec2 {
        UVec2::new(self.width, self.height)
    }

    pub fn as_vec(self) -> DVec2 {
        DVec2::new(self.width.into(), self.height.into())
    }

    pub fn scaled(self, factor: f64) -> Self {
        let scaled = (self.as_vec() * factor).round();
        Self::at_least_one(scaled.x as u32, scaled.y as u32)
    }

    /// Whether one is the other rescaled, give or take a pixel's rounding on each side.
    pub fn has_shape_of(self, other: Self) -> bool {
        let (small, large) = if self.pixels() < other.pixels() { (self, other) } else { (other, self) };
        (small.as_vec().x - small.as_vec().y * large.aspect()).abs() <= large.aspect().max(1.0)
    }

    /// NDC ±1 is the outer edge of the outer pixels, half a pixel beyond their centres.
    pub fn pixel_from_ndc(self, ndc: DVec2) -> DVec2 {
        DVec2::new(1.0 + ndc.x, 1.0 - ndc.y) * self.as_vec() / 2.0 - 0.5
    }

    pub fn ndc_from_pixel(self, pixel: DVec2) -> DVec2 {
        let from_top_left = (pixel + 0.5) * 2.0 / self.as_vec();
        DVec2::new(from_top_left.x - 1.0, 1.0 - from_top_left.y)
    }

    /// The centre of the pixel at `index`, counting along rows from the top left.
    pub fn ndc_of_index(self, index: usize) -> DVec2 {
        let width = self.width as usize;
        self.ndc_from_pixel(DVec2::new((index % width) as f64, (index / width) as f64))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}x{}", self.width, self.height)
    }
}
