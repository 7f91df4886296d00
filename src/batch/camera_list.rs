//! The cameras of a job, saved beside its files.

use std::collections::HashMap;
use std::path::Path;

use super::output_file::FileType;
use super::plan::Plan;
use super::real_paths::{RealPaths, relative};
use crate::camera::{Camera, Lens};
use crate::error::{Error, Result, failed};
use crate::formats::cameras::{self, Outgoing, transforms};
use crate::formats::photos::Photos;
use crate::formats::{files, images};
use crate::framing::{CameraSpec, Planes};
use crate::render::Output;
use crate::warnings::Warnings;
use crate::words::{Exact, quoted};

/// What nerfstudio multiplies every depth file by, unless it is told otherwise.
const NERFSTUDIO_DEPTH_UNIT: f64 = 0.001;

pub struct CameraList<'a> {
    pub path: &'a Path,
    pub plan: &'a Plan,
    /// One for each place in the plan.
    pub specs: &'a [CameraSpec],
    pub photos: Option<&'a Photos>,
    pub depth_scale: f64,
    /// Whether `auto` planes were fitted to a scene that the user gave, and so are worth keeping.
    pub keeps_fitted_planes: bool,
}

impl CameraList<'_> {
    pub fn encode(
        &self,
        camera_at: impl Fn(usize) -> Result<Camera>,
        warnings: &mut Warnings,
    ) -> Result<Vec<u8>> {
        let mut paths = RealPaths::default();
        let folder = paths.folder(files::folder_of(self.path));
        let mut of_files = Warnings::default();
        let saved = |(place, spec): (usize, &CameraSpec)| {
            let camera = camera_at(place)?;
            let fitted = Planes::fixed(Some((camera.view.frustum.near(), camera.view.frustum.far())));
            let mut files = Vec::new();
            for (key, path) in self.files(place, &mut of_files) {
                files.push((key, relative(&paths.in_real_folder(&path), &folder, &mut of_files)));
            }
            if files.is_empty() {
                files.push(("file_path", spec.name.clone()));
            }
            let planes = if self.keeps_fitted_planes { fitted } else { spec.planes };
            Ok(Outgoing {
                index: spec.index,
                name: spec.name.clone(),
                lens: spec.lens,
                size: spec.size,
                pose: camera.view.pose,
                planes,
                files,
            })
        };
        let model = transforms::shared_model(self.specs.iter().map(|spec| &spec.lens));
        let bytes = transforms::write(self.specs.iter().enumerate().map(saved), model, None, warnings)?;
        warnings.append(of_files);
        self.warn_of_depth_unit(warnings);
        Ok(bytes)
    }

    /// A camera's files under nerfstudio's keys.
    fn files(&self, place: usize, warnings: &mut Warnings) -> Vec<(&'static str, std::path::PathBuf)> {
        let of =
            |output| self.plan.files(place).find(|(file, _)| file.output == output).map(|(_, path)| path);
        let mut photograph = || match self.photos?.path(place) {
            Ok(path) => {
                let size = self.specs[place].size;
                if let Some((own, _)) = images::read_header(path).ok().filter(|&(own, _)| own != size) {
                    warnings.add("photographs of another size", || {
                        format!(
                            "saved cameras: {} is {own}, but its camera is saved at {size}",
                            path.display()
                        )
                    });
                }
                Some(path.to_owned())
            }
            Err(error) => {
                warnings
                    .add("missing photographs", || format!("{error}, so its saved `file_path` is not one"));
                None
            }
        };
        // nerfstudio needs a `file_path`, so with no picture the first output stands in.
        let picture =
            of(Output::Color).or_else(&mut photograph).or_else(|| Some(self.plan.files(place).next()?.1));
        let all =
            [("file_path", picture), ("depth_file_path", of(Output::Depth)), ("mask_path", of(Output::Mask))];
        all.into_iter().filter_map(|(key, path)| Some((key, path?))).collect()
    }

    fn warn_of_depth_unit(&self, warnings: &mut Warnings) {
        let Some(depth) = self.plan.outputs.iter().find(|file| file.output == Output::Depth) else {
            return;
        };
        let unit = if depth.file_type == FileType::Png { self.depth_scale.recip() } else { 1.0 };
        let for_exr =
            if depth.file_type == FileType::Exr { ", and set OPENCV_IO_ENABLE_OPENEXR=1" } else { "" };
        if unit != NERFSTUDIO_DEPTH_UNIT {
            warnings.add("depth units", || {
                format!(
                    "saved cameras: nerfstudio multiplies depth files by {NERFSTUDIO_DEPTH_UNIT}; give it `--depth-unit-scale-factor {}`{for_exr}",
                    Exact(unit)
                )
            });
        }
    }

    /// Fails if a view was finished with another camera than it has now, by the list that was saved then.
    pub fn check_unchanged(
        &self,
        finished: &[usize],
        camera_at: impl Fn(usize) -> Result<Camera>,
    ) -> Result<()> {
        let Ok(earlier) = cameras::read(self.path) else { return Ok(()) };
        let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
        for record in &earlier.cameras {
            by_name.entry(record.name.as_deref()).or_default().push(record);
        }
        let namesakes =
            || self.specs.iter().filter_map(|spec| Some((spec, by_name.get(&Some(spec.name.as_str()))?)));
        if namesakes().next().is_none() {
            return Err(failed!("{} lists other cameras", self.path.display()));
        }
        if let Some((spec, _)) = namesakes()
            .find(|(spec, records)| records.iter().all(|record| record.calibration.size != Some(spec.size)))
        {
            return Err(self.changed(&spec.name, "size"));
        }
        for &place in finished {
            let name = &self.specs[place].name;
            let Some([record]) = by_name.get(&Some(name)).map(Vec::as_slice) else { continue };
            let camera = camera_at(place)?;
            let pose = camera.view.pose.world_from_eye();
            let changed =
                if !is_same_lens(&record.calibration.lens(camera.view.size, None, false)?, &camera.lens()) {
                    "lens"
                } else if !record
                    .pose
                    .is_some_and(|own| own.world_from_eye().abs_diff_eq(pose, 1e-9 * pose.w_axis.length()))
                {
                    "pose"
                } else {
                    continue;
                };
            return Err(self.changed(name, changed));
        }
        Ok(())
    }

    fn changed(&self, name: &str, what: &str) -> Error {
        failed!("camera {} had another {what} in {}", quoted(name), self.path.display())
    }
}

fn is_same_lens(a: &Lens, b: &Lens) -> bool {
    let [a_sides, b_sides] = [a, b].map(|lens| glam::DVec4::from(lens.image_plane.sides().to_array()));
    a_sides.abs_diff_eq(b_sides, 1e-9 * a_sides.length()) && a.distortion == b.distortion
}
