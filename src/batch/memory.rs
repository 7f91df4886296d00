//! Checks, before any work is done, that a job's pictures and cameras fit in memory.

use super::output_file::{FileType, OutputFile};
use super::plan::Plan;
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::render;
use crate::words::{counted, rounded};

/// For the tiles in hand, whatever the picture's size.
const WORKING_BYTES: u64 = 400_000_000;
/// Pictures larger than this are drawn one at a time.
const LARGE_BYTES: u64 = 150_000_000;
/// These three were measured with paths of a usual length, and rounded up.
const PLANNED_FILE_BYTES: u64 = 350;
const LISTED_CAMERA_BYTES: u64 = 1200;
const PHOTO_BYTES: u64 = 300;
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

pub fn check_room(size: Size, files: &[OutputFile], free: Option<u64>) -> Result<()> {
    let needed = bytes_for(size, files) + WORKING_BYTES;
    if !is_large(size, files) || can_be_had(needed, free) {
        return Ok(());
    }
    Err(failed!(
        "there is not enough memory for a picture of {size}: with these outputs it needs about {} GB",
        gigabytes(needed)
    ))
}

/// A shard holds the paths of its own files. The list of cameras and the photographs cover all the shards.
pub fn check_room_for_plan(plan: Plan, has_photos: bool, free: Option<u64>) -> Result<()> {
    let for_each =
        PHOTO_BYTES * u64::from(has_photos) + LISTED_CAMERA_BYTES * u64::from(plan.camera_list.is_some());
    check_room_for_cameras(plan.specs.len(), for_each, free)?;
    check_room_for_cameras(plan.places().len(), PLANNED_FILE_BYTES * plan.outputs.len() as u64, free)
        .map_err(|error| failed!("{error}; ‹shard› shares them out among several runs"))
}

/// For a job that holds `bytes_each` for every one of its cameras.
pub fn check_room_for_cameras(count: usize, bytes_each: u64, free: Option<u64>) -> Result<()> {
    let needed = (count as u64).saturating_mul(bytes_each);
    if needed <= LARGE_BYTES || can_be_had(needed.saturating_add(WORKING_BYTES), free) {
        return Ok(());
    }
    Err(failed!(
        "there is not enough memory for {}: they need about {} GB",
        counted(count, "camera"),
        gigabytes(needed)
    ))
}

/// `free` is what the system says that it has. It may promise more, and then kill the process that uses it.
fn can_be_had(needed: u64, free: Option<u64>) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_reserved =
        free.is_none_or(|free| needed <= free) && trial.try_reserve_exact(needed as usize).is_ok();
    // Or the compiler would leave out an allocation that nothing uses.
    std::hint::black_box(&trial);
    is_reserved
}

fn gigabytes(bytes: u64) -> String {
    rounded(bytes as f64 / 1e9, 2)
}
