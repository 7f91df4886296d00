//! Parses MTL's texture statements, and merges pairs of maps into one texture.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, Mat2, Vec2};

use crate::formats::text;
use crate::scene::{Alpha, Decoded, Image, Sampler, Texture, Wrap};

/// These are kept by their keyword and the addresses of their sources, so that materials share them.
pub type Merges = HashMap<(&'static str, [Option<*const Texture>; 2]), Arc<Texture>>;

/// Folds `map_d` into the colours' alpha: its own alpha if it has any, else its grey.
pub fn with_mask(
    colors: Option<Arc<Texture>>,
    mask: Option<Arc<Texture>>,
    merges: &mut Merges,
) -> Option<Arc<Texture>> {
    let Some(mask) = mask.filter(|mask| !colors.as_ref().is_some_and(|colors| Arc::ptr_eq(colors, mask)))
    else {
        return colors;
    };
    let key = ("map_d", [colors.as_ref(), Some(&mask)].map(|own| own.map(Arc::as_ptr)));
    let merge = move || merged(colors.as_deref(), &mask);
    Some(merges.entry(key).or_insert_with(|| Arc::new(Texture::new(true, merge))).clone())
}

/// If one of the two is damaged, the other is still used.
fn merged(colors: Option<&Texture>, mask: &Texture) -> Decoded {
    let sources = || colors.into_iter().chain([mask]);
    let faults = sources().flat_map(Texture::faults).cloned().collect();
    let channel = if mask.likely_alpha() == Alpha::Opaque { 1 } else { 3 };
    let (colors, mask) = (colors.and_then(Texture::image), mask.image());
    sources().for_each(Texture::free_pixels);
    let Some(mask) = mask else { return Decoded { image: colors, faults } };
    let white = || Image { pixels: vec![[255; 4]; mask.pixels.len()], ..*mask };
    let mut merged = colors.map_or_else(white, Arc::unwrap_or_clone);
    let (width, height) = (merged.width as usize, merged.height as usize);
    for (index, pixel) in merged.pixels.iter_mut().enumerate() {
        let x = index % width * mask.width as usize / width;
        let y = index / width * mask.height as usize / height;
        pixel[3] = mask.pixels[y * mask.width as usize + x][channel];
    }
    Decoded { image: Some(merged.into()), faults }
}

/// Packs `map_Pr` and `map_Pm` into green and blue, as glTF has them.
pub fn metallic_roughness(sources: [Option<Arc<Texture>>; 2], merges: &mut Merges) -> Option<Arc<Texture>> {
    sources.iter().flatten().next()?;
    let key = ("map_Pr", sources.each_ref().map(|own| own.as_ref().map(Arc::as_ptr)));
    let pack = move || {
        let faults = sources.iter().flatten().flat_map(|own| own.faults()).cloned().collect::<Vec<_>>();
        let images = sources.each_ref().map(|own| own.as_ref()?.image());
        sources.iter().flatten().for_each(|own| own.free_pixels());
        let largest =
            images.iter().flatten().max_by_key(|own| own.pixels.len()).filter(|_| faults.is_empty());
        let packed = largest.map(|largest| {
            let (width, height) = (largest.width as usize, largest.height as usize);
            let grey = |own: &Image, index: usize| {
                let (x, y) = (
                    index % width * own.width as usize / width,
                    index / width * own.height as usize / height,
                );
                own.pixels[y * own.width as usize + x][1]
            };
            let pixel = |index| {
                let [roughness, metallic] =
                    images.each_ref().map(|own| own.as_ref().map_or(255, |own| grey(own, index)));
                [255, roughness, metallic, 255]
            };
            Arc::new(Image { pixels: (0..width * height).map(pixel).collect(), ..**largest })
        });
        Decoded { image: packed, faults }
    };
    Some(merges.entry(key).or_insert_with(|| Arc::new(Texture::new(false, pack))).clone())
}

/// What follows a keyword such as `map_Kd`: options, then a name that may have spaces in it.
#[derive(Default)]
pub struct MapStatement<'a> {
    pub name: &'a str,
    scale: Option<Vec2>,
    offset: Vec2,
    clamp: bool,
    /// This is `-bm`, which says how strong a normal map is.
    pub multiplier: Option<f32>,
}

impl<'a> MapStatement<'a> {
    pub fn sampler(&self) -> Sampler {
        Sampler { wrap: [if self.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2], ..Sampler::default() }
    }

    /// Returns the matrix from the file's texture coordinates to ours. OBJ's v runs up the image.
    pub fn placement(&self) -> Affine2 {
        let flip = Vec2::new(1.0, -1.0);
        Affine2::from_mat2_translation(
            Mat2::from_diagonal(self.scale.unwrap_or(Vec2::ONE) * flip),
            self.offset * flip + Vec2::Y,
        )
    }

    pub fn parse(written: &'a str) -> Self {
        const WITH_A_WORD: [&str; 7] =
            ["-blendu", "-blendv", "-cc", "-clamp", "-imfchan", "-type", "-colorspace"];
        const WITH_NUMBERS: [&str; 7] = ["-o", "-s", "-t", "-mm", "-bm", "-boost", "-texres"];
        let first_word = |text: &'a str| {
            text.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()))
        };
        let mut map = Self { name: written, ..Self::default() };
        while let Some((option, mut rest)) = first_word(map.name) {
            if let (true, Some((value, after))) = (WITH_A_WORD.contains(&option), first_word(rest)) {
                map.clamp |= (option, value) == ("-clamp", "on");
                rest = after;
            } else if WITH_NUMBERS.contains(&option) {
                let mut values = Vec::new();
                while let Some((value, after)) =
                    first_word(rest).and_then(|(word, after)| Some((text::number(word)?, after)))
                {
                    values.push(value as f32);
                    rest = after;
                }
                let pair =
                    |default| Vec2::from([0, 1].map(|axis| values.get(axis).copied().unwrap_or(default)));
                match option {
                    "-s" => map.scale = Some(pair(1.0)),
                    "-o" => map.offset = pair(0.0),
                    "-bm" => map.multiplier = values.first().copied().filter(|own| own.abs() < 1e4),
                    _ => {}
                }
            } else {
                break;
            }
            map.name = rest;
        }
        // Options are also found after the name.
        let is_option = |&at: &usize| {
            let word = map.name[at..].split_whitespace().next().unwrap_or_default();
            WITH_A_WORD.contains(&word) || WITH_NUMBERS.contains(&word)
        };
        let end = map.name.match_indices(" -").map(|(at, _)| at).find(is_option);
        Self { name: &map.name[..end.unwrap_or(map.name.len())], ..map }
    }
}
