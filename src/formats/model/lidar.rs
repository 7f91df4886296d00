//! Reads KITTI's lidar scans, which hold x, y, z and reflectance as little-endian floats, with no header.

use glam::DVec3;

use super::loader::check_count;
use crate::error::{Result, failed};
use crate::scene::{Geometry, Group, Material, Mesh, check_position_or_hole};

const POINT_BYTES: usize = 16;

fn points(bytes: &[u8]) -> impl Iterator<Item = [f32; 4]> {
    let point =
        |point: &[u8; POINT_BYTES]| [0, 1, 2, 3].map(|at| f32::from_le_bytes(point.as_chunks().0[at]));
    bytes.as_chunks().0.iter().map(point)
}

/// There is no signature, but other bytes soon make numbers that no lidar measures.
pub fn recognises(bytes: &[u8]) -> bool {
    const TRIED: usize = 4096;
    let is_a_length =
        |length: &f32| *length == 0.0 || length.is_nan() || (1e-20..1e4).contains(&length.abs());
    let is_a_point = |[position @ .., reflectance]: [f32; 4]| {
        position.iter().all(is_a_length)
            && is_a_length(&reflectance)
            && (reflectance.is_nan() || (0.0..=255.0).contains(&reflectance))
    };
    let is_far = |[x, y, z, _]: [f32; 4]| x.abs() + y.abs() + z.abs() > 1e-3;
    points(bytes).take(TRIED).all(is_a_point) && points(bytes).any(is_far)
}

pub fn read(bytes: &[u8]) -> Result<Mesh> {
    if !bytes.len().is_multiple_of(POINT_BYTES) {
        return Err(failed!(
            "the scan is truncated: its {} bytes are not {POINT_BYTES} for each point",
            bytes.len()
        ));
    }
    check_count(bytes.len() / POINT_BYTES, "points")?;
    let brightest = if points(bytes).any(|[.., reflectance]| reflectance > 1.0) { 255.0 } else { 1.0 };
    let (mut positions, mut colors) = (Vec::new(), Vec::new());
    for (number, [x, y, z, reflectance]) in (1..).zip(points(bytes)) {
        let position = check_position_or_hole(DVec3::new(x.into(), y.into(), z.into()));
        positions.push(position.map_err(|error| error.at(format_args!("point {number}")))?);
        // Most surfaces reflect little, and black points would not show.
        let grey = (96.0 + 159.0 * (reflectance / brightest).max(0.0).sqrt()) as u8;
        colors.push([grey, grey, grey, 255]);
    }
    let cloud =
        Group { colors, material: Material::fallback(true), ..Group::default() }.into_cloud(positions.len());
    Ok(Geometry::of(positions, vec![cloud]).into())
}
