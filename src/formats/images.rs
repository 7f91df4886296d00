//! Encodes pixel arrays as PNG, JPEG, NumPy and OpenEXR files, and decodes images.

use std::fmt::Display;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, WritableImage};
pub use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use npyz::WriterBuilder;

use super::files::{self, GIB};
use crate::camera::Size;
use crate::error::{Error, Result, failed};
use crate::scene::{Image, Texture};

pub const MAX_IMAGE_SIDE: u32 = 16_384;
pub const MAX_IMAGE_BYTES: u64 = 2 * GIB;
const JPEG_QUALITY: u8 = 92;

pub(super) fn library_error(error: impl Display) -> Error {
    Error::failed(error.to_string().replace('\n', " ").trim())
}

/// `samples` are 1, 3 or 4 to a pixel. Here and below, `comment` is ASCII text for the file's metadata.
pub fn png8(size: Size, samples: &[u8], comment: Option<&str>) -> Result<Vec<u8>> {
    png(size, samples.len() / size.pixels(), png::BitDepth::Eight, samples, comment)
}

/// `samples` are 1 to a pixel.
pub fn png16(size: Size, samples: &[u16], comment: Option<&str>) -> Result<Vec<u8>> {
    let big_endian: Vec<u8> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    png(size, 1, png::BitDepth::Sixteen, &big_endian, comment)
}

fn png(
    size: Size,
    channels: usize,
    depth: png::BitDepth,
    data: &[u8],
    comment: Option<&str>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.width(), size.height());
    encoder.set_color(match channels {
        1 => png::ColorType::Grayscale,
        3 => png::ColorType::Rgb,
        _ => png::ColorType::Rgba,
    });
    encoder.set_depth(depth);
    // The default setting takes longer than drawing the picture.
    encoder.set_compression(png::Compression::Fast);
    if let Some(comment) = comment {
        encoder.add_text_chunk("Comment".into(), comment.into()).map_err(library_error)?;
    }
    let mut writer = encoder.write_header().map_err(library_error)?;
    writer.write_image_data(data).and_then(|()| writer.finish()).map_err(library_error)?;
    Ok(bytes)
}

pub fn jpeg(size: Size, rgb: &[u8], comment: Option<&str>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY)
        .encode(rgb, size.width(), size.height(), image::ExtendedColorType::Rgb8)
        .map_err(library_error)?;
    if let Some(comment) = comment {
        // The encoder writes no comments. A COM segment may follow the JFIF segment, which must come first.
        let after_jfif = 4 + usize::from(u16::from_be_bytes([bytes[4], bytes[5]]));
        let segment =
            [&[0xff, 0xfe], &(comment.len() as u16 + 2).to_be_bytes()[..], comment.as_bytes()].concat();
        bytes.splice(after_jfif..after_jfif, segment);
    }
    Ok(bytes)
}

/// H×W, or H×W×C where there are several samples to a pixel.
pub fn npy<T: npyz::AutoSerialize + bytemuck::Pod>(size: Size, samples: &[T]) -> Result<Vec<u8>> {
    let channels = (samples.len() / size.pixels()) as u64;
    let shape = [size.height().into(), size.width().into(), channels];
    let mut bytes = Vec::with_capacity(size_of_val(samples) + 128);
    let options =
        npyz::WriteOptions::<T>::new().default_dtype().shape(&shape[..if channels == 1 { 2 } else { 3 }]);
    // npyz writes only the header. It would take the values one at a time, and they are laid out already.
    drop(options.writer(&mut bytes).begin_nd()?);
    bytes.extend_from_slice(bytemuck::cast_slice(samples));
    Ok(bytes)
}

/// Whether a file starts as [`npy`]'s do. npyz ends the shape with `, )`, where NumPy writes `)`.
pub fn has_our_npy_header(head: &[u8]) -> bool {
    let Some(([0x93, b'N', b'U', b'M', b'P', b'Y', 1, 0, ..], rest)) = head.split_first_chunk::<10>() else {
        return false;
    };
    let header = rest.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii_end();
    let Some(header) = header.strip_prefix(b"{'descr': '") else { return false };
    header.get(3..).is_some_and(|rest| rest.starts_with(b"', 'fortran_order': False, 'shape': ("))
        && header.ends_with(b", ), }")
}

/// `samples` are 1 or 3 to a pixel. A lone channel is named Y, because OpenCV reads Z as zeros.
pub fn exr(size: Size, samples: &[f32], comment: Option<&str>) -> Result<Vec<u8>> {
    let names: &[&str] = if samples.len() == size.pixels() { &["Y"] } else { &["R", "G", "B"] };
    let channel = |(offset, name): (usize, &&str)| {
        AnyChannel::new(
            *name,
            FlatSamples::F32(samples[offset..].iter().step_by(names.len()).copied().collect()),
        )
    };
    let channels = AnyChannels::sort(names.iter().enumerate().map(channel).collect());
    let encoding = exr::prelude::Encoding::SMALL_LOSSLESS;
    let mut image = exr::prelude::Image::from_encoded_channels(
        (size.width() as usize, size.height() as usize),
        encoding,
        channels,
    );
    image.layer_data.attributes.comments = comment.map(Into::into);
    let mut bytes = Cursor::new(Vec::new());
    image.write().non_parallel().to_buffered(&mut bytes).map_err(library_error)?;
    Ok(bytes.into_inner())
}

