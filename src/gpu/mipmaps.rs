//! Generates mipmaps, averaging colours in linear light.

use glam::{UVec4, Vec4};
use rayon::prelude::*;

use crate::scene::Image;
use crate::scene::color::{linear_from_srgb, srgb_from_linear};

/// Says how an image's bytes are to be interpreted.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    /// The bytes are sRGB colours.
    Srgb,
    /// The bytes are plain numbers, such as the components of a normal.
    Linear,
}

/// Returns the next mip level, or `None` if the image is 1×1.
pub fn halved(image: &Image, encoding: Encoding) -> Option<Image> {
    if image.width.max(image.height) == 1 {
        return None;
    }
    let (width, height) = ((image.width / 2).max(1), (image.height / 2).max(1));
    // If a side is odd, one output pixel averages three input pixels along it, so that none is left out.
    let span = |at: usize, to: u32, from: u32| {
        at * from as usize / to as usize..(at + 1) * from as usize / to as usize
    };
    let mut pixels = vec![[0; 4]; width as usize * height as usize];
    pixels.par_chunks_mut(width as usize).enumerate().for_each(|(y, row)| {
        let rows = span(y, height, image.height);
        for (x, pixel) in row.iter_mut().enumerate() {
            let columns = span(x, width, image.width);
            let sources =
                rows.clone().flat_map(|y| &image.pixels[y * image.width as usize..][columns.clone()]);
            *pixel = if encoding == Encoding::Srgb { average(sources) } else { plain_average(sources) };
        }
    });
    Some(Image { width, height, pixels })
}

fn plain_average<'a>(pixels: impl Iterator<Item = &'a [u8; 4]>) -> [u8; 4] {
    let (sum, count) = pixels
        .fold((UVec4::ZERO, 0), |(sum, count), pixel| (sum + UVec4::from(pixel.map(u32::from)), count + 1));
    ((sum + count / 2) / count).to_array().map(|mean| mean as u8)
}

/// Averages pixels weighted by alpha, so that the colour of transparent texels does not bleed into opaque ones.
fn average<'a>(pixels: impl Iterator<Item = &'a [u8; 4]>) -> [u8; 4] {
    const LEAST_WEIGHT: f32 = 1e-3;
    let (sum, count) =
        pixels.map(|&pixel| linear_from_srgb(pixel)).fold((Vec4::ZERO, 0.0), |(sum, count), color| {
            (sum + color.with_w(1.0) * (color.w + LEAST_WEIGHT), count + 1.0)
        });
    srgb_from_linear((sum / sum.w).with_w(sum.w / count - LEAST_WEIGHT))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn halve(pixels: Vec<[u8; 4]>) -> Vec<[u8; 4]> {
        halved(&Image { width: 2, height: 1, pixels }, Encoding::Srgb).unwrap().pixels
    }

    #[test]
    fn black_and_white_average_to_half_the_light() {
        assert_eq!(halve(vec![[0, 0, 0, 255], [255; 4]]), [[188, 188, 188, 255]]);
    }

    #[test]
    fn a_clear_pixel_lends_no_colour() {
        let [[red, green, _, alpha]] = halve(vec![[255, 0, 0, 255], [0, 255, 0, 0]])[..] else { panic!() };
        assert!(red == 255 && green < 5 && alpha.abs_diff(128) <= 1, "{red} {green} {alpha}");
    }
}
