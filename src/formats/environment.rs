//! Environments from Radiance's HDR files and OpenEXR's.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use exr::prelude::{ReadChannels, ReadLayers};
use glam::Vec3;
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use super::files;
use super::images::{MAX_IMAGE_BYTES, library_error};
use crate::error::{Error, Result, failed};
use crate::scene::{Environment, Panorama};

/// This name stands for the built-in environment, and not for a file.
pub const STUDIO: &str = "studio";

pub fn open(path: &Path) -> Result<Arc<Environment>> {
    if path.as_os_str() == STUDIO {
        return Ok(Environment::studio());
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
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(damaged)?;
    let (width, height) = (decoder.dimensions().0 as usize, decoder.dimensions().1 as usize);
    check_shape(width, height)?;
    let mut pixels: Vec<Vec3> = bytemuck::zeroed_vec(width * height);
    decoder.read_image(bytemuck::cast_slice_mut(&mut pixels)).map_err(damaged)?;
    Ok(Panorama { width, height, pixels })
}

fn open_exr(bytes: &[u8]) -> Result<Panorama> {
    for header in exr::meta::MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        check_shape(header.layer_size.0, header.layer_size.1)?;
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().rgb_channels(
        |size, _| Panorama { width: size.0, height: size.1, pixels: bytemuck::zeroed_vec(size.area()) },
        |panorama: &mut Panorama, at, color: (f32, f32, f32)| {
            panorama.pixels[at.1 * panorama.width + at.0] = color.into()
        },
    );
    let image = reader.first_valid_layer().all_attributes().non_parallel().from_buffered(Cursor::new(bytes));
    Ok(image.map_err(damaged)?.layer_data.channel_data.pixels)
}