/// No format here packs more than 8,256 to 1 but for flat colour, so a larger claim is false.
pub(super) fn most_decoded_bytes(bytes: &[u8]) -> u64 {
    (bytes.len() as u64 * 40_000).clamp(GIB / 16, MAX_IMAGE_BYTES)
}

fn open(bytes: &[u8]) -> Result<impl ImageDecoder> {
    // TGA alone has no signature.
    let format = image::guess_format(bytes).unwrap_or(ImageFormat::Tga);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = image::Limits::default();
    limits.max_image_width = Some(MAX_IMAGE_SIDE);
    limits.max_image_height = Some(MAX_IMAGE_SIDE);
    limits.max_alloc = Some(most_decoded_bytes(bytes));
    reader.limits(limits.clone());
    let decoder =
        reader.into_decoder().and_then(|decoder| limits.reserve(decoder.total_bytes()).map(|()| decoder));
    decoder.map_err(|error| decoding_error(error, bytes))
}

fn decoding_error(error: image::ImageError, bytes: &[u8]) -> Error {
    match error {
        _ if image::guess_format(bytes).is_err() => {
            failed!("this is not a PNG, JPEG, TGA, BMP, TIFF or WebP image")
        }
        image::ImageError::Limits(_) => {
            failed!(
                "the image is over {MAX_IMAGE_SIDE} pixels on a side, or claims more pixels than it holds"
            )
        }
        other => library_error(other),
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<DynamicImage> {
    DynamicImage::from_decoder(open(bytes)?).map_err(|error| decoding_error(error, bytes))
}

/// Reads the header now, and the rest when something shows it. `place` begins any message.
pub fn texture(bytes: Vec<u8>, place: String) -> Result<Texture> {
    Ok(Texture::new(has_alpha_channel(&bytes, &place)?, move || decode_texture(&bytes, &place)))
}

/// As [`texture`], but it holds no bytes, and reads the file again when something shows it.
pub fn texture_on_disk(path: PathBuf) -> Result<Texture> {
    let place = path.display().to_string();
    let read = move || files::read(&path, MAX_IMAGE_BYTES);
    Ok(Texture::new(has_alpha_channel(&read()?, &place)?, move || decode_texture(&read()?, &place)))
}

fn has_alpha_channel(bytes: &[u8], place: &str) -> Result<bool> {
    Ok(open(bytes).map_err(|error| error.at(place))?.color_type().has_alpha())
}

fn decode_texture(bytes: &[u8], place: &str) -> Result<Image> {
    decode(bytes).and_then(rgba).map_err(|error| error.at(place))
}

fn rgba(image: DynamicImage) -> Result<Image> {
    let image = image.into_rgba8();
    let size = Size::new(image.width(), image.height())?;
    let pixels =
        bytemuck::try_cast_vec(image.into_raw()).unwrap_or_else(|(_, raw)| raw.as_chunks().0.to_vec());
    Ok(Image { width: size.width(), height: size.height(), pixels })
}

pub fn read_rgba(path: &Path, orientation: Orientation) -> Result<Image> {
    let mut image = decode(&files::read(path, MAX_IMAGE_BYTES)?).map_err(|error| error.in_file(path))?;
    image.apply_orientation(orientation);
    rgba(image)
}

/// The size as stored, and how its EXIF tag says to turn it. Reads only the header.
pub fn read_header(path: &Path) -> Result<(Size, Orientation)> {
    let read = || {
        if !path.is_file() {
            return Err(failed!("no such file"));
        }
        let mut decoder =
            ImageReader::open(path)?.with_guessed_format()?.into_decoder().map_err(library_error)?;
        let (width, height) = decoder.dimensions();
        Ok((Size::new(width, height)?, decoder.orientation().unwrap_or(Orientation::NoTransforms)))
    };
    read().map_err(|error| error.in_file(path))
}

pub fn resized(picture: Image, size: Size) -> Vec<[u8; 4]> {
    if (picture.width, picture.height) == (size.width(), size.height()) {
        return picture.pixels;
    }
    let source = image::RgbaImage::from_raw(picture.width, picture.height, picture.pixels.into_flattened())
        .unwrap_or_default();
    let filter = image::imageops::FilterType::Triangle;
    image::imageops::resize(&source, size.width(), size.height(), filter)
        .pixels()
        .map(|pixel| pixel.0)
        .collect()
}
