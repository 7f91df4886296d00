//! Reads any image or array as plain numbers: PNG, JPEG, TIFF, NumPy or OpenEXR.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{ReadChannels, ReadLayers};
use tiff::decoder::DecodingResult;

use super::files;
use super::images::{self, MAX_IMAGE_BYTES, MAX_IMAGE_SIDE, library_error};
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::words::quoted;

/// In a 16-bit depth image, this value means no reading, as 0 does.
pub const NO_READING: u16 = u16::MAX;

pub struct Raster {
    pub size: Size,
    /// At least one. Each runs along rows from the top left.
    pub channels: Vec<Vec<f64>>,
    /// The greatest value of its type, if it holds integers.
    pub maximum: Option<f64>,
    /// Where nothing says that the first channel is the one that matters, its name.
    guessed_channel: Option<String>,
}

impl Raster {
    pub fn read(path: &Path) -> Result<Self> {
        Self::decode(&files::read(path, MAX_IMAGE_BYTES)?).map_err(|error| error.in_file(path))
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        match bytes {
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy(bytes),
            [0x76, 0x2f, 0x31, 0x01, ..] => exr(bytes),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
                wide_tiff(bytes).unwrap_or_else(|| picture(bytes))
            }
            _ => picture(bytes),
        }
    }

    fn interleaved<T: Copy + Into<f64>>(size: Size, samples: &[T], maximum: Option<f64>) -> Result<Self> {
        let count = samples.len() / size.pixels();
        if count == 0 || count * size.pixels() != samples.len() {
            return Err(failed!("the file holds {} values, which is not a picture of {size}", samples.len()));
        }
        let channel =
            |first: usize| samples[first..].iter().step_by(count).map(|&sample| sample.into()).collect();
        Ok(Self { size, channels: (0..count).map(channel).collect(), maximum, guessed_channel: None })
    }
}

pub struct Distances {
    pub size: Size,
    /// Along rows from the top left.
    pub values: Vec<f64>,
    /// What they were divided by; `None` for floats that were distances already.
    pub scale: Option<f64>,
}

/// A depth buffer's values. Integers are divided by their type's maximum.
pub fn read_stored_depth(path: &Path) -> Result<(Size, Vec<f64>)> {
    let (size, mut values, maximum) = read_depth_channel(path)?;
    values.iter_mut().for_each(|value| *value /= maximum.unwrap_or(1.0));
    Ok((size, values))
}

/// Integers are divided by `integer_scale`, and floats by `float_scale`.
pub fn read_distances(path: &Path, integer_scale: f64, float_scale: f64) -> Result<Distances> {
    let (size, mut values, maximum) = read_depth_channel(path)?;
    let scale = if maximum.is_some() { integer_scale } else { float_scale };
    let no_reading = maximum.filter(|&maximum| maximum == f64::from(NO_READING));
    for value in &mut values {
        *value = if Some(*value) == no_reading { 0.0 } else { *value / scale };
    }
    Ok(Distances { size, values, scale: (maximum.is_some() || scale != 1.0).then_some(scale) })
}

/// Returns the size, the values and [`Raster::maximum`]. A file in which depth could be several things is refused.
fn read_depth_channel(path: &Path) -> Result<(Size, Vec<f64>, Option<f64>)> {
    let Raster { size, mut channels, maximum, guessed_channel } = Raster::read(path)?;
    let first = channels.remove(0);
    // Grey repeats the value, a lone red leaves zeros, and the last of two or four channels is alpha.
    let adds_nothing = |(place, channel): (usize, &Vec<f64>)| {
        let is_alpha = place + 1 == channels.len() && channels.len() % 2 == 1;
        let is_opaque_or_clear = |&value: &f64| value == 0.0 || value == maximum.unwrap_or(1.0);
        channel.iter().zip(&first).all(|(a, b)| a.to_bits() == b.to_bits())
            || channel.iter().all(|&value| value == 0.0)
            || (is_alpha && channel.iter().all(|value| *value == channel[0] || is_opaque_or_clear(value)))
    };
    if !channels.iter().enumerate().all(adds_nothing) {
        return Err(failed!(
            "its channels differ, so it is a colour picture, or depth is packed across them; save depth as one channel"
        )
        .in_file(path));
    }
    match guessed_channel {
        Some(name) => Err(failed!(
            "it has several channels, such as {}, and none is named Z or depth; save depth alone",
            quoted(&name)
        )
        .in_file(path)),
        None => Ok((size, first, maximum)),
    }
}

