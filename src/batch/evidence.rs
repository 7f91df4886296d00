//! Gathers what a set of cameras can be checked against, and chooses the strongest.

use std::collections::HashMap;

use super::depth_files::{DepthFile, DepthImages};
use crate::check::{self, AgainstModel, AmongDepths, DepthGrid, Evidence, InView, Observations};
use crate::error::{Result, invalid};
use crate::formats::cameras::Beside;
use crate::formats::cameras::colmap::Reconstruction;
use crate::framing::CameraSpec;
use crate::scene::Scene;
use crate::warnings::Warnings;

pub fn gather<'a>(
    specs: &[CameraSpec],
    scene: Option<&'a Scene>,
    depth_images: DepthImages,
    beside: &Beside,
    warnings: &mut Warnings,
) -> Result<Box<dyn Evidence + 'a>> {
    let files = depth_images.find(specs, warnings)?;
    match scene {
        Some(scene) if !files.is_empty() => {
            return Ok(Box::new(AgainstModel::new(scene, grids(&files)?)?));
        }
        None if files.len() > 1 => return Ok(Box::new(AmongDepths(grids(&files)?))),
        _ => {}
    }
    let reconstruction = beside
        .colmap
        .as_ref()
        .map(|cameras| Reconstruction::read(cameras, beside.points.as_deref()))
        .transpose()?;
    if let Some(observations) = reconstruction.and_then(|source| observations(&source, specs)) {
        if scene.is_some() {
            warnings.tell(
                "the MODEL has no effect beside COLMAP's observations, unless there is depth too".into(),
            );
        }
        return Ok(Box::new(observations));
    }
    match scene {
        Some(scene) => Ok(Box::new(InView::new(scene, specs.len()))),
        None if files.is_empty() => {
            Err(invalid!("there is nothing to check the cameras against; give a MODEL, or ‹depth-images›"))
        }
        None => {
            Err(invalid!("one depth image has nothing to be compared with; give a MODEL, or more cameras"))
        }
    }
}

fn grids(files: &[DepthFile]) -> Result<Vec<DepthGrid>> {
    let grid = |file: DepthFile| {
        let distances = file.read()?;
        Ok(DepthGrid::new(file.place, distances.size, &distances.values, file.measure, distances.scale))
    };
    check::spread(files, check::MOST_CAMERAS).into_iter().map(grid).collect()
}

fn observations(source: &Reconstruction, specs: &[CameraSpec]) -> Option<Observations> {
    let places: HashMap<u64, usize> =
        source.points.iter().enumerate().map(|(place, point)| (point.id, place)).collect();
    let of_camera = |spec: &CameraSpec| {
        let all = source.observations(spec.index, spec.size).filter(|seen| seen.pixel.is_finite());
        all.filter_map(|seen| Some((seen.pixel - 0.5, *places.get(&seen.point)?))).collect::<Vec<_>>()
    };
    let seen: Vec<_> = specs.iter().map(of_camera).collect();
    let points = source.points.iter().map(|point| point.position).collect();
    seen.iter().any(|list| !list.is_empty()).then_some(Observations { points, seen })
}
