//! Reads environment maps from Radiance HDR and OpenEXR files.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use exr::prelude::{ReadChannels, ReadLayers};
use glam::Vec3;
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use super::files;
use super::images::{MAX_IMAGE_BYTES, library_error};
use crate::error::{Error, Result, failed, invalid};
use crate::scene::{Environment, Panorama};

pub const EXTENSIONS: [&str; 2] = ["hdr", "exr"];
/// This name stands for the built-in environment, and not for a file.
pub const STUDIO: &str = "studio";

/// An EXR may have as many samples as the largest panorama has in four channels.
const MOST_SAMPLES: usize = 4 * 16_384 * 8192;

pub fn open(path: &Path) -> Result<Arc<Environment>> {
    if path.as_os_str() == STUDIO {
        return Ok(Environment::studio());
    }
    if path.extension().is_none() && !path.exists() {
        return Err(invalid!(
            "‹environment› is `{STUDIO}` or a file, and there is no file {}",
            path.display()
        ));
    }
    let bytes = files::read(path, MAX_IMAGE_BYTES)?;
    decode(&bytes).map(Arc::new).map_err(|error| Error::failed(error).in_file(path))
}

pub fn decode(bytes: &[u8]) -> Result<Environment> {
    let panorama = match bytes {
        [b'#', b'?', ..] => radiance(bytes),
        [0x76, 0x2f, 0x31, 0x01, ..] => open_exr(bytes),
        _ => Err(failed!("an environment is an equirectangular .hdr or .exr, and this is neither")),
    }?;
    Environment::new(panorama)
}

/// A cube's cross or a mirror ball would light the scene from the wrong places. A swatch of a few pixels cannot.
fn check_shape(width: usize, height: usize) -> Result<()> {
    Panorama::check_size(width, height)?;
    if width.max(height) > 64 && !(1.8..=2.2).contains(&(width as f64 / height as f64)) {
        return Err(failed!(
            "the environment is {width}x{height}, but an equirectangular one is twice as wide as it is high"
        ));
    }
    Ok(())
}

fn damaged(error: impl std::fmt::Display) -> Error {
    failed!("the environment cannot be read, and may be truncated: {}", library_error(error))
}

fn radiance(bytes: &[u8]) -> Result<Panorama> {
    // Only the lenient decoder takes the signature `#?RGBE`.
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(|error| match error {
        image::ImageError::Unsupported(_) => {
            failed!("the environment is in a rare form of .hdr; save it as RGBE, with its top row first")
        }
        other => damaged(other),
    })?;
    let (width, height) = (decoder.dimensions().0 as usize, decoder.dimensions().1 as usize);
    check_shape(width, height)?;
    let mut pixels: Vec<Vec3> = bytemuck::zeroed_vec(width * height);
    decoder.read_image(bytemuck::cast_slice_mut(&mut pixels)).map_err(damaged)?;
    Ok(Panorama { width, height, pixels })
}

fn open_exr(bytes: &[u8]) -> Result<Panorama> {
    for header in exr::meta::MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        check_shape(header.layer_size.0, header.layer_size.1)?;
        let channels = &header.channels.list;
        if channels.len() * header.layer_size.area() > MOST_SAMPLES
            || channels.iter().any(|own| own.sampling.area() != 1)
        {
            return Err(failed!(
                "the environment has too many channels, or subsampled ones; save it as plain RGB"
            ));
        }
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let image = reader.first_valid_layer().all_attributes().non_parallel().from_buffered(Cursor::new(bytes));
    let layer = image.map_err(damaged)?.layer_data;
    let names: Vec<_> = layer.channel_data.list.iter().map(|channel| channel.name.to_string()).collect();
    // Blender puts a pass's name before each letter.
    let named = |prefix: &str| -> Option<Vec<usize>> {
        ["R", "G", "B"]
            .iter()
            .map(|letter| names.iter().position(|name| *name == format!("{prefix}{letter}")))
            .collect()
    };
    let passes: Vec<_> = names.iter().filter_map(|name| name.strip_suffix('R')).collect();
    let combined = passes.iter().find(|pass| pass.ends_with("Combined.") || passes.len() == 1);
    let grey = || (names == ["Y"]).then(|| vec![0; 3]);
    let Some(channels) = named("").or_else(|| named(combined?)).or_else(grey) else {
        return Err(failed!(
            "an environment needs the channels R, G and B, or Y alone; this has {}",
            names.join(", ")
        ));
    };
    let sample = |channel: usize, index| {
        layer.channel_data.list[channels[channel]].sample_data.value_by_flat_index(index).to_f32()
    };
    let pixels =
        (0..layer.size.area()).map(|index| Vec3::new(sample(0, index), sample(1, index), sample(2, index)));
    Ok(Panorama { width: layer.size.0, height: layer.size.1, pixels: pixels.collect() })
}
