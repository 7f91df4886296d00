//! Reads COLMAP's binary files. Each is little-endian, and holds a count followed by its records.

use std::path::Path;

use super::records::{Image, Lenses, MODELS, Observation, Point, calibration, point};
use super::rigs::{Frame, Rig, SENSOR_TYPES, Sensor};
use crate::error::{Error, Result, failed};
use crate::formats::text;

struct Cursor<'a>(&'a [u8]);

fn truncated() -> Error {
    failed!("the file is truncated")
}

impl Cursor<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or_else(truncated)?;
        self.0 = rest;
        Ok(*bytes)
    }

    fn u32(&mut self) -> Result<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Result<u64> {
        self.take().map(u64::from_le_bytes)
    }

    fn f64s<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        values
            .iter_mut()
            .try_for_each(|value| self.take().map(|bytes| *value = f64::from_le_bytes(bytes)))?;
        Ok(values)
    }

    fn sensor(&mut self) -> Result<Sensor> {
        match (self.u32()?, self.u32()?) {
            (kind, id) if (kind as usize) < SENSOR_TYPES.len() => Ok(Sensor { kind, id }),
            (kind, _) => Err(failed!("the sensor type {} is not supported", kind as i32)),
        }
    }

    /// A count, and that many items of `size` bytes.
    fn list(&mut self, size: usize) -> Result<Self> {
        let length = (self.u64()? as usize).saturating_mul(size);
        self.0.split_off(..length).map(Cursor).ok_or_else(truncated)
    }
}

/// Memory grows with the records found, not with the count claimed.
fn records<T>(path: &Path, bytes: &[u8], read: impl Fn(&mut Cursor) -> Result<T>) -> Result<Vec<T>> {
    let mut cursor = Cursor(bytes);
    let count = cursor.u64().map_err(|error| error.in_file(path))?;
    let read_next = |index: u64| {
        let offset = bytes.len() - cursor.0.len();
        read(&mut cursor).map_err(|error| {
            error.at(format_args!("{}: byte {offset}, record {} of {count}", path.display(), index + 1))
        })
    };
    (0..count).map(read_next).collect()
}

pub fn lenses(path: &Path, bytes: &[u8]) -> Result<Lenses> {
    let read = |cursor: &mut Cursor| {
        let (id, model) = (cursor.u32()?, cursor.u32()? as usize);
        let (_, count) =
            MODELS.get(model).ok_or_else(|| failed!("the lens model with id {model} is not supported"))?;
        let size = (cursor.u64()? as f64, cursor.u64()? as f64);
        let parameters = (0..*count).map(|_| cursor.f64s::<1>()).collect::<Result<Vec<_>>>()?;
        Ok((id, calibration(model, size, parameters.as_flattened())?))
    };
    Ok(records(path, bytes, read)?.into_iter().collect())
}

pub fn images(path: &Path, bytes: &[u8], with_observations: bool) -> Result<Vec<Image>> {
    records(path, bytes, |cursor| {
        let (id, pose, lens) = (cursor.u32()?, cursor.f64s()?, cursor.u32()?);
        let length = memchr::memchr(0, cursor.0).ok_or_else(truncated)?;
        let name = text::decode(cursor.0[..length].to_vec());
        cursor.0 = &cursor.0[length + 1..];
        let mut list = cursor.list(24)?;
        let mut observations = Vec::new();
        while with_observations && !list.0.is_empty() {
            observations.push(Observation { pixel: list.f64s()?.into(), point: list.u64()? });
        }
        Ok(Image { id, pose, lens, name, observations })
    })
}

pub fn points(path: &Path, bytes: &[u8]) -> Result<Vec<Point>> {
    records(path, bytes, |cursor| {
        let (id, position, color, [error]) =
            (cursor.u64()?, cursor.f64s()?, cursor.take()?, cursor.f64s::<1>()?);
        cursor.list(8)?;
        point(id, position, color, error)
    })
}

pub fn rigs(path: &Path, bytes: &[u8]) -> Result<Vec<Rig>> {
    records(path, bytes, |cursor| {
        let (id, count) = (cursor.u32()?, cursor.u32()?);
        let read = |place: u32| {
            let sensor = cursor.sensor()?;
            let has_pose = place > 0 && cursor.take()? != [0];
            Ok((sensor, has_pose.then(|| cursor.f64s()).transpose()?))
        };
        Ok(Rig { id, sensors: (0..count).map(read).collect::<Result<_>>()? })
    })
}

pub fn frames(path: &Path, bytes: &[u8]) -> Result<Vec<Frame>> {
    records(path, bytes, |cursor| {
        let (id, rig, rig_from_world, count) = (cursor.u32()?, cursor.u32()?, cursor.f64s()?, cursor.u32()?);
        let data = (0..count).map(|_| Ok((cursor.sensor()?, cursor.u64()?))).collect::<Result<_>>()?;
        Ok(Frame { id, rig, rig_from_world, data })
    })
}
