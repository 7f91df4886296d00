//! Cameras to a file, as `nearfar convert` writes them.

use std::path::Path;

use super::words::choose;
use crate::api::Camera;
use crate::batch::{Conversion, Target};
use crate::error::{Result, invalid};
use crate::framing::Placement;
use crate::warnings::Warnings;

/// Gives the report as text and as JSON, and the warnings.
pub fn write_cameras(
    cameras: Vec<Camera>,
    path: &Path,
    format: &str,
    is_lossy: bool,
) -> Result<(String, String, Vec<String>)> {
    let target = choose("`format`", format, &Target::ALL.map(|target| (target.name(), target)))?;
    let mut specs: Vec<_> = cameras.into_iter().map(|camera| camera.spec).collect();
    if specs.is_empty() {
        return Err(invalid!("there are no cameras to write"));
    }
    if let Some(place) = specs.iter().position(|spec| !matches!(spec.placement, Placement::Fixed(_))) {
        return Err(invalid!("camera {place} has no pose yet; `looking_at` or `with_pose` gives it one"));
    }
    // Cameras that were made one by one all have the same name.
    if specs.len() > 1 && specs.iter().all(|spec| spec.name == specs[0].name) {
        for (index, spec) in specs.iter_mut().enumerate() {
            spec.name = crate::framing::numbered_name(index);
            spec.index = index;
            spec.image = None;
        }
    }
    let (beside, inputs, mut warnings) = (Default::default(), Default::default(), Warnings::default());
    let conversion =
        Conversion { specs: &specs, beside, inputs, target, is_lossy, keeps_observations: false };
    let converted = conversion.write(path, &mut warnings)?;
    Ok((converted.to_text(), converted.to_json().to_string(), warnings.take()))
}
