//! The public interface. It speaks in plain arrays, so that no other crate's version is part of it.

use std::ops::BitOr;
use std::path::Path;
use std::sync::Arc;

use crate::camera::{
    self, Axes, Distortion, DistortionModel, ImagePlane, Intrinsics, Lens, Pose, Size, from_rows, to_rows,
};
use crate::error::{Result, failed};
use crate::formats::model::{Loader, Purpose};
use crate::formats::{Progress, cameras};
use crate::framing::{self, Aim, CameraSpec, Placement, Planes};
use crate::gpu::{DrawOptions, Gpu};
use crate::render::{self, Channels, Pending, Request};
use crate::scene::{self, Bounds};

/// A model, ready to draw.
#[derive(Clone, Debug)]
pub struct Scene {
    scene: Arc<scene::Scene>,
    bounds: Bounds,
    warnings: Vec<String>,
}

impl Scene {
    /// Reads OBJ, PLY, STL, glTF, GLB, OFF or XYZ, gzipped or not, or the points of a COLMAP folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::load(|loader| loader.open(path.as_ref()))
    }

    /// Martin Newell's teapot: Y up, its base at y = 0, 3.15 high.
    pub fn teapot() -> Result<Self> {
        Self::load(|loader| loader.teapot())
    }

    /// What was wrong with the file but did not stop it opening, such as a missing texture.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn load(read: impl FnOnce(&mut Loader) -> Result<scene::Scene>) -> Result<Self> {
        let progress = Progress::default();
        let mut loader = Loader::new(Purpose::Shading, &progress);
        let scene = read(&mut loader)?;
        Ok(Self { bounds: scene.bounds(), scene: Arc::new(scene), warnings: loader.warnings.take() })
    }
}

/// A lens, a pose, a size and two planes. Until they are given, the planes fit the scene.
#[derive(Clone, Debug)]
pub struct Camera(CameraSpec);

impl Camera {
    /// A centred lens with a vertical angle in degrees. Until it is placed, it frames the scene.
    pub fn perspective(width: u32, height: u32, fovy_degrees: f64) -> Result<Self> {
        let size = Size::new(width, height)?;
        Ok(Self(CameraSpec::new(
            ImagePlane::from_fovy(fovy_degrees.to_radians(), size.aspect())?.into(),
            size,
        )))
    }

    /// OpenCV's `[fx, fy, cx, cy]`, with the centre of the top-left pixel at (0, 0), and its distortion
    /// coefficients, which may be none. Until it is placed, it sits at the origin in OpenCV's axes.
    pub fn calibrated(
        width: u32,
        height: u32,
        [fx, fy, cx, cy]: [f64; 4],
        distortion: &[f64],
    ) -> Result<Self> {
        let size = Size::new(width, height)?;
        let image_plane = ImagePlane::from_intrinsics(Intrinsics { fx, fy, cx, cy, skew: 0.0 }, size)?;
        let distortion =
            if distortion.is_empty() { None } else { Distortion::new(DistortionModel::opencv(distortion)?)? };
        Ok(Self(CameraSpec::new(Lens { image_plane, distortion }, size))
            .placed(Pose::at_origin(Axes::Opencv)))
    }

    /// Every camera in a file or folder that `nearfar --cameras` reads.
    pub fn open_all(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        let path = path.as_ref();
        let camera = |record: cameras::Record| {
            let size = record
                .calibration
                .size
                .ok_or_else(|| failed!("the calibration has no image size").in_file(path))?;
            let spec = CameraSpec {
                name: record.name.unwrap_or_else(|| framing::numbered_name(record.index)),
                planes: record.planes,
                ..CameraSpec::new(record.calibration.lens(size, None, false)?, size)
            };
            Ok(Self(spec).placed(record.pose.unwrap_or(Pose::at_origin(Axes::Opencv))))
        };
        cameras::read(path)?.cameras.into_iter().map(camera).collect()
    }

    /// Stands the camera at `eye`, facing `target`.
    pub fn looking_at(self, eye: [f64; 3], target: [f64; 3], up: [f64; 3]) -> Result<Self> {
        Ok(self.placed(Pose::look_at(eye.into(), target.into(), up.into())?))
    }

    /// Places the camera by a matrix, given by rows. The camera's axes are OpenCV's: X right, Y down, Z forward.
    pub fn with_camera_to_world(self, rows: [[f64; 4]; 4]) -> Result<Self> {
        Ok(self.placed(Pose::from_camera_to_world(from_rows(rows), Axes::Opencv)?))
    }

