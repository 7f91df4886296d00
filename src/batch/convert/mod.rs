//! Converts cameras to another format. It measures the loss first, and then writes either all the files or none.

mod dropped;
mod loss;
mod nerfstudio;
mod paths;
mod report;
mod source;
mod target;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use report::Converted;
pub use source::Source;
pub use target::Target;

use crate::camera::{Axes, Pose};
use crate::error::{Result, failed, invalid};
use crate::formats::cameras::colmap::{self, Reconstruction};
use crate::formats::cameras::poses::tum;
use crate::formats::cameras::transforms::IMAGE_KEY;
use crate::formats::cameras::{Outgoing, blender, calibration, gltf};
use crate::formats::output::{Gate, Naming, Planned};
use crate::formats::photos::Photos;
use crate::formats::{Inputs, files};
use crate::framing::CameraSpec;
use crate::warnings::Warnings;
use crate::words::{quoted, rounded};
use loss::Loss;
use paths::Paths;

pub struct Conversion<'a> {
    /// At least one.
    pub specs: &'a [CameraSpec],
    /// Each camera is in one of them.
    pub sources: Vec<Source>,
    /// There is one source, and what it says of its whole set of cameras still holds for these.
    pub is_of_one_set: bool,
    pub inputs: Inputs,
    pub target: Target,
    pub is_lossy: bool,
    pub overwrites: bool,
    /// What the cameras' positions have been multiplied by.
    pub scale: f64,
    pub keeps_points: bool,
    /// The pictures are still those in which the points were seen.
    pub keeps_observations: bool,
}

impl Conversion<'_> {
    pub fn write(mut self, path: &Path, warnings: &mut Warnings) -> Result<Converted> {
        let (target, (path, naming)) = (self.target, self.checked_path(path)?);
        let cameras = self.outgoing(&path, warnings)?;
        let (mut held, loss) = loss::as_held(&cameras, target)?;
        self.check_loss(&loss, &mut held)?;
        let mut report = Converted::new(target, &path, cameras.len(), &loss);
        report.lost.extend(dropped::of_cameras(&cameras, target));
        let (reconstruction, has_rigs) = self.reconstruction(&mut report, warnings)?;
        let keeps_top = self.is_of_one_set && target == Target::Nerfstudio;
        let (lost, omitted) = dropped::of_other_keys(&self.sources, target, keeps_top);
        report.lost.extend(lost);
        report.omitted.extend(omitted);
        let has_poses = cameras.iter().any(|camera| camera.pose != Pose::at_origin(Axes::Opencv));
        if target == Target::Opencv && !has_poses && cameras.len() > 1 {
            report.cameras = 1;
            report.lost.push("names");
        }

        let gate = Gate::new(std::mem::take(&mut self.inputs), self.overwrites);
        let (points, extension) = (&reconstruction.points, files::extension(&path));
        let alone = |bytes: Vec<u8>| vec![Planned { path: path.clone(), naming, bytes }];
        let (mut obsolete, mut keeps_rigs) = (Vec::new(), false);
        let files = match target {
            Target::Colmap | Target::ColmapBinary => {
                let model = colmap::Model::new(&held, &reconstruction);
                let planned = |(name, bytes)| Planned { path: path.join::<String>(name), naming, bytes };
                let files =
                    Vec::from_iter(model.files(target == Target::ColmapBinary).into_iter().map(planned));
                let is_stale = |old: &PathBuf| old.exists() && files.iter().all(|file| file.path != *old);
                (obsolete, keeps_rigs) =
                    (colmap::model_files(&path).filter(is_stale).collect(), model.has_rigs());
                files
            }
            Target::Nerfstudio => {
                let mut keys =
                    nerfstudio::carried_keys(self.sources.first().filter(|_| keeps_top), self.scale, &path)?;
                nerfstudio::add_splits(&mut keys, &self.sources, &cameras);
                // Our own keys keep, beside nerfstudio's, what it cannot hold.
                nerfstudio::encode(&cameras, points, keys, (&path, naming), &gate)?
            }
            Target::Gltf => alone(gltf::write(&held, points, extension == "glb")),
            Target::Opencv if extension == "json" => {
                alone(format!("{:#}\n", calibration::write::tree(&held, has_poses)).into())
            }
            Target::Opencv => {
                alone(calibration::write::yaml(&calibration::write::tree(&held, has_poses)).into())
            }
            Target::Tum => alone(tum::write(&held).into()),
            Target::Blender => alone(blender::write(&held, points).into()),
        };
        if has_rigs && !keeps_rigs {
            report.lost.extend(["rigs", "frames"]);
        }
        gate.write(&files, &obsolete)?;
        warn_of_target(
            target,
            if target == Target::Nerfstudio { &cameras } else { &held },
            has_poses,
            warnings,
        );
        Ok(report)
    }

    /// The file or the model's folder to write, and who named the files.
    fn checked_path(&self, path: &Path) -> Result<(PathBuf, Naming)> {
        match self.target {
            Target::Nerfstudio => Ok(nerfstudio::list_path(path)),
            Target::Opencv if files::extension(path) == "xml" => {
                Err(invalid!("{}: opencv is written as .yml or .json", path.display()))
            }
            Target::Colmap | Target::ColmapBinary if path.exists() && !path.is_dir() => {
                Err(invalid!("{} is a file, and a COLMAP model is a folder", path.display()))
            }
            Target::Colmap | Target::ColmapBinary => {
                let below = colmap::cameras_file(path)
                    .filter(|found| files::folder_of(found).components().ne(path.components()));
                match below.filter(|_| !self.overwrites) {
                    Some(found) => Err(invalid!(
                        "{} holds another model, which a new one in {} would hide; choose another folder, or add ‹overwrite›",
                        files::folder_of(&found).display(),
                        path.display()
                    )),
                    None => Ok((path.into(), Naming::Derived)),
                }
            }
            _ => Ok((path.into(), Naming::Typed)),
        }
    }

    /// The cameras with their files, as the file at `output` is to name them.
    fn outgoing(&mut self, output: &Path, warnings: &mut Warnings) -> Result<Vec<Outgoing>> {
        let mut cameras = Vec::new();
        for Source { beside, places } in &self.sources {
            let specs = Vec::from_iter(places.iter().map(|&place| &self.specs[place]));
            let mut paths = Paths::new(self.target, output, beside, &specs);
            self.inputs.named.extend(paths.photos.iter().flat_map(Photos::paths).cloned());
            for (own_place, spec) in specs.into_iter().enumerate() {
                let mut camera = paths.outgoing(own_place, spec, warnings)?;
                let unit =
                    spec.companions.as_ref().map_or(1.0, |companions| companions.depth_unit) * self.scale;
                camera.depth_unit = camera.depth_scale.and(Some(unit)).filter(|&unit| unit != 1.0);
                cameras.push((places[own_place], camera));
            }
        }
        cameras.sort_by_key(|&(place, _)| place);
        Ok(cameras.into_iter().map(|(_, camera)| camera).collect())
    }

    /// Refuses a loss that changes the cameras, unless it was asked for. Names that collide are then set apart.
    fn check_loss(&self, loss: &Loss, held: &mut [Outgoing]) -> Result<()> {
        if !loss.is_negligible() && !self.is_lossy {
            let lost = loss.names();
            let way = if lost.contains(&"other lenses") {
                "it holds one lens, so give it one camera (‹only›), or "
            } else {
                ""
            };
            return Err(failed!(
                "{} would lose the {}, and move a pixel of {} by {}, so nothing is written; {way}‹lossy› writes the nearest that it holds",
                self.target.name(),
                lost.join(" and the "),
                quoted(&loss.worst_camera),
                rounded(loss.worst_pixels, 3),
            ));
        }
        let Some((first, second)) =
            (self.target == Target::Colmap).then(|| dropped::colliding_names(held)).flatten()
        else {
            return Ok(());
        };
        if !self.is_lossy {
            return Err(failed!(
                "colmap would lose the names: its text ends a name at the first space, so {} and {} would be one image. \
                 Nothing is written; colmap-binary keeps any name, and ‹lossy› writes an underscore for each space",
                quoted(&first),
                quoted(&second)
            ));
        }
        for camera in held {
            camera.files = vec![(IMAGE_KEY, colmap::image_name(camera).replace(' ', "_"))];
        }
        Ok(())
    }

    /// As much of the points and observations as is to be written, and whether any source has a rig of several sensors.
    fn reconstruction(
        &mut self,
        report: &mut Converted,
        warnings: &mut Warnings,
    ) -> Result<(Reconstruction, bool)> {
        let (mut kept, mut has_rigs, mut has_observations) = (Reconstruction::default(), false, false);
        for source in &self.sources {
            let own = source.reconstruction(self.keeps_points, &mut self.inputs, warnings)?;
            has_rigs |= own.rigs.join_sensors();
            has_observations |= own.has_observations();
            if self.is_of_one_set {
                kept = own;
            }
        }
        kept.scale(self.scale);
        if !self.keeps_points && self.sources.iter().any(|source| source.beside.points.is_some()) {
            report.omitted.push("points".into());
        }
        if has_observations && !(self.keeps_observations && self.target.is_colmap()) {
            report.omitted.push("observations".into());
            kept.forget_observations();
        }
        if !kept.points.is_empty() && !self.target.holds().is_some_and(|holds| holds.points) {
            report.lost.push("points");
            kept.points.clear();
        }
        report.points = kept.points.len();
        Ok((kept, has_rigs))
    }
}

