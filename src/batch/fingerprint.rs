//! Hashes everything that one output of one view depends on.
//!
//! The hash leaves out paths, times, the shard and our version, so the same job gives the same files wherever it runs.
//! A file with a different fingerprint is drawn again and compared, so changing this hash costs only time.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::{DMat3, DMat4, Vec4};
use xxhash_rust::xxh3::Xxh3Default;

use super::output_file::OutputFile;
use crate::camera::{Camera, DistortionModel, Measure};
use crate::formats::mark::{self, Mark};
use crate::formats::model::Models;
use crate::formats::photos::Exif;
use crate::framing::Planes;
use crate::gpu::DrawOptions;
use crate::render::{Output, Request};

#[derive(Clone, Default)]
struct Hasher(Xxh3Default);

impl Hasher {
    fn word(&mut self, word: u128) {
        self.0.update(&word.to_le_bytes());
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = impl Into<f64>>) {
        // Adding 0 makes -0 into 0.
        numbers.into_iter().for_each(|number| self.0.update(&(number.into() + 0.0).to_le_bytes()));
    }

    /// Keeps `bits` bits of the largest number. The last bits of a sine differ from one machine to another.
    fn rounded(&mut self, numbers: &[f64], bits: i32) {
        // For all zeros, a smaller start would make the step underflow, and systems differ in how it does.
        let largest = numbers.iter().fold(1e-200_f64, |largest, number| largest.max(number.abs()));
        // The factor keeps 1 and other round numbers away from a step in the exponent.
        let step = 2_f64.powi((1.3 * largest).log2().ceil() as i32 - bits);
        self.numbers(numbers.iter().map(|number| (number / step).round() * step));
    }

    fn pose(&mut self, matrix: DMat4) {
        self.rounded(&DMat3::from_mat4(matrix).to_cols_array(), 32);
        // Map coordinates are large, and their millimetres count.
        self.rounded(&matrix.w_axis.truncate().to_array(), 44);
    }
}

/// `files` are all that the models consist of, in the order in which they were read.
pub fn of_scene(models: &Models, files: &[PathBuf]) -> u128 {
    let (mut hasher, mut known) = (Hasher::default(), HashMap::new());
    hasher.word(models.built_in as u128);
    hasher.word(models.environment.is_some().into());
    for path in files {
        known.entry(path).or_insert_with(|| mark::hash_of_file(path)).inspect(|&hash| hasher.word(hash));
    }
    models.poses.iter().for_each(|&pose| hasher.pose(pose));
    hasher.0.digest128()
}

/// The options of a job that change what its files hold.
#[derive(Clone, Copy)]
pub struct Look {
    pub request: Request,
    pub depth_scale: f64,
    pub tint: Option<Vec4>,
    pub exif: Exif,
}

/// The marks of one view's files.
pub struct Marks<'a> {
    look: Look,
    of_view: Hasher,
    photograph: Option<&'a Path>,
}

impl<'a> Marks<'a> {
    /// `planes` are those that were given, and `photograph` is the one that colour is laid over.
    pub fn new(
        look: Look,
        scene: u128,
        camera: &Camera,
        planes: Planes,
        photograph: Option<&'a Path>,
    ) -> Self {
        let (mut hasher, options, image_plane) =
            (Hasher::default(), look.request.options, camera.lens().image_plane);
        hasher.word(scene);
        hasher.numbers(camera.view.size.as_uvec().to_array());
        hasher.word(image_plane.kind() as u128);
        hasher.rounded(&image_plane.sides().to_array(), 32);
        hasher.rounded(&[image_plane.shear(), 1.0], 32);
        match camera.distortion.map(|distortion| *distortion.model()) {
            Some(DistortionModel::Opencv { coefficients, r8 }) => {
                hasher.numbers(coefficients.into_iter().chain([r8]))
            }
            Some(DistortionModel::Fisheye(coefficients)) => hasher.numbers(coefficients),
            Some(DistortionModel::Equirectangular) => hasher.word(1),
            Some(model) => {
                model.settings().iter().for_each(|(name, _)| hasher.0.update(name.as_bytes()));
                hasher.numbers(model.coefficients().iter().copied());
            }
            None => {}
        }
        hasher.pose(camera.view.pose.world_from_eye());
        hasher.numbers([planes.near, planes.far].map(|plane| plane.unwrap_or(f64::NEG_INFINITY)));
        planes.oblique.into_iter().for_each(|depth_row| hasher.numbers(depth_row.to_array()));
        hasher.word(options.style as u128);
        hasher.numbers([options.point_size]);
        Self { look, of_view: hasher, photograph }
    }

    /// An option counts only for the outputs that it changes.
    pub fn of(&self, file: &OutputFile) -> Mark {
        let (mut hasher, Look { request, depth_scale, tint, exif }) = (self.of_view.clone(), self.look);
        hasher.0.update(file.output.row().name.as_bytes());
        hasher.word(file.file_type as u128);
        if file.is_scaled() {
            hasher.numbers([depth_scale]);
        }
        if file.output == Output::Parts {
            hasher.word(request.parts_by as u128);
        }
        if file.output == Output::Color {
            hasher.numbers([request.options.construction as u8, request.options.buffer as u8]);
            hasher.numbers(request.background);
            hasher.numbers([request.samples as f32, request.opacity]);
            hasher.rounded(&tint.map_or([-1.0; 4], |tint| tint.as_dvec4().to_array()), 16);
            let DrawOptions { light, up, tone_map, exposure, has_shadows, .. } = request.options;
            hasher.numbers([
                light as u8,
                tone_map.map_or(2, |own| own as u8),
                has_shadows.into(),
                request.shows_environment.into(),
            ]);
            hasher.numbers([exposure]);
            hasher.rounded(&up.to_array(), 32);
            if let Some(path) = self.photograph {
                hasher.word(mark::hash_of_file(path).unwrap_or_default());
                hasher.word(exif as u128);
            }
        }
        Mark {
            fingerprint: hasher.0.digest128(),
            measure: match file.output {
                Output::Depth => Some(Measure::Depth),
                Output::Range => Some(Measure::Range),
                _ => None,
            },
            depth_scale: if file.is_scaled() { depth_scale } else { 1.0 },
        }
    }
}
