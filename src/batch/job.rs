//! Describes a batch job, and loads its inputs.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use glam::{DMat4, DVec3, Vec4};

use super::encode::PngDepths;
use super::fingerprint::{self, Look};
use super::output_file::{FileType, OutputFile};
use super::plan::{Plan, Shard};
use crate::camera::{ImagePlane, Size};
use crate::error::{Result, unable};
use crate::formats::Inputs;
use crate::formats::model::{Loader, Models};
use crate::formats::photos::{Exif, Photos};
use crate::framing::{CameraSpec, Rig};
use crate::gpu::Gpu;
use crate::render::{Output, Outputs, Renderer, Request};
use crate::scene::{Geometry, Group, Object, Scene};
use crate::warnings::Warnings;

/// A model of this size takes longer to load than the device does to start.
const SLOW_MODEL_BYTES: u64 = 8 << 20;

pub struct Job {
    pub models: Models,
    pub rig: Rig,
    /// The files that have been read so far.
    pub inputs: Inputs,
    /// For the outputs of `files`.
    pub request: Request,
    pub files: Vec<OutputFile>,
    pub png_depths: PngDepths,
    /// In place of the models' own colours. Linear, with straight alpha.
    pub tint: Option<Vec4>,
    /// In bytes, where the system says.
    pub free_memory: Option<u64>,
    /// Where the cameras themselves are saved.
    pub camera_list: Option<PathBuf>,
    /// The cameras' photographs: a folder, or the one for all.
    pub photos: Option<PathBuf>,
    pub exif: Exif,
    pub is_over_photos: bool,
    pub shard: Shard,
    /// Leaves out the cameras whose files are all there.
    pub is_resumed: bool,
    /// Any file but an input may be replaced.
    pub overwrites: bool,
}

impl Job {
    pub(super) fn plan(&self) -> Plan<'_> {
        Plan {
            outputs: &self.files,
            specs: &self.rig.specs,
            shard: self.shard,
            camera_list: self.camera_list.as_deref(),
        }
    }

    pub(super) fn look(&self) -> Look {
        Look { request: self.request, depth_scale: self.png_depths.scale, tint: self.tint, exif: self.exif }
    }

    pub(super) fn largest_size(&self) -> Size {
        let sizes = self.rig.specs.lenses().iter().map(|spec| spec.size);
        sizes.max_by_key(|size| size.pixels()).unwrap_or(Size::DEFAULT)
    }

    /// They are inputs, and so are those of the cameras that were left out.
    pub(super) fn find_photos(&mut self, warnings: &mut Warnings) -> Result<Option<Photos>> {
        let Some(folder) = &self.photos else { return Ok(None) };
        let photos = Photos::find(folder, self.exif, self.rig.specs.iter());
        let left_out = Photos::find(folder, self.exif, &self.rig.left_out);
        self.inputs.own.extend(photos.paths().chain(left_out.paths()).cloned());
        for place in self.plan().places().filter(|_| self.is_over_photos && !self.files.is_empty()) {
            if let Some(remark) = photos.check(place, self.rig.specs.get(place).size)?.remark {
                warnings.add("photographs with an EXIF orientation", || remark);
            }
        }
        Ok(Some(photos))
    }

    /// Starts the device, if one is needed, while the models load. Returns the scene's fingerprint too.
    pub(super) fn load(&mut self, warnings: &mut Warnings) -> Result<(Scene, u128, Option<Renderer>)> {
        let mut loader = Loader::default();
        loader.leaves_textures_on_disk = true;
        let loaded = if self.files.is_empty() {
            (self.models.load(&mut loader)?, 0, None)
        } else {
            thread::scope(|scope| -> Result<_> {
                let device = scope.spawn(|| self.start_device());
                let scene = self.models.load(&mut loader)?;
                let has_marks = self.files.iter().any(|file| file.file_type != FileType::Npy);
                let (scene, fingerprint) = rayon::join(
                    || self.ready_to_draw(scene, &mut loader.warnings),
                    || if has_marks { fingerprint::of_scene(&self.models, &loader.inputs.own) } else { 0 },
                );
                Ok((
                    scene,
                    fingerprint,
                    Some(device.join().map_err(|_| unable!("the graphics driver crashed"))??),
                ))
            })?
        };
        warnings.append(loader.warnings);
        self.inputs.append(loader.inputs);
        Ok(loaded)
    }

    fn ready_to_draw(&self, mut scene: Scene, warnings: &mut Warnings) -> Scene {
        for object in scene.objects_mut() {
            object.color = self.tint.or(object.color);
        }
        scene.prepare(self.request.needs(), warnings);
        scene
    }

    /// Opens the device if there is colour to draw. With time to spare, it has the shaders of a plain mesh compiled too.
    fn start_device(&self) -> Result<Renderer> {
        let mut renderer = Renderer::new(Gpu::headless)?;
        if !self.request.shows_color() {
            return Ok(renderer);
        }
        renderer.device()?;
        let is_large = |path: &PathBuf| path.metadata().is_ok_and(|file| file.len() > SLOW_MODEL_BYTES);
        if self.models.paths.iter().any(is_large) && self.rig.specs.lenses()[0].lens.distortion.is_none() {
            // Whatever is wrong, the job's first picture will say.
            let _ = self.draw_one_triangle(&mut renderer);
        }
        Ok(renderer)
    }

    fn draw_one_triangle(&self, renderer: &mut Renderer) -> Result<()> {
        let corners = vec![DVec3::X, DVec3::Y, DVec3::Z];
        let triangle =
            Geometry::of(corners, vec![Group { indices: vec![0, 1, 2].into(), ..Group::default() }]);
        let mut object = Object::new(1, Arc::new(triangle.into()), DMat4::IDENTITY)?;
        object.color = self.tint;
        let scene = Scene::from(vec![object]);
        let spec = CameraSpec::new(ImagePlane::from_fovy(1.0, 1.0)?.into(), Size::at_least_one(16, 16));
        let camera = spec.camera(scene.bounds(), self.request.options.buffer)?;
        renderer
            .submit(&scene, &camera, &Request { outputs: Outputs::only(Output::Color), ..self.request })?
            .finish()
            .map(drop)
    }
}