fn warn_of_target(target: Target, cameras: &[Outgoing], has_poses: bool, warnings: &mut Warnings) {
    if !has_poses && target != Target::Opencv {
        warnings.tell(
            "every camera sits at the origin in OpenCV's axes, as it does when no pose was given".into(),
        );
    }
    if (target == Target::Opencv || target.is_colmap())
        && cameras.first().is_some_and(loss::is_fisheye_past_right_angle)
    {
        warnings.tell(format!(
            "the lens is written as a fisheye, and sees further than 90° from its axis. nearfar reads all of it back, \
             but {} projects no point there correctly",
            if target.is_colmap() { "COLMAP" } else { "OpenCV" }
        ));
    }
    let mut names = HashSet::new();
    if let Some(camera) = cameras.iter().find(|camera| !names.insert(&camera.name)) {
        warnings.tell(format!("more than one camera is named {}", quoted(&camera.name)));
    }
    let remark = match target {
        Target::Colmap => cameras.iter().map(colmap::image_name).find(|name| name.contains(' ')).map(|name| {
            format!("COLMAP reads {} only up to its first space; colmap-binary keeps any name", quoted(&name))
        }),
        Target::Blender if cameras.iter().any(|camera| camera.size != cameras[0].size) => {
            Some("Blender has one picture size for a scene, and gets the first; each camera has its own as a property".into())
        }
        Target::Nerfstudio => nerfstudio::remark_on_depth(cameras),
        Target::Tum => Some("tum holds poses alone, so the lens is not written".into()),
        _ => None,
    };
    if let Some(remark) = remark {
        warnings.tell(remark);
    }
}
