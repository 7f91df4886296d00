//! The files that each format consists of.

use std::path::{Path, PathBuf};

use super::target::Target;
use crate::error::{Result, invalid};
use crate::formats::cameras::colmap::{self, Reconstruction};
use crate::formats::cameras::poses::tum;
use crate::formats::cameras::{Outgoing, blender, gltf, opencv, transforms};
use crate::formats::cloud::{self, Cloud};
use crate::formats::{Inputs, atomic, files, text};
use crate::warnings::Warnings;

type Files = Vec<(PathBuf, Vec<u8>)>;

pub struct Parcel<'a> {
    pub cameras: &'a [Outgoing],
    pub reconstruction: &'a Reconstruction,
    pub has_poses: bool,
}

/// For nerfstudio, a folder stands for the `transforms.json` in it.
pub fn checked_path(target: Target, path: &Path) -> Result<PathBuf> {
    let extension = files::extension(path);
    match target {
        Target::Nerfstudio if path.is_dir() || (extension.is_empty() && !path.exists()) => {
            Ok(path.join("transforms.json"))
        }
        Target::Opencv if extension == "xml" => {
            Err(invalid!("{}: opencv is written as .yml or .json", path.display()))
        }
        _ if target.is_colmap() && path.exists() && !path.is_dir() => {
            Err(invalid!("{} is a file, and a COLMAP model is a folder", path.display()))
        }
        _ => Ok(path.into()),
    }
}

impl Parcel<'_> {
    pub fn encode(&self, target: Target, path: &Path, inputs: &Inputs) -> Result<Files> {
        let (cameras, points, extension) =
            (self.cameras, &self.reconstruction.points, files::extension(path));
        let bytes = match target {
            Target::Colmap | Target::ColmapBinary => {
                return self.for_colmap(path, target == Target::ColmapBinary);
            }
            Target::Nerfstudio => return self.for_nerfstudio(path, inputs),
            Target::Gltf => gltf::write(cameras, points, extension == "glb"),
            Target::Opencv if extension == "json" => {
                format!("{:#}\n", opencv::write::tree(cameras, self.has_poses)).into()
            }
            Target::Opencv => opencv::write::yaml(&opencv::write::tree(cameras, self.has_poses)).into(),
            Target::Tum => tum::write(cameras).into(),
            Target::Blender => blender::write(cameras, points).into(),
        };
        Ok(vec![(path.into(), bytes)])
    }

    fn for_colmap(&self, folder: &Path, is_binary: bool) -> Result<Files> {
        let extension = if is_binary { "bin" } else { "txt" };
        // COLMAP would read these in place of what is written.
        let rivals = [format!("frames.{extension}"), format!("rigs.{extension}")].into_iter();
        let rivals = rivals.chain((!is_binary).then(|| "cameras.bin".into()));
        if let Some(rival) = rivals.map(|name| folder.join(name)).find(|path| path.exists()) {
            return Err(invalid!(
                "{} is part of another model, which would win; write to another folder",
                rival.display()
            ));
        }
        let model = colmap::Model::new(self.cameras, self.reconstruction);
        let paths = ["cameras", "images", "points3D"].map(|stem| folder.join(stem).with_extension(extension));
        Ok(paths.into_iter().zip(if is_binary { model.binary() } else { model.text() }).collect())
    }

    fn for_nerfstudio(&self, path: &Path, inputs: &Inputs) -> Result<Files> {
        let mut files = Files::new();
        let mut cloud_name = None;
        if !self.reconstruction.points.is_empty() {
            if atomic::is_stream(path) {
                return Err(invalid!(
                    "the points go in a file beside {}, so that must be a file",
                    path.display()
                ));
            }
            let mut cloud = Cloud::default();
            for point in &self.reconstruction.points {
                cloud.push(point.position, Some(point.color));
            }
            let name = cloud_name.insert(free_cloud_name(path, inputs));
            files.push((path.with_file_name(name), cloud.into_ply()));
        }
        let model = transforms::shared_model(self.cameras.iter().map(|camera| &camera.lens));
        // What it would warn of has been measured.
        let frames = self.cameras.iter().cloned().map(Ok);
        files.push((
            path.into(),
            transforms::write(frames, model, cloud_name.as_deref(), &mut Warnings::default())?,
        ));
        Ok(files)
    }
}

/// The user did not name this file, so it replaces only one of our own that is no input.
fn free_cloud_name(list: &Path, inputs: &Inputs) -> String {
    let stem = Some(files::stem(list))
        .filter(|stem| stem != "transforms")
        .map_or("sparse_pc".into(), |stem| format!("{stem}_points"));
    let is_free = |name: &String| {
        let path = list.with_file_name(name);
        !path.exists()
            || (text::decode_head(&files::head(&path)).contains(cloud::MARK) && !inputs.contains(&path))
    };
    let numbered = (2..).map(|number| format!("{stem}_{number}.ply"));
    std::iter::once(format!("{stem}.ply")).chain(numbered).find(is_free).unwrap_or_default()
}