fn limited_size(width: u64, height: u64) -> Result<Size> {
    if width.max(height) > MAX_IMAGE_SIDE.into() {
        return Err(failed!("the image is {width}x{height}, and the limit is {MAX_IMAGE_SIDE} on a side"));
    }
    Size::new(width as u32, height as u32)
}

fn picture(bytes: &[u8]) -> Result<Raster> {
    let image = images::decode(bytes)?;
    let size = Size::new(image.width(), image.height())?;
    if let Some(floats) = image.as_flat_samples_f32() {
        Raster::interleaved(size, floats.samples, None)
    } else if let Some(shorts) = image.as_flat_samples_u16() {
        Raster::interleaved(size, shorts.samples, Some(u16::MAX.into()))
    } else {
        Raster::interleaved(size, image.as_bytes(), Some(u8::MAX.into()))
    }
}

/// `None` for bytes and shorts, which are read as other pictures are.
fn wide_tiff(bytes: &[u8]) -> Option<Result<Raster>> {
    let mut limits = tiff::decoder::Limits::default();
    limits.decoding_buffer_size = images::most_decoded_bytes(bytes) as usize;
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(bytes)).ok()?.with_limits(limits);
    let (width, height) = decoder.dimensions().ok()?;
    let size = limited_size(width.into(), height.into()).ok()?;
    Some(match decoder.read_image().ok()? {
        DecodingResult::F16(samples) => Raster::interleaved(size, &samples, None),
        DecodingResult::F32(samples) => Raster::interleaved(size, &samples, None),
        DecodingResult::F64(samples) => Raster::interleaved(size, &samples, None),
        DecodingResult::U32(samples) => Raster::interleaved(size, &samples, Some(u32::MAX.into())),
        _ => return None,
    })
}

fn npy(bytes: &[u8]) -> Result<Raster> {
    fn read<T: npyz::Deserialize + Into<f64>>(file: npyz::NpyFile<&[u8]>) -> Result<Vec<f64>> {
        file.data::<T>().map_err(library_error)?.map(|value| Ok(value?.into())).collect()
    }
    check_npy_header(bytes)?;
    let file = npyz::NpyFile::new(bytes)?;
    let (height, width, count) = match *file.shape() {
        [height, width] => (height, width, 1),
        [height, width, count @ 1..=4] => (height, width, count as usize),
        _ => return Err(failed!("the array's shape is {:?}, not H×W", file.shape())),
    };
    let size = limited_size(width, height)?;
    let by_columns = file.order() == npyz::Order::Fortran;
    let (mut values, maximum) = match file.dtype().descr().trim_matches(['\'', '<', '>', '|']) {
        "f4" => (read::<f32>(file)?, None),
        "f8" => (read::<f64>(file)?, None),
        "u1" => (read::<u8>(file)?, Some(u8::MAX.into())),
        "u2" => (read::<u16>(file)?, Some(u16::MAX.into())),
        "u4" => (read::<u32>(file)?, Some(u32::MAX.into())),
        "i4" => (read::<i32>(file)?, Some(i32::MAX.into())),
        other => {
            return Err(failed!(
                "the array holds {other}, not float32, float64, uint8, uint16, uint32 or int32"
            ));
        }
    };
    if by_columns {
        let (width, height) = (width as usize, height as usize);
        let stored_at = |at: usize| (at % count * width + at / count % width) * height + at / count / width;
        values = (0..values.len()).map(|at| values[stored_at(at)]).collect();
    }
    Raster::interleaved(size, &values, maximum)
}

