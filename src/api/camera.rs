//! Defines the public `Camera`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::scene::Scene;
use crate::camera::{
    self, Axes, Construction, Frustum, ImagePlane, Intrinsics, Measure, Pose, Sides, Size, from_rows, to_rows,
};
use crate::error::{Result, invalid};
use crate::formats::cameras;
use crate::framing::{
    self, Aim, CameraSpec, LensSource, Orbit, Placement, Planes, PoseFrame, PoseSource, Settings, Unposed,
};
use crate::gpu::DrawOptions;
use crate::scene::Bounds;
use crate::warnings::Warnings;

/// A lens, a pose, a size and two planes. Until they are given, the planes fit the scene.
#[derive(Clone, Debug)]
pub struct Camera {
    pub(super) spec: CameraSpec,
    pub(super) warnings: Arc<[String]>,
    /// These are the calibration and any trajectory that it was read from, as absolute paths.
    pub(super) sources: Arc<[PathBuf]>,
}

/// How [`Camera::open_with`] reads a file. Each field is the command line's flag of that name.
#[derive(Clone, Debug, Default)]
pub struct CameraOptions {
    /// The pictures' width and height.
    pub size: Option<[u32; 2]>,
    /// A trajectory, or a folder of poses.
    pub poses: Option<PathBuf>,
    /// Which of the file's lenses.
    pub lens: Option<String>,
    /// Whose poses `poses` holds.
    pub pose_frame: Option<PoseFrame>,
}

impl Camera {
    /// A centred lens with a vertical angle in degrees. Until it is placed, it frames the scene.
    pub fn perspective(width: u32, height: u32, fovy_degrees: f64) -> Result<Self> {
        Self::of_lens(width, height, LensSource::Fovy(fovy_degrees.to_radians()), Warnings::default())
    }

    /// Shows `extent` of the scene from bottom to top. Until it is placed, it frames the scene.
    pub fn orthographic(width: u32, height: u32, extent: f64) -> Result<Self> {
        Self::of_lens(width, height, LensSource::Orthographic(extent), Warnings::default())
    }

    /// The whole sphere, with the view axis in the middle. Its planes are distances along the ray.
    pub fn equirectangular(width: u32, height: u32) -> Result<Self> {
        Self::of_lens(width, height, LensSource::Equirectangular, Warnings::default())
    }

    /// OpenCV's `[fx, fy, cx, cy]`, with the centre of the top-left pixel at (0, 0), and its distortion
    /// coefficients, which may be none. Until it is placed, it sits at the origin in OpenCV's axes.
    pub fn calibrated(
        width: u32,
        height: u32,
        [fx, fy, cx, cy]: [f64; 4],
        distortion: &[f64],
    ) -> Result<Self> {
        let settings = Settings {
            lens: LensSource::Intrinsics(Intrinsics { fx, fy, cx, cy, skew: 0.0 }),
            distortion: Vec::from_iter((!distortion.is_empty()).then(|| ("distortion", distortion.into()))),
            size: Some(Size::new(width, height)?),
            ..Settings::default()
        };
        Ok(Self::resolve(settings, Warnings::default())?.remove(0))
    }

    /// Every camera in a file or folder that the command line reads.
    pub fn open_all(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        Self::open_with(path, &CameraOptions::default())
    }

    /// As [`Camera::open_all`], for one lens of a rig, along a trajectory, or at another size.
    pub fn open_with(path: impl AsRef<Path>, options: &CameraOptions) -> Result<Vec<Self>> {
        let path = path.as_ref();
        let (lens, mut notes) = cameras::read(path)?.into_lens_source(path);
        let mut settings = Settings { lens, lens_name: options.lens.clone(), ..Settings::default() };
        settings.size = options.size.map(|[width, height]| Size::new(width, height)).transpose()?;
        settings.pose_overrides.frame = options.pose_frame;
        if let Some(trajectory) = options.poses.as_deref().map(cameras::poses::read).transpose()? {
            notes.warnings.append(trajectory.notes.warnings);
            settings.pose = PoseSource::Trajectory(trajectory.poses.into(), trajectory.rule);
        }
        let absolute = [path].into_iter().chain(options.poses.as_deref()).map(std::path::absolute);
        let sources: Arc<[PathBuf]> = absolute.collect::<std::io::Result<_>>()?;
        let cameras = Self::resolve(settings, notes.warnings)?;
        Ok(cameras.into_iter().map(|camera| Self { sources: sources.clone(), ..camera }).collect())
    }

