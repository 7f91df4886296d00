//! Cameras to another format: what that would lose is measured first, and then all its files are written or none.

mod encode;
mod loss;
mod paths;
mod report;
mod target;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use report::Converted;
pub use target::Target;

use crate::camera::{Axes, Pose};
use crate::error::{Result, failed};
use crate::formats::cameras::colmap::{Point, Reconstruction};
use crate::formats::cameras::poses::tum;
use crate::formats::cameras::{Beside, Outgoing};
use crate::formats::inputs::not_to_be_overwritten;
use crate::formats::model::{self, Loader};
use crate::formats::photos::Photos;
use crate::formats::{Inputs, atomic};
use crate::framing::CameraSpec;
use crate::warnings::Warnings;
use crate::words::{Exact, quoted, rounded};
use encode::Parcel;
use paths::Paths;

pub struct Conversion<'a> {
    /// At least one.
    pub specs: &'a [CameraSpec],
    pub beside: Beside,
    pub inputs: Inputs,
    pub target: Target,
    pub is_lossy: bool,
    /// The pictures are still those in which the points were seen.
    pub keeps_observations: bool,
}

impl Conversion<'_> {
    pub fn write(mut self, path: &Path, warnings: &mut Warnings) -> Result<Converted> {
        let (target, path) = (self.target, &encode::checked_path(self.target, path)?);
        let mut paths = Paths::new(target, path, &self.beside.photographs, self.specs);
        self.inputs.named.extend(paths.photos.iter().flat_map(Photos::paths).cloned());
        let mut cameras = Vec::new();
        for (place, spec) in self.specs.iter().enumerate() {
            let CameraSpec { index, lens, size, planes, .. } = *spec;
            let (name, files) = (spec.name.clone(), paths.of(place, spec, warnings));
            cameras.push(Outgoing { name, index, lens, size, pose: spec.pose(None)?, planes, files });
        }
        let (held, loss) = loss::as_held(&cameras, target)?;
        let mut lost = loss.names();
        if !loss.is_negligible() && !self.is_lossy {
            let way = if lost.contains(&"other lenses") {
                "it holds one lens, so give it one camera (‹only›), or "
            } else {
                ""
            };
            return Err(failed!(
                "{} would lose the {}, and move a pixel of {} by {}, so nothing is written; {way}‹lossy› writes the nearest that it holds",
                target.name(),
                lost.join(" and the "),
                quoted(&loss.worst_camera),
                rounded(loss.worst_pixels, 3),
            ));
        }

        let mut reconstruction = self.reconstruction(warnings)?;
        if target == Target::Tum {
            lost.push("lens");
            lost.extend((!tum::keeps_names(&cameras)).then_some("names"));
            warnings.tell("tum holds poses alone, so the lens is not written".into());
        }
        if !reconstruction.points.is_empty() && !target.holds().is_some_and(|holds| holds.points) {
            lost.push("points");
            reconstruction = Reconstruction::default();
        }
        let has_poses = cameras.iter().any(|camera| camera.pose != Pose::at_origin(Axes::Opencv));
        let count = if target == Target::Opencv && !has_poses { 1 } else { cameras.len() };
        lost.extend((count < cameras.len()).then_some("names"));
        self.warn_of_target(&cameras, has_poses, warnings);
        // Our own keys keep, beside nerfstudio's, what it cannot hold.
        let cameras = if target == Target::Nerfstudio { &cameras } else { &held };
        let files = Parcel { cameras, reconstruction: &reconstruction, has_poses }.encode(
            target,
            path,
            &self.inputs,
        )?;
        if let Some((path, _)) = files.iter().find(|(path, _)| self.inputs.contains(path)) {
            return Err(not_to_be_overwritten(path));
        }
        atomic::write_together(&Vec::from_iter(
            files.iter().map(|(path, bytes): &(PathBuf, Vec<u8>)| (path.as_path(), &bytes[..])),
        ))?;
        let points = reconstruction.points.len();
        Ok(Converted {
            target,
            path: path.into(),
            cameras: count,
            points,
            worst_pixels: loss.worst_pixels,
            lost,
        })
    }

    fn reconstruction(&self, warnings: &mut Warnings) -> Result<Reconstruction> {
        let Some(path) = &self.beside.points else { return Ok(Reconstruction::default()) };
        if let Some(mut reconstruction) = Reconstruction::read(path)? {
            if !self.keeps_observations {
                reconstruction.forget_observations();
            }
            return Ok(reconstruction);
        }
        let mut loader = Loader::default();
        let mesh = model::open(path, &mut loader)?;
        warnings.append(loader.warnings);
        let groups = mesh.instances.iter().flat_map(|instance| instance.geometry.groups());
        let colors = groups.filter(|group| group.wedge_vertices.is_none()).flat_map(|group| &group.colors);
        let colors =
            colors.map(|&[red, green, blue, _]| [red, green, blue]).chain(std::iter::repeat([128; 3]));
        let numbered =
            (1..).zip(mesh.vertices().zip(colors)).filter(|(_, (position, _))| position.is_finite());
        Ok(Vec::from_iter(numbered.map(|(id, (position, color))| Point { id, position, color, error: -1.0 }))
            .into())
    }

    fn warn_of_target(&self, cameras: &[Outgoing], has_poses: bool, warnings: &mut Warnings) {
        if !has_poses && self.target != Target::Opencv {
            warnings.tell("no pose was given, so the camera sits at the origin in OpenCV's axes".into());
        }
        let mut names = HashSet::new();
        if let Some(camera) = cameras.iter().find(|camera| !names.insert(&camera.name)) {
            warnings.tell(format!("more than one camera is named {}", quoted(&camera.name)));
        }
        let has_space =
            |camera: &&Outgoing| camera.image().unwrap_or(&camera.name).contains(char::is_whitespace);
        let has_depth = |camera: &Outgoing| camera.files.iter().any(|(key, _)| *key == "depth_file_path");
        let depth_scale = self.specs.iter().find_map(|spec| Some(spec.companions.as_ref()?.depth_scale));
        let remark = match self.target {
            Target::Colmap => cameras.iter().find(has_space).map(|camera| {
                format!("COLMAP may read {} only up to its first space; colmap-binary keeps any name", quoted(&camera.name))
            }),
            Target::Blender if cameras.iter().any(|camera| camera.size != cameras[0].size) => {
                Some("Blender has one picture size for a scene, and gets the first; each camera has its own as a property".into())
            }
            Target::Nerfstudio if cameras.iter().any(has_depth) => depth_scale.filter(|&scale| scale != 1000.0).map(|scale| {
                format!("nerfstudio multiplies depth files by 0.001; give it `--depth-unit-scale-factor {}`", Exact(scale.recip()))
            }),
            _ => None,
        };
        if let Some(remark) = remark {
            warnings.tell(remark);
        }
    }
}