/// npyz takes time exponential in how deep the brackets go, and overflows on a huge shape.
fn check_npy_header(bytes: &[u8]) -> Result<()> {
    let header = match *bytes.get(6..).unwrap_or_default() {
        [1, _, low, high, ref rest @ ..] => rest.get(..u16::from_le_bytes([low, high]).into()),
        [_, _, a, b, c, d, ref rest @ ..] => rest.get(..u32::from_le_bytes([a, b, c, d]) as usize),
        _ => None,
    };
    let header = header.ok_or_else(|| failed!("the file is truncated"))?;
    let brackets = header.iter().filter(|byte| b"{[(".contains(byte)).count();
    let digits = header.iter().filter(|byte| byte.is_ascii_digit()).count();
    if brackets > 2 || digits > 18 {
        Err(failed!("this is not a plain H×W array of numbers"))
    } else {
        Ok(())
    }
}

/// Of all layers' channels: the one named as depth, or else grey, or else the colours.
fn exr(bytes: &[u8]) -> Result<Raster> {
    for header in exr::meta::MetaData::read_from_buffered(bytes, false).map_err(library_error)?.headers {
        limited_size(header.layer_size.0 as u64, header.layer_size.1 as u64)?;
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().all_layers();
    let image =
        reader.all_attributes().non_parallel().from_buffered(Cursor::new(bytes)).map_err(library_error)?;
    let mut all = Vec::new();
    for layer in &image.layer_data {
        let prefix = layer.attributes.layer_name.as_ref().map_or(String::new(), |name| format!("{name}."));
        all.extend(
            layer
                .channel_data
                .list
                .iter()
                .map(|channel| (format!("{prefix}{}", channel.name), layer, channel)),
        );
    }
    // The lower, the likelier. `Position.Z` and `Normal.Z` are no depths.
    let rank = |name: &str| {
        let name = name.to_lowercase();
        let (is_of_depth, last) = (name.contains("depth"), name.rsplit('.').next().unwrap_or_default());
        let is_of_a_vector = all
            .iter()
            .any(|(other, ..)| other.to_lowercase() == format!("{}x", &name[..name.len() - last.len()]));
        match last {
            "z" if is_of_depth || !is_of_a_vector => 0,
            "r" | "y" | "v" if is_of_depth => 1,
            _ if is_of_depth && last != "a" => 2,
            "y" if !is_of_a_vector => 3,
            "r" => 4,
            _ => 5,
        }
    };
    let (name, layer, best) =
        all.iter().min_by_key(|(name, ..)| rank(name)).ok_or_else(|| failed!("the image has no channels"))?;
    let colors = ["G", "B"].map(|other| Some(format!("{}{other}", name.strip_suffix('R')?)));
    let others = colors.iter().flatten().filter_map(|wanted| all.iter().find(|(name, ..)| name == wanted));
    let chosen = std::iter::once(best).chain(others.map(|(.., channel)| channel));
    let channels: Vec<Vec<f64>> =
        chosen.map(|channel| channel.sample_data.values_as_f32().map(f64::from).collect()).collect();
    let size = limited_size(layer.size.0 as u64, layer.size.1 as u64)?;
    if channels.iter().any(|channel| channel.len() != size.pixels()) {
        return Err(failed!("the channel {} is subsampled", quoted(name)));
    }
    let is_a_guess = rank(name) > 2 && all.len() > channels.len() + 1;
    Ok(Raster { size, channels, maximum: None, guessed_channel: is_a_guess.then(|| name.clone()) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn npy_file(header: &str, values: &[u8]) -> Vec<u8> {
        [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), values].concat()
    }

    #[test]
    fn an_array_stored_by_columns_is_read_by_rows() {
        let header = "{'descr': '|u1', 'fortran_order': True, 'shape': (2, 3, 2), }\n";
        let raster = Raster::decode(&npy_file(header, &[1, 4, 2, 5, 3, 6, 7, 10, 8, 11, 9, 12])).unwrap();
        assert_eq!(raster.channels.concat(), (1..=12).map(f64::from).collect::<Vec<_>>());
    }

    #[test]
    fn a_header_of_nested_brackets_is_refused() {
        let error = Raster::decode(&npy_file(&"{".repeat(12), &[])).err().unwrap();
        assert!(error.to_string().contains("not a plain"), "{error}");
    }
}