    /// Returns the camera that sees a rectangle of this one's picture, pixel for pixel. `x` and `y` are its top-left pixel. It
    /// may reach outside the picture.
    pub fn cropped(mut self, x: i32, y: i32, width: u32, height: u32) -> Result<Self> {
        let (size, image_plane) = (Size::new(width, height)?, self.spec.lens.image_plane);
        if !matches!(self.spec.placement, Placement::Fixed(_)) {
            return Err(invalid!(
                "a crop of a camera that frames the scene would frame it anew; place the camera first"
            ));
        }
        let middle =
            self.spec.size.ndc_from_pixel(DVec2::new(x.into(), y.into()) + size.as_vec() / 2.0 - 0.5);
        let (sides, share) = (image_plane.sides(), size.as_vec() / self.spec.size.as_vec());
        let cropped = ImagePlane::new(
            image_plane.kind(),
            Sides::around(sides.centre() + middle * sides.half(), share * sides.half()),
        )?;
        self.spec.lens.image_plane = cropped.sheared(image_plane.shear());
        Ok(self.with_other_picture(size))
    }

    /// Returns the camera that sees the same at another size. The picture's corners stay where they are.
    pub fn resized(self, width: u32, height: u32) -> Result<Self> {
        Ok(self.with_other_picture(Size::new(width, height)?))
    }

    /// A camera's photograph and depth files no longer fit it.
    fn with_other_picture(self, size: Size) -> Self {
        Self { spec: CameraSpec { size, is_calibrated: true, companions: None, ..self.spec }, ..self }
    }

    /// Returns the numbers that the command line's flag of this name would take, if the lens has that model. The names are
    /// `distortion`, `fisheye`, `double-sphere`, `eucm`, `mei` and `thin-prism-fisheye`.
    pub fn coefficients(&self, name: &str) -> Option<Vec<f64>> {
        let settings = self.spec.lens.distortion?.model().settings();
        settings.into_iter().find(|(own, _)| *own == name).map(|(_, numbers)| numbers)
    }

    /// Returns the near and the far plane. One that fits the scene is `None`.
    pub fn planes(&self) -> (Option<f64>, Option<f64>) {
        (self.spec.planes.near, self.spec.planes.far)
    }

    /// Stands the camera at `eye`, facing `target`.
    pub fn looking_at(self, eye: [f64; 3], target: [f64; 3], up: [f64; 3]) -> Result<Self> {
        Ok(self.placed(Pose::look_at(eye.into(), target.into(), up.into())?))
    }

    /// Places the camera by a matrix, given by rows. The camera's axes are OpenCV's: X right, Y down, Z forward.
    pub fn with_camera_to_world(self, rows: [[f64; 4]; 4]) -> Result<Self> {
        Ok(self.placed(Pose::from_camera_to_world(from_rows(rows), Axes::Opencv)?))
    }

    /// A camera that frames or orbits a scene has no pose of its own. This gives it the one that it takes in
    /// `scene` now, and it then stays there whatever the scene does.
    pub fn fixed_for(self, scene: &Scene) -> Result<Self> {
        let pose = self.spec.pose(scene.snapshot().bounds())?;
        Ok(self.placed(pose))
    }

    /// Distances along the view axis. `far` may be infinite.
    pub fn with_planes(mut self, near: f64, far: f64) -> Result<Self> {
        Frustum::new(self.spec.lens.image_plane, near, far)?;
        self.spec.planes = Planes::fixed(Some((near, far)));
        Ok(self)
    }

    /// This lens at `count` places on a circle round the scene, with +Y up.
    pub fn orbit(&self, count: usize) -> impl Iterator<Item = Self> + use<> {
        let camera = self.clone();
        Placement::orbit(Aim::default(), Orbit { count, elevations: None, radius: None }).enumerate().map(
            move |(index, placement)| Self {
                spec: CameraSpec {
                    name: framing::numbered_name(index),
                    index,
                    placement,
                    ..camera.spec.clone()
                },
                ..camera.clone()
            },
        )
    }

    /// The stem of its image, or else its number.
    pub fn name(&self) -> &str {
        &self.spec.name
    }

    /// What is doubtful about its numbers or its file, such as a key that was not read. The cameras of one
    /// file all have the same.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// OpenGL's projection matrix for this camera in `scene`: its rows, for column vectors.
    pub fn opengl_matrix(&self, scene: &Scene) -> Result<[[f64; 4]; 4]> {
        Ok(to_rows(self.in_scene(&scene.snapshot())?.view.frustum.opengl_matrix()))
    }

