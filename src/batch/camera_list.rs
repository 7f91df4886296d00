//! Saves the cameras of a job beside its output files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::output_file::{FileType, OutputFile};
use super::views::Views;
use crate::camera::Lens;
use crate::error::{Error, Result, failed};
use crate::formats::cameras::transforms::{self, DEPTH_KEY, IMAGE_KEY, MASK_KEY, RANGE_KEY};
use crate::formats::cameras::{self, Outgoing};
use crate::formats::images;
use crate::formats::output::{Naming, Planned};
use crate::formats::paths::RealPaths;
use crate::render::Output;
use crate::warnings::Warnings;
use crate::words::{Exact, quoted};

/// What nerfstudio multiplies every depth file by, unless it is told otherwise.
const NERFSTUDIO_DEPTH_UNIT: f64 = 0.001;

pub struct CameraList<'a> {
    path: &'a Path,
    views: &'a Views,
}

impl<'a> CameraList<'a> {
    /// `None` if the job saves no cameras.
    pub fn of(views: &'a Views) -> Option<Self> {
        Some(Self { path: views.job.camera_list.as_deref()?, views })
    }

    pub fn planned(&self, warnings: &mut Warnings) -> Result<Planned> {
        let (job, mut paths, mut of_files) = (&self.views.job, RealPaths::default(), Warnings::default());
        let depth_scale = job.files.iter().any(OutputFile::is_scaled).then_some(job.png_depths.scale);
        let saved = |place: usize| {
            let spec = job.rig.specs.get(place);
            let mut files = Vec::new();
            for (key, path) in self.files(place, &mut of_files) {
                files.push((key, paths.relative(&path, self.path)?));
            }
            if files.is_empty() {
                files.push((IMAGE_KEY, spec.name.clone()));
            }
            Ok(Outgoing { files, depth_scale, ..Outgoing::new(&spec, self.views.camera(place)?.view.pose) })
        };
        let model = transforms::shared_model(job.rig.specs.lenses().iter().map(|spec| &spec.lens));
        let header = transforms::Header { model, ..Default::default() };
        let bytes = transforms::write((0..job.rig.specs.len()).map(saved), &header, warnings)?;
        warnings.append(of_files);
        self.warn_of_depth_unit(warnings);
        Ok(Planned { path: self.path.into(), naming: Naming::Typed, bytes })
    }

    /// A camera's files, each with its key.
    fn files(&self, place: usize, warnings: &mut Warnings) -> Vec<(&'static str, PathBuf)> {
        let outputs = Vec::from_iter(self.views.job.plan().files(place));
        let of =
            |output| outputs.iter().find(|(file, _)| file.output == output).map(|(_, path)| path.clone());
        let mut photograph = || match self.views.photos.as_ref()?.path(place) {
            Ok(path) => {
                let size = self.views.job.rig.specs.get(place).size;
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
        let picture = of(Output::Color).or_else(&mut photograph).or_else(|| Some(outputs.first()?.1.clone()));
        let others = [(DEPTH_KEY, Output::Depth), (MASK_KEY, Output::Mask), (RANGE_KEY, Output::Range)];
        let all = [(IMAGE_KEY, picture)].into_iter().chain(others.map(|(key, output)| (key, of(output))));
        all.filter_map(|(key, path)| Some((key, path?))).collect()
    }

    fn warn_of_depth_unit(&self, warnings: &mut Warnings) {
        let job = &self.views.job;
        let Some(depth) = job.files.iter().find(|file| file.output == Output::Depth) else { return };
        let unit = if depth.is_scaled() { job.png_depths.scale.recip() } else { 1.0 };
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
    pub fn check_unchanged(&self, finished: &[usize]) -> Result<()> {
        let Ok(earlier) = cameras::read(self.path) else { return Ok(()) };
        let (specs, mut by_name) = (&self.views.job.rig.specs, HashMap::<_, Vec<_>>::new());
        for record in &earlier.cameras {
            by_name.entry(record.name.as_deref().unwrap_or_default()).or_default().push(record);
        }
        let namesakes = || specs.iter().filter_map(|spec| Some((by_name.get(spec.name.as_str())?, spec)));
        if namesakes().next().is_none() {
            return Err(failed!("{} lists other cameras", self.path.display()));
        }
        if let Some((_, spec)) = namesakes()
            .find(|(records, spec)| records.iter().all(|record| record.calibration.size != Some(spec.size)))
        {
            return Err(self.changed(&spec.name, "size"));
        }
        for &place in finished {
            let name = &specs.get(place).name;
            let Some([record]) = by_name.get(name.as_str()).map(Vec::as_slice) else { continue };
            let camera = self.views.camera(place)?;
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
