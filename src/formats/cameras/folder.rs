//! Finds the points and photographs that lie beside the cameras in a reconstruction's folder.

use std::path::{Path, PathBuf};

use super::colmap;
use crate::formats::files;
use crate::formats::photos::{Exif, Photos};
use crate::framing::CameraSpec;

/// Where nerfstudio and Gaussian splatting keep a sparse cloud, and an ARKit scan its mesh.
const CLOUDS: [&str; 4] = ["sparse_pc.ply", "points3d.ply", "input.ply", "export.obj"];

/// The path to open as a model.
pub fn points(folder: &Path) -> Option<PathBuf> {
    if colmap::points_file(folder).is_some() {
        return Some(folder.into());
    }
    CLOUDS.iter().find_map(|name| files::plain_or_packed(&folder.join(name)))
}

/// `None` unless the first camera's photograph is there, and fits it.
pub fn photographs(folder: &Path, exif: Exif, cameras: &[CameraSpec]) -> Option<Photos> {
    let fits = |photos: &Photos| photos.check(0, cameras[0].size).is_ok();
    ["images", ".", "../../images"]
        .into_iter()
        .map(|place| folder.join(place))
        .filter(|place| place.is_dir())
        .map(|place| Photos::find(&place, exif, cameras))
        .find(fits)
}