    /// Each point's `[u, v, depth]`, through any distortion. The centre of the top-left pixel is (0, 0). u and v
    /// may lie outside the picture, and are NaN behind the eye and where the lens images nothing. The camera
    /// must have a pose: see [`Camera::fixed_for`].
    pub fn project(&self, points: &[[f64; 3]]) -> Result<Vec<[f64; 3]>> {
        let project = self.fixed()?.projector(Construction::Opengl)?;
        let in_picture = |&point: &[f64; 3]| {
            let projected = project(point.into());
            projected.pixel.unwrap_or(DVec2::NAN).extend(projected.depth()).into()
        };
        Ok(points.iter().map(in_picture).collect())
    }

    /// Undoes [`Camera::project`]: each `[u, v, depth]` to its point in the world, or to NaN if there is none.
    pub fn unproject(&self, pixels: &[[f64; 3]]) -> Result<Vec<[f64; 3]>> {
        self.unproject_by(Measure::Depth, pixels)
    }

    /// As [`Camera::unproject`], for `[u, v, range]`. Range is the distance along the pixel's ray, so it also
    /// serves a panorama, and a fisheye past 90° off its axis.
    pub fn unproject_range(&self, pixels: &[[f64; 3]]) -> Result<Vec<[f64; 3]>> {
        self.unproject_by(Measure::Range, pixels)
    }

    /// Returns the origin and the unit direction, in the world, of each pixel's ray. They run along rows from the top
    /// left, and are NaN where the lens images no ray. The camera must have a pose: see [`Camera::fixed_for`].
    pub fn rays(&self) -> Result<[Vec<[f64; 3]>; 2]> {
        let camera = self.fixed()?;
        crate::render::check_size(camera.view.size)?;
        let mut rays = [crate::render::zeroed(camera.view.size)?, crate::render::zeroed(camera.view.size)?];
        let ([origins, directions], width) = (&mut rays, camera.view.size.width() as usize);
        origins.par_iter_mut().zip(directions).enumerate().for_each(|(index, (origin, direction))| {
            let ray = camera.ray(DVec2::new((index % width) as f64, (index / width) as f64));
            let (start, along) = ray.unwrap_or((DVec3::NAN, DVec3::NAN));
            (*origin, *direction) = (start.into(), along.normalize().into());
        });
        Ok(rays)
    }

    fn unproject_by(&self, measure: Measure, pixels: &[[f64; 3]]) -> Result<Vec<[f64; 3]>> {
        let camera = self.fixed()?;
        let in_world = |&[u, v, distance]: &[f64; 3]| {
            camera.unproject_by(measure, DVec2::new(u, v), distance).map_or([f64::NAN; 3], Into::into)
        };
        Ok(pixels.iter().map(in_world).collect())
    }

    fn fixed(&self) -> Result<camera::Camera> {
        if !matches!(self.spec.placement, Placement::Fixed(_)) {
            return Err(invalid!(
                "where this camera stands depends on the scene; place it, or call `fixed_for`"
            ));
        }
        self.whole(None)
    }

    pub(super) fn whole(&self, bounds: Option<Bounds>) -> Result<camera::Camera> {
        self.spec.camera(bounds, DrawOptions::default().buffer)
    }

    pub(super) fn in_scene(&self, scene: &crate::scene::Scene) -> Result<camera::Camera> {
        self.spec.camera_in(scene, DrawOptions::default().buffer)
    }

    pub(super) fn of_lens(width: u32, height: u32, lens: LensSource, warnings: Warnings) -> Result<Self> {
        let settings = Settings { lens, size: Some(Size::new(width, height)?), ..Settings::default() };
        Ok(Self::resolve(settings, warnings)?.remove(0))
    }

    pub(super) fn resolve(settings: Settings, mut warnings: Warnings) -> Result<Vec<Self>> {
        let rig = framing::resolve(&Settings { unposed: Unposed::EachAtOrigin, ..settings }, &mut warnings)?;
        let warnings: Arc<[String]> = warnings.take().into();
        Ok(rig
            .specs
            .into_vec()
            .into_iter()
            .map(|spec| Self { spec, warnings: warnings.clone(), sources: Arc::default() })
            .collect())
    }

    pub(super) fn placed(mut self, pose: Pose) -> Self {
        self.spec.placement = Placement::Fixed(pose);
        self
    }
}
