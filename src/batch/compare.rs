//! Decides whether an existing file holds the picture that this job draws, allowing for a different GPU.
//!
//! GPUs place an edge up to a sixteenth of a pixel apart. So a value may differ by a small fraction of its local
//! gradient, and a few pixels along edges may take a neighbour's value.

use std::path::Path;

use crate::error::Result;
use crate::formats::raster::Raster;
use crate::formats::{files, images};
use crate::render::Element;
use crate::words::{counted, rounded};

/// What any picture may have, however few its edges.
const FREE_PIXELS: f64 = 2.0;
/// Of the pixels that differ from a neighbour: the share that may hold a value that no neighbour has.
const STRAY_SHARE: f64 = 0.004;

struct Tolerance {
    absolute: f64,
    relative: f64,
    /// Of the spread of a pixel's neighbours.
    of_spread: f64,
    /// Of the pixels that differ from a neighbour: the share that may hold a neighbour's value.
    shifted_share: f64,
}

/// How far a file may be from what this job draws, and still count as the same picture.
#[derive(Clone, Copy)]
pub enum Leeway {
    None,
    /// As far as two devices are apart. They agree less on the outlines of lines, and through a distorting lens.
    Device {
        has_loose_outlines: bool,
    },
}

impl Tolerance {
    fn of(element: Element, is_integer: bool, has_loose_outlines: bool) -> Self {
        let (absolute, relative, of_spread) = match (element, is_integer) {
            (Element::Srgb, _) => (3.0, 0.0, 0.25),
            (Element::Distance, _) => (is_integer.into(), 2e-5, 0.08),
            (Element::Direction, true) => (2.0, 0.0, 0.08),
            (Element::Position, _) => (0.0, 1e-9, 0.08),
            (Element::Direction, false) | (Element::Weights, _) => (0.005, 0.0, 0.08),
            (Element::Flag | Element::Label | Element::Index, _) => (0.0, 0.0, 0.0),
        };
        // Devices follow different rules for which pixels a line covers.
        Self { absolute, relative, of_spread, shifted_share: if has_loose_outlines { 0.3 } else { 0.05 } }
    }
}

/// How the file at `path` differs from the `fresh` bytes; `None` if it is the same picture.
pub fn difference(path: &Path, fresh: &[u8], element: Element, leeway: Leeway) -> Result<Option<String>> {
    let stored = files::read_as_stored(path, (fresh.len() as u64 * 2).max(images::MAX_IMAGE_BYTES))?;
    if stored == fresh {
        return Ok(None);
    }
    let Ok(mut old) = Raster::decode(&stored) else {
        return Ok(Some("it is not a picture that can be read".into()));
    };
    let mut new = Raster::decode(fresh)?;
    // Where there is no surface, a position is NaN, which would differ from nothing.
    for value in old.channels.iter_mut().chain(&mut new.channels).flatten().filter(|value| value.is_nan()) {
        *value = 0.0;
    }
    if old.size != new.size {
        return Ok(Some(format!("its size is {}, and this job draws {}", old.size, new.size)));
    }
    if (old.channels.len(), old.maximum) != (new.channels.len(), new.maximum) {
        return Ok(Some("it has other channels than this job writes".into()));
    }
    let differing = match leeway {
        Leeway::None => {
            let differs =
                |&index: &usize| old.channels.iter().zip(&new.channels).any(|(a, b)| a[index] != b[index]);
            (0..new.size.pixels()).filter(differs).count()
        }
        Leeway::Device { has_loose_outlines } => {
            let tolerance = Tolerance::of(element, new.maximum.is_some(), has_loose_outlines);
            let Counts { varying, shifted, stray, has_patch } = count(&old, &new, &tolerance);
            let is_allowed = |count: usize, share: f64| count as f64 <= FREE_PIXELS + share * varying as f64;
            if is_allowed(shifted, tolerance.shifted_share) && is_allowed(stray, STRAY_SHARE) && !has_patch {
                0
            } else {
                shifted + stray
            }
        }
    };
    if differing == 0 {
        return Ok(None);
    }
    let holds_distances = matches!(element, Element::Distance);
    Ok(Some(match common_ratio(&old, &new).filter(|_| holds_distances) {
        Some(ratio) => {
            format!("its distances are {} times this job's, so the scale has changed", rounded(ratio, 3))
        }
        None => format!(
            "it differs in {}, so the model, the camera or the look has changed",
            counted(differing, "pixel")
        ),
    }))
}

#[derive(Default)]
struct Counts {
    varying: usize,
    shifted: usize,
    stray: usize,
    /// Some 3×3 block differs in every pixel, which no shift of an edge explains.
    has_patch: bool,
}

fn count(old: &Raster, new: &Raster, tolerance: &Tolerance) -> Counts {
    let (width, height) = (new.size.width() as usize, new.size.height() as usize);
    let spread_at = |values: &[f64], index: usize| {
        let around = |at: usize, length: usize| at.saturating_sub(1)..(at + 2).min(length);
        let neighbours =
            around(index / width, height).flat_map(|y| &values[y * width..][around(index % width, width)]);
        neighbours
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
    };
    let mut counts = Counts::default();
    // For each column, how many pixels in a row differ, counting upward; and how many such columns are side by side.
    let (mut heights, mut run) = (vec![0_usize; width], 0);
    for index in 0..width * height {
        let (mut varies, mut differs, mut is_stray) = (false, false, false);
        for (old, new) in old.channels.iter().zip(&new.channels) {
            let slack = tolerance.absolute + tolerance.relative * new[index].abs();
            let is_among =
                |value: f64, (low, high): (f64, f64)| (low - slack..=high + slack).contains(&value);
            let (low, high) = spread_at(new, index);
            varies |= high - low > slack;
            if (old[index] - new[index]).abs() > slack + tolerance.of_spread * (high - low) {
                differs = true;
                is_stray |=
                    !is_among(old[index], (low, high)) && !is_among(new[index], spread_at(old, index));
            }
        }
        let column = index % width;
        heights[column] = if differs { heights[column] + 1 } else { 0 };
        run = if heights[column] < 3 {
            0
        } else if column == 0 {
            1
        } else {
            run + 1
        };
        counts.has_patch |= run >= 3;
        counts.varying += usize::from(varies);
        counts.shifted += usize::from(differs && !is_stray);
        counts.stray += usize::from(is_stray);
    }
    counts
}

/// The factor from the new distances to the old, if nearly all pixels share one that is not 1.
fn common_ratio(old: &Raster, new: &Raster) -> Option<f64> {
    let pairs = old.channels[0].iter().zip(&new.channels[0]);
    let mut ratios: Vec<f64> =
        pairs.filter(|&(&old, &new)| old > 0.0 || new > 0.0).map(|(old, new)| old / new).collect();
    ratios.sort_by(f64::total_cmp);
    let [low, middle, high] = [1, 5, 9].map(|tenths| ratios.get(ratios.len() * tenths / 10).copied());
    middle.filter(|middle| {
        (middle - 1.0).abs() > 0.05 && high.zip(low).is_some_and(|(high, low)| high / low < 1.1)
    })
}
