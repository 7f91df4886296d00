//! Writes cameras to a file for Python, as `nearfar convert` does.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::words::choose;
use crate::api::Camera;
use crate::batch::{Conversion, Source, Target};
use crate::error::{Result, invalid};
use crate::formats::Inputs;
use crate::formats::cameras::{self, Beside};
use crate::framing::{CameraSpec, Placement, numbered_name};
use crate::warnings::Warnings;

/// Gives the report as text and as JSON, and the warnings.
pub fn write_cameras(
    cameras: Vec<Camera>,
    path: &Path,
    format: &str,
    is_lossy: bool,
    overwrites: bool,
) -> Result<(String, String, Vec<String>)> {
    let target = choose("`format`", format, &Target::ALL.map(|target| (target.name(), target)))?;
    let mut specs: Vec<_> = cameras.iter().map(|camera| camera.spec.clone()).collect();
    if specs.is_empty() {
        return Err(invalid!("there are no cameras to write"));
    }
    if let Some(place) = specs.iter().position(|spec| !matches!(spec.placement, Placement::Fixed(_))) {
        return Err(invalid!("camera {place} has no pose yet; `looking_at` or `with_pose` gives it one"));
    }
    let mut places_by_source = BTreeMap::<_, Vec<_>>::new();
    for (place, camera) in cameras.iter().enumerate() {
        places_by_source.entry(camera.sources()).or_default().push(place);
    }
    let (mut inputs, mut sources, mut is_of_one_set) =
        (Inputs::default(), Vec::new(), places_by_source.len() == 1);
    for (origin, places) in places_by_source {
        let read = origin.first().and_then(|origin| read_again(origin, &places, &mut specs, &mut inputs));
        for trajectory in origin.iter().skip(1) {
            inputs.own.push(trajectory.clone());
            inputs.append(
                crate::formats::cameras::poses::read(trajectory)
                    .map(|own| own.notes.inputs)
                    .unwrap_or_default(),
            );
        }
        let (beside, is_unchanged) = read.unwrap_or_default();
        is_of_one_set &= is_unchanged;
        sources.push(Source { beside, places });
    }
    // Cameras that were made one by one, or from one camera, all have the same name.
    if specs.len() > 1
        && specs.iter().all(|spec| spec.name == specs[0].name)
        && cameras.iter().all(|camera| camera.sources == cameras[0].sources)
    {
        for (index, spec) in specs.iter_mut().enumerate() {
            *spec = CameraSpec {
                name: numbered_name(index),
                index,
                image: None,
                companions: None,
                ..spec.clone()
            };
        }
        sources = vec![Source { beside: Beside::default(), places: (0..specs.len()).collect() }];
    }
    let conversion = Conversion {
        specs: &specs,
        sources,
        is_of_one_set,
        inputs,
        target,
        is_lossy,
        overwrites,
        scale: 1.0,
        keeps_points: false,
        keeps_observations: false,
    };
    let mut warnings = Warnings::default();
    let converted = conversion.write(path, &mut warnings)?;
    Ok((converted.to_text(), converted.to_json().to_string(), warnings.take()))
}

/// Finds the files that belong to the cameras at `places`, which were read from `origin`. Returns what lies beside
/// that source, and whether each of them is a different camera of it that has not moved; `None` if it cannot be read now.
fn read_again(
    origin: &Path,
    places: &[usize],
    specs: &mut [CameraSpec],
    inputs: &mut Inputs,
) -> Option<(Beside, bool)> {
    inputs.own.push(origin.into());
    let file = cameras::read(origin).ok()?;
    inputs.append(file.notes.inputs);
    let records: HashMap<_, _> = file.cameras.iter().map(|record| (record.index, record)).collect();
    let mut unmoved = records.clone();
    let mut is_unchanged = true;
    for &place in places {
        let spec = &mut specs[place];
        let record = records.get(&spec.index).filter(|record| record.image == spec.image);
        spec.companions = record.and_then(|record| record.companions.clone());
        let original = record.and_then(|_| unmoved.remove(&spec.index)?.pose);
        is_unchanged &= original.map(Placement::Fixed) == Some(spec.placement);
    }
    Some((file.notes.beside, is_unchanged))
}
