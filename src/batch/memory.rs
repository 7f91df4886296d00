//! Whether a job's pictures can be held at all, told before any is drawn.

use super::output_file::{FileType, OutputFile};
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::render;
use crate::words::rounded;

/// For the tiles in hand, whatever the picture's size.
const WORKING_BYTES: u64 = 400_000_000;
/// Pictures larger than this are drawn one at a time.
const LARGE_BYTES: u64 = 150_000_000;
const JPEG_SIDE: u32 = 65_535;

pub fn check_limits(size: Size, files: &[OutputFile]) -> Result<()> {
    render::check_size(size)?;
    if size.width().max(size.height()) > JPEG_SIDE
        && files.iter().any(|file| file.file_type == FileType::Jpeg)
    {
        return Err(failed!(
            "{size} is too large for a JPEG, which has at most {JPEG_SIDE} pixels on a side"
        ));
    }
    Ok(())
}

/// The arrays, and the files made of them.
fn bytes_for(size: Size, files: &[OutputFile]) -> u64 {
    let per_pixel = |file: &OutputFile| {
        let array = file.output.row().element.bytes();
        // A PNG or an EXR is made from a copy in another layout.
        array * if file.file_type == FileType::Npy { 4 } else { 5 }
    };
    size.pixels() as u64 * files.iter().map(per_pixel).sum::<u64>() / 2
}

pub fn is_large(size: Size, files: &[OutputFile]) -> bool {
    bytes_for(size, files) > LARGE_BYTES
}

/// `free` is what the system says that it has. It may promise more, and then kill the process that uses it.
pub fn check_room(size: Size, files: &[OutputFile], free: Option<u64>) -> Result<()> {
    let needed = bytes_for(size, files) + WORKING_BYTES;
    let can_be_had = || {
        let mut trial = Vec::<u8>::new();
        let is_reserved = trial.try_reserve_exact(needed as usize).is_ok();
        // Or the compiler would leave out an allocation that nothing uses.
        std::hint::black_box(&trial);
        is_reserved
    };
    if !is_large(size, files) || (free.is_none_or(|free| needed <= free) && can_be_had()) {
        return Ok(());
    }
    let gigabytes = rounded(needed as f64 / 1e9, 2);
    Err(failed!(
        "there is not enough memory for a picture of {size}: with these outputs it needs about {gigabytes} GB"
    ))
}