    /// Distances along the view axis. `far` may be infinite.
    pub fn with_planes(self, near: f64, far: f64) -> Result<Self> {
        camera::Frustum::new(self.0.lens.image_plane, near, far)?;
        Ok(Self(CameraSpec { planes: Planes::fixed(Some((near, far))), ..self.0 }))
    }

    /// This lens at `count` places on a circle round the scene, with +Y up.
    pub fn orbit(&self, count: usize) -> impl Iterator<Item = Self> + use<> {
        let spec = self.0.clone();
        Placement::orbit(Aim::default(), count).enumerate().map(move |(index, placement)| {
            Self(CameraSpec { name: framing::numbered_name(index), placement, ..spec.clone() })
        })
    }

    /// The stem of its image, or else its number.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// OpenGL's projection matrix for this camera in `scene`: its rows, for column vectors.
    pub fn opengl_matrix(&self, scene: &Scene) -> Result<[[f64; 4]; 4]> {
        Ok(to_rows(self.framing(scene.bounds)?.view.frustum.opengl_matrix()))
    }

    fn placed(self, pose: Pose) -> Self {
        Self(CameraSpec { placement: Placement::Fixed(pose), ..self.0 })
    }

    fn framing(&self, bounds: Bounds) -> Result<camera::Camera> {
        self.0.camera(Some(bounds), DrawOptions::default().buffer)
    }
}

/// Which arrays to draw. Combine them with `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outputs(u8);

impl Outputs {
    /// For [`Frame::color`].
    pub const COLOR: Self = Self(1);
    /// For [`Frame::depth`].
    pub const DEPTH: Self = Self(2);
    /// For [`Frame::range`].
    pub const RANGE: Self = Self(4);
    /// For [`Frame::mask`].
    pub const MASK: Self = Self(8);
    /// For [`Frame::normal`].
    pub const NORMAL: Self = Self(16);

    fn request(self) -> Request {
        let [color, depth, range, mask, normal] =
            [Self::COLOR, Self::DEPTH, Self::RANGE, Self::MASK, Self::NORMAL].map(|one| self.0 & one.0 != 0);
        Request {
            background: [0; 4],
            ..Request::new(Channels { color, depth, range, mask, normal, ids: false })
        }
    }
}

impl BitOr for Outputs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// One camera's arrays. Each runs along rows from the top left, holds zeros where there is no
/// surface, and is empty if it was not asked for.
#[derive(Clone, Debug)]
pub struct Frame(render::Frame);

impl Frame {
    /// In pixels.
    pub fn width(&self) -> u32 {
        self.0.size.width()
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.0.size.height()
    }

    /// sRGB with straight alpha, anti-aliased.
    pub fn color(&self) -> &[[u8; 4]] {
        &self.0.color
    }

    /// Distance along the view axis, in the scene's units.
    pub fn depth(&self) -> &[f32] {
        &self.0.depth
    }

    /// Distance along each pixel's ray.
    pub fn range(&self) -> &[f32] {
        &self.0.range
    }

    /// 255 on a surface.
    pub fn mask(&self) -> &[u8] {
        &self.0.mask
    }

    /// Unit normals facing the camera, in OpenCV's camera axes.
    pub fn normal(&self) -> &[[f32; 3]] {
        &self.0.normal
    }
}

/// A scene on a graphics device. It needs no display.
pub struct Renderer {
    renderer: render::Renderer,
    bounds: Bounds,
}

impl Renderer {
    /// Opens the best adapter, or the one that wgpu's environment variables choose.
    pub fn new(scene: &Scene) -> Result<Self> {
        Ok(Self {
            renderer: render::Renderer::new(&Gpu::headless()?, scene.scene.clone()),
            bounds: scene.bounds,
        })
    }

    /// Draws one camera, and waits for it.
    pub fn render(&mut self, camera: &Camera, outputs: Outputs) -> Result<Frame> {
        self.submit(camera, outputs)?.finish().map(Frame)
    }

    /// Draws the cameras in order. The device works on the next while the caller has the last.
    pub fn render_each(
        &mut self,
        cameras: impl IntoIterator<Item = Camera>,
        outputs: Outputs,
    ) -> impl Iterator<Item = Result<Frame>> {
        let mut submitted = cameras.into_iter().map(move |camera| self.submit(&camera, outputs)).peekable();
        std::iter::from_fn(move || {
            let pending = submitted.next()?;
            submitted.peek();
            Some(pending.and_then(Pending::finish).map(Frame))
        })
    }

    fn submit(&mut self, camera: &Camera, outputs: Outputs) -> Result<Pending> {
        self.renderer.submit(&camera.framing(self.bounds)?, &outputs.request())
    }
}
