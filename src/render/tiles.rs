//! Splits a picture into tiles, so that its size is limited by neither the device nor the working memory.

use glam::{DVec2, UVec2};

use crate::camera::{ImagePlane, Sides, Size, View};
use crate::error::{Result, unable};
use crate::words::grouped;

const MOST_PIXELS: usize = 1_000_000_000;
const LONGEST_SIDE: u32 = 250_000;
/// These are the largest tile sizes for a pinhole, and for a distorting lens.
pub const LARGEST: [Size; 2] = [Size::at_least_one(2048, 2048), Size::at_least_one(800, 640)];
/// This many extra pixels are drawn beyond each edge of a tile, for code that reads a pixel's neighbours. It is even,
/// so that the 2×2 quads in which a GPU computes derivatives are the same as without tiles.
const GUARD_BAND: u32 = 2;

pub fn check_size(size: Size) -> Result<()> {
    if size.pixels() > MOST_PIXELS || size.width().max(size.height()) > LONGEST_SIDE {
        let (pixels, side) = (grouped(MOST_PIXELS), grouped(LONGEST_SIDE as usize));
        return Err(unable!("{size} is too large: a picture may have {pixels} pixels, and {side} on a side"));
    }
    Ok(())
}

/// Describes a rectangle of the picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub corner: UVec2,
    pub size: Size,
}

impl Tile {
    fn between(corner: UVec2, end: UVec2) -> Self {
        Self { corner, size: Size::at_least_one(end.x - corner.x, end.y - corner.y) }
    }

    /// Splits a picture into as few tiles as possible, of nearly equal size, in row-major order.
    pub fn all(picture: Size, largest: Size) -> impl Iterator<Item = Self> {
        let (whole, largest) = (picture.as_uvec(), largest.as_uvec());
        let counts = UVec2::from([0, 1].map(|axis| whole[axis].div_ceil(largest[axis])));
        let step = UVec2::from([0, 1].map(|axis| whole[axis].div_ceil(counts[axis]).next_multiple_of(2)));
        let corners =
            (0..counts.x * counts.y).map(move |index| UVec2::new(index % counts.x, index / counts.x) * step);
        corners
            .filter(move |corner| corner.cmplt(whole).all())
            .map(move |corner| Self::between(corner, (corner + step).min(whole)))
    }

    /// Returns the corner that lies just past its last pixel.
    #[inline]
    pub fn end(self) -> UVec2 {
        self.corner + self.size.as_uvec()
    }

    pub fn with_guard_band(self, picture: Size) -> Self {
        let end = (self.end() + GUARD_BAND).min(picture.as_uvec());
        Self::between(self.corner.saturating_sub(UVec2::splat(GUARD_BAND)), end)
    }

    /// Splits the tile into horizontal strips, from the top down.
    pub fn bands(self, rows: u32) -> Vec<Self> {
        let end = self.end();
        let band = |top: u32| Self::between(self.corner.with_y(top), end.with_y(end.y.min(top + rows)));
        (self.corner.y..end.y).step_by(rows as usize).map(band).collect()
    }

    /// Returns the tile's pixels in row-major order.
    pub fn pixels(self) -> impl Iterator<Item = UVec2> {
        let row = move |y: u32| (0..self.size.width()).map(move |x| self.corner + UVec2::new(x, y));
        (0..self.size.height()).flat_map(row)
    }

    /// Undoes [`Tile::index_of`].
    pub fn pixel_at(self, index: usize) -> UVec2 {
        self.corner + UVec2::new(index as u32 % self.size.width(), index as u32 / self.size.width())
    }

    /// Returns the index within the tile of a pixel that is given in the picture's coordinates.
    #[inline]
    pub fn index_of(self, pixel: UVec2) -> usize {
        let own = pixel - self.corner;
        own.y as usize * self.size.width() as usize + own.x as usize
    }

    /// Copies the tile's pixels to their positions in the whole picture.
    pub fn paste<T: Copy>(self, own: &[T], picture: &mut [T], picture_size: Size) {
        let whole = Self { corner: UVec2::ZERO, size: picture_size };
        for (y, row) in (0..).zip(own.chunks(self.size.width() as usize)) {
            picture[whole.index_of(self.corner + UVec2::new(0, y))..][..row.len()].copy_from_slice(row);
        }
    }

    /// Returns the view that shows this tile of `whole`, pixel for pixel.
    pub fn of(self, whole: &View) -> Result<View> {
        if self.size == whole.size {
            return Ok(*whole);
        }
        let image_plane = whole.frustum.image_plane();
        let middle = whole.size.ndc_from_pixel(self.corner.as_dvec2() + self.size.as_vec() / 2.0 - 0.5);
        let share: DVec2 = self.size.as_vec() / whole.size.as_vec();
        let sides = image_plane.sides();
        let sides = Sides::around(sides.centre() + middle * sides.half(), share * sides.half());
        let cropped = ImagePlane::new(image_plane.kind(), sides)?.sheared(image_plane.shear());
        Ok(View { frustum: whole.frustum.cropped(cropped)?, size: self.size, ..*whole })
    }
}
