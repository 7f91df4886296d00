//! Reads LLFF's `poses_bounds.npy`. Each row holds a 3×5 matrix, and then the scene's least and greatest depth.

use glam::{DMat3, DMat4, DVec3};

use super::Notes;
use super::fields::size_from;
use crate::camera::{Axes, Intrinsics, affine_from_rows};
use crate::error::{Result, failed};
use crate::formats::files;
use crate::formats::raster::Raster;
use crate::framing::{Calibration, Record};

/// Down, right and back.
pub const EYE_FROM_CAMERA: DMat3 = DMat3::from_cols(DVec3::NEG_Y, DVec3::X, DVec3::Z);

pub fn recognises(bytes: &[u8]) -> bool {
    let header = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]).replace([' ', 'L'], "");
    bytes.starts_with(b"\x93NUMPY") && header.contains(",17)")
}

pub fn read(bytes: &[u8], notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let table = Raster::decode(bytes)?;
    let (rows, [], 17) = (table.channels[0].as_chunks::<17>().0, &table.channels[1..], table.size.width())
    else {
        return Err(failed!("the array's shape is not N×17"));
    };
    let mut images = image_names(rows.len(), notes).into_iter();
    let mut records = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let record = record(row, notes).map_err(|error| error.at(format_args!("camera {index}")))?;
        records.push(match images.next() {
            Some(image) => record.map(|record| record.with_image(&image)),
            None => record,
        });
    }
    Ok(records)
}

fn record(row: &[f64; 17], notes: &mut Notes) -> Result<Option<Record>> {
    let [height, width, focal] = [row[4], row[9], row[14]];
    let entries = [&row[0..4], &row[5..9], &row[10..14]].concat();
    if !entries.iter().all(|entry| entry.is_finite()) {
        return Ok(None);
    }
    let world_from_eye = affine_from_rows(&entries)? * DMat4::from_mat3(EYE_FROM_CAMERA.transpose());
    let k = Intrinsics { fx: focal, fy: focal, cx: width / 2.0, cy: height / 2.0, skew: 0.0 };
    let calibration = Calibration::new(k, 0.5, Some(size_from(width, height)?), None)?;
    Ok(Some(Record::new(calibration, Some(notes.pose(world_from_eye, Axes::Opengl)?))))
}

/// The rows are in the order of the sorted names. None, unless there is one for each.
fn image_names(count: usize, notes: &mut Notes) -> Vec<String> {
    let paths = files::list(&notes.companion("images")).unwrap_or_default();
    let is_image = |name: &String| {
        !name.starts_with('.') && ["png", "jpg", "jpeg"].contains(&files::extension(name.as_ref()).as_str())
    };
    let mut names: Vec<String> =
        paths.iter().filter_map(|path| Some(path.file_name()?.to_str()?.into())).filter(is_image).collect();
    names.sort();
    for name in &names {
        notes.mention(&format!("images/{name}"));
    }
    if names.len() == count {
        notes.keeps_photographs_in("images");
        return names;
    }
    if !names.is_empty() {
        let counts = format!(
            "it has {count} poses for {} images, so the cameras are numbered and not named",
            names.len()
        );
        notes.warn("poses without images", counts);
    }
    Vec::new()
}
