//! Converts between sRGB bytes and linear light. Filtering and blending are correct only in linear light.

use std::sync::LazyLock;

use glam::Vec4;

/// The encoding table has enough entries that every byte, even a dark one, survives a round trip through linear light.
const ENCODE_STEPS: usize = 1 << 13;

static DECODED: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| {
        let encoded = byte as f32 / 255.0;
        if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
    })
});

static ENCODED: LazyLock<[u8; ENCODE_STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let linear = step as f32 / ENCODE_STEPS as f32;
        to_byte(if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 })
    })
});

/// Scales a value from 0..1 to 0..255, without applying the sRGB curve.
pub fn to_byte(fraction: f32) -> u8 {
    (fraction * 255.0 + 0.5) as u8
}

pub fn linear_from_srgb([red, green, blue, alpha]: [u8; 4]) -> Vec4 {
    let table = &*DECODED;
    Vec4::new(table[red as usize], table[green as usize], table[blue as usize], f32::from(alpha) / 255.0)
}

pub fn srgb_from_linear(color: Vec4) -> [u8; 4] {
    let table = &*ENCODED;
    let encode = |linear: f32| table[((linear * ENCODE_STEPS as f32 + 0.5) as usize).min(ENCODE_STEPS)];
    [encode(color.x), encode(color.y), encode(color.z), to_byte(color.w)]
}

/// Parses a CSS colour, or R,G,B out of 255, into sRGB with straight alpha.
pub fn parse(written: &str) -> crate::error::Result<[u8; 4]> {
    let is_bare = written.contains(',') && !written.contains('(');
    let css = if is_bare { format!("rgb({written})") } else { written.into() };
    let color = csscolorparser::parse(&css).map(|color| color.to_rgba8());
    color.map_err(|_| crate::error::invalid!("a colour is a name, #rrggbb or R,G,B"))
}

pub fn premultiplied(color: Vec4) -> Vec4 {
    (color.truncate() * color.w).extend(color.w)
}

pub fn unpremultiplied(color: Vec4) -> Vec4 {
    if color.w > 0.0 { (color.truncate() / color.w).extend(color.w) } else { Vec4::ZERO }
}

/// Composites one sRGB pixel over another. Both have straight alpha.
pub fn over(front: [u8; 4], back: [u8; 4]) -> [u8; 4] {
    match front[3] {
        255 => front,
        0 => back,
        _ => {
            let [front, back] = [front, back].map(|pixel| premultiplied(linear_from_srgb(pixel)));
            srgb_from_linear(unpremultiplied(front + back * (1.0 - front.w)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_the_trip_through_linear_light() {
        for byte in 0..=255 {
            assert_eq!(srgb_from_linear(linear_from_srgb([byte; 4])), [byte; 4]);
        }
        assert_eq!(srgb_from_linear(Vec4::splat(0.5)), [188, 188, 188, 128]);
    }
}
