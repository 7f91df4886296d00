//! Extracts small, very bright lights, called suns, from a panorama. If they were sampled with the rest, they would
//! leave blotches.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use super::panorama::Panorama;

/// `shaders/prefilter.wgsl` has the same number.
pub const MOST_SUNS: usize = 128;
/// A pixel counts as part of a sun if it is this many times brighter than the panorama's mean.
const BRIGHTNESS: f32 = 12.0;
/// The extracted light is clustered on a grid with this many cells across, and half as many down.
const CELLS: usize = 128;

#[derive(Clone, Copy)]
pub struct Sun {
    pub direction: Vec3,
    /// This is the sun's irradiance on a surface that faces it.
    pub irradiance: Vec3,
    /// This is the mean squared angle between the sun's light and `direction`.
    pub spread: f32,
}

/// Returns the suns, and leaves the rest of the light in `panorama`.
pub fn take_from(panorama: &mut Panorama) -> Vec<Sun> {
    let (width, height) = (panorama.width, panorama.height);
    let angles: Vec<_> =
        (0..height).map(|row| panorama.polar_angle(row).sin() * PI * TAU / (width * height) as f32).collect();
    let rows = panorama.pixels.chunks(width).zip(&angles);
    let total: f32 =
        rows.map(|(row, angle)| row.iter().map(|pixel| pixel.max_element()).sum::<f32>() * angle).sum();
    let most = BRIGHTNESS * total / (2.0 * TAU);
    let bright: Vec<_> =
        (0..width * height).filter(|&index| panorama.pixels[index].max_element() > most).collect();
    let cell_of = |index: usize| index / width * (CELLS / 2) / height * CELLS + index % width * CELLS / width;
    let kept = |pixel: Vec3| pixel * (most / pixel.max_element());

    // Each cell holds its total light, and the sum of its directions weighted by their light.
    let mut cells = vec![(Vec3::ZERO, Vec3::ZERO); CELLS * CELLS / 2];
    for &index in &bright {
        let light = (panorama.pixels[index] - kept(panorama.pixels[index])) * angles[index / width];
        let (sum, directions) = &mut cells[cell_of(index)];
        *sum += light;
        *directions += panorama.direction(index) * light.element_sum();
    }
    let mut chosen: Vec<_> = (0..cells.len()).filter(|&cell| cells[cell].0.element_sum() > 0.0).collect();
    chosen.sort_by(|&a, &b| cells[b].0.element_sum().total_cmp(&cells[a].0.element_sum()));
    chosen.truncate(MOST_SUNS);
    for index in bright.into_iter().filter(|&index| chosen.contains(&cell_of(index))) {
        panorama.pixels[index] = kept(panorama.pixels[index]);
    }
    let sun = |cell: usize| {
        let (irradiance, mean) = (cells[cell].0, cells[cell].1 / cells[cell].0.element_sum());
        let spread = 2.0 * (1.0 - mean.length()).max(0.0) + (PI / height as f32).powi(2) / 6.0;
        Sun { direction: mean.normalize_or(Vec3::Y), irradiance, spread }
    };
    chosen.into_iter().map(sun).collect()
}
