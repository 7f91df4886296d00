//! Reads COLMAP's text files.

use std::path::Path;

use super::records::{Image, Lenses, MODELS, Observation, Point, calibration, point};
use super::rigs::{Frame, Rig, SENSOR_TYPES, Sensor};
use crate::error::{Result, failed};
use crate::formats::text;
use crate::words::quoted;

/// Some writers put a comma after each field.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().map(|word| word.trim_end_matches(',')).filter(|word| !word.is_empty())
}

fn number(word: Option<&str>) -> Result<f64> {
    let word = word.ok_or_else(|| failed!("the line ends too soon"))?;
    text::number(word).ok_or_else(|| failed!("{} is not a number", quoted(word)))
}

fn numbers<'a, const N: usize>(words: &mut impl Iterator<Item = &'a str>) -> Result<[f64; N]> {
    let mut numbers = [0.0; N];
    numbers.iter_mut().try_for_each(|slot| number(words.next()).map(|value| *slot = value))?;
    Ok(numbers)
}

fn each_line<'a, T, All: FromIterator<T>>(
    path: &Path,
    source: &'a str,
    read: impl Fn(&'a str) -> Result<T>,
) -> Result<All> {
    text::data_lines(source)
        .map(|(number, line)| read(line).map_err(|error| error.on_line(path, number)))
        .collect()
}

pub fn lenses(path: &Path, source: &str) -> Result<Lenses> {
    let read = |line| {
        let mut words = words(line);
        let id = number(words.next())? as u32;
        let name = words.next().unwrap_or_default();
        let model = MODELS.iter().position(|(known, _)| known.eq_ignore_ascii_case(name));
        let model = model.ok_or_else(|| failed!("the lens model {} is not supported", quoted(name)))?;
        let [width, height] = numbers(&mut words)?;
        let parameters = words.map(|word| number(Some(word))).collect::<Result<Vec<_>>>()?;
        Ok((id, calibration(model, (width, height), &parameters)?))
    };
    each_line(path, source, read)
}

/// Each image's second line lists its points and may be empty, so lines are told apart by what they
/// hold and not by counting: points come in threes, and are all numbers.
pub fn images(path: &Path, source: &str, with_observations: bool) -> Result<Vec<Image>> {
    let mut images: Vec<Image> = Vec::new();
    let mut points_may_follow = false;
    for (line_number, line) in text::lines(source).map(|(number, line)| (number, line.trim())) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let data = text::without_comment(line);
        let is_points = words(data).take(12).all(|word| text::number(word).is_some())
            && words(data).count().is_multiple_of(3);
        if !(points_may_follow && is_points) {
            images.push(image(line).map_err(|error| error.on_line(path, line_number))?);
        } else if let Some(image) = images.last_mut().filter(|_| with_observations) {
            image.observations = observations(data).map_err(|error| error.on_line(path, line_number))?;
        }
        points_may_follow = !is_points;
    }
    Ok(images)
}

fn observations(line: &str) -> Result<Vec<Observation>> {
    let numbers = words(line).map(|word| number(Some(word))).collect::<Result<Vec<_>>>()?;
    let observation = |&[x, y, id]: &[f64; 3]| Observation {
        pixel: [x, y].into(),
        point: if id < 0.0 { Observation::NO_POINT } else { id as u64 },
    };
    Ok(numbers.as_chunks().0.iter().map(observation).collect())
}

fn image(line: &str) -> Result<Image> {
    let mut fields = words(line);
    let [id, pose @ .., lens] = numbers::<9>(&mut fields)?;
    // The name is the rest of the line, spaces and all.
    let first = fields.next().ok_or_else(|| failed!("the image has no name"))?;
    let name = &line[first.as_ptr() as usize - line.as_ptr() as usize..];
    if words(name).nth(2).is_some() && words(name).all(|word| text::number(word).is_some()) {
        return Err(failed!("the points do not come in threes; the file may be truncated"));
    }
    let name = name.split(" # ").next().unwrap_or(name).trim().to_owned();
    Ok(Image { id: id as u32, pose, lens: lens as u32, name, observations: Vec::new() })
}

pub fn points(path: &Path, source: &str) -> Result<Vec<Point>> {
    let read = |line| {
        let mut words = words(line);
        let [id, x, y, z, red, green, blue] = numbers(&mut words)?;
        let error = words.next().and_then(text::number).unwrap_or(-1.0);
        point(id as u64, [x, y, z], [red, green, blue].map(|channel| channel as u8), error)
    };
    each_line(path, source, read)
}

fn sensor<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<Sensor> {
    let name = words.next().ok_or_else(|| failed!("the line ends too soon"))?;
    let kind = SENSOR_TYPES.iter().position(|known| known.eq_ignore_ascii_case(name));
    let kind = kind.ok_or_else(|| failed!("the sensor type {} is not supported", quoted(name)))?;
    Ok(Sensor { kind: kind as u32, id: number(words.next())? as u32 })
}

pub fn rigs(path: &Path, source: &str) -> Result<Vec<Rig>> {
    each_line(path, source, |line| {
        let mut words = words(line);
        let [id, count] = numbers(&mut words)?;
        let read = |place: u32| {
            let sensor = sensor(&mut words)?;
            let has_pose = place > 0 && number(words.next())? != 0.0;
            Ok((sensor, has_pose.then(|| numbers(&mut words)).transpose()?))
        };
        Ok(Rig { id: id as u32, sensors: (0..count as u32).map(read).collect::<Result<_>>()? })
    })
}

pub fn frames(path: &Path, source: &str) -> Result<Vec<Frame>> {
    each_line(path, source, |line| {
        let mut words = words(line);
        let [id, rig, rig_from_world @ .., count] = numbers::<10>(&mut words)?;
        let data = (0..count as u32).map(|_| Ok((sensor(&mut words)?, number(words.next())? as u64)));
        Ok(Frame { id: id as u32, rig: rig as u32, rig_from_world, data: data.collect::<Result<_>>()? })
    })
}
