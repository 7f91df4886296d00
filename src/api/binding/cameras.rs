//! Builds cameras from the arrays and keywords that Python passes.

use glam::{DMat3, DMat4, DVec3};

use super::words::choose;
use crate::api::Camera;
use crate::camera::{
    Api, Axes, DepthBuffer, DistortionModel, Frustum, Intrinsics, Kind, Pose, Size, affine_from_rows,
    flip_axes, from_rows, to_rows,
};
use crate::error::{Result, invalid};
use crate::formats::cameras::printed;
use crate::framing::{CameraSpec, LensSource, Placement, Planes, PoseFrame, Settings};
use crate::warnings::Warnings;
use crate::words::comma_separated;

pub struct Calibration {
    pub k: [[f64; 3]; 3],
    pub size: [u32; 2],
    /// There is one entry for each of `DistortionModel::SETTINGS`, in that order.
    pub coefficients: [Option<Vec<f64>>; DistortionModel::SETTINGS.len()],
    pub pixel_center: f64,
}

impl Calibration {
    pub fn into_camera(self) -> Result<Camera> {
        let [[fx, skew, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]] = self.k else {
            let rows = self.k.map(|row| comma_separated(&row)).join("; ");
            return Err(invalid!(
                "‹intrinsics› is {rows}, which is not fx,skew,cx; 0,fy,cy; 0,0,1. It may be transposed"
            ));
        };
        if ![0.0, 0.5].contains(&self.pixel_center) {
            return Err(invalid!("‹pixel-center› must be 0 or 0.5"));
        }
        let given = |(name, numbers): (&'static str, Option<Vec<f64>>)| {
            Some((name, numbers.filter(|own| name != "distortion" || !own.is_empty())?))
        };
        let distortion =
            DistortionModel::SETTINGS.into_iter().zip(self.coefficients).filter_map(given).collect();
        let settings = Settings {
            lens: LensSource::Intrinsics(Intrinsics { fx, fy, cx, cy, skew }),
            distortion,
            pixel_center: Some(self.pixel_center),
            size: Some(Size::new(self.size[0], self.size[1])?),
            ..Settings::default()
        };
        // An array's shape has its height first.
        let [width, height] = self.size.map(f64::from);
        let mut warnings = Warnings::default();
        let off_middle = |across: f64, down: f64| (cx / across - 0.5).abs().max((cy / down - 0.5).abs());
        if off_middle(height, width) < 0.03 && off_middle(width, height) > 0.12 {
            warnings.tell(format!(
                "‹size› is (width, height), but ‹intrinsics› would suit ({height}, {width}) better"
            ));
        }
        Ok(Camera::resolve(settings, warnings)?.remove(0))
    }
}

fn api_named(name: &str) -> Result<Api> {
    let names = ["opengl", "wgpu", "vulkan", "d3d", "metal"];
    choose("‹from›", name, &Vec::from_iter(names.into_iter().zip(Api::ALL)))
}

#[doc(hidden)]
impl Camera {
    /// From whatever `explain` reads.
    pub fn from_printed([width, height]: [u32; 2], text: &str, api: Option<&str>) -> Result<Self> {
        let mut warnings = Warnings::default();
        let lens = printed::lens(text, api.map(api_named).transpose()?, &mut warnings);
        Self::of_lens(width, height, lens.map_err(|error| invalid!("{error}"))?, warnings)
    }

    pub fn pose_frame_named(name: &str) -> Result<PoseFrame> {
        choose(
            "‹pose-frame›",
            name,
            &[("camera", PoseFrame::Camera), ("body", PoseFrame::Body), ("rectified", PoseFrame::Rectified)],
        )
    }

    /// `rows` are 12 or 16 numbers.
    pub fn with_pose(self, rows: &[f64], is_camera_to_world: bool, axes: &str) -> Result<Self> {
        let axes = choose(
            "‹pose-axes›",
            axes,
            &[("opencv", Axes::Opencv), ("opengl", Axes::Opengl), ("pytorch3d", Axes::Pytorch3d)],
        )?;
        let read = if is_camera_to_world { Pose::from_camera_to_world } else { Pose::from_world_to_camera };
        Ok(self.placed(read(affine_from_rows(rows)?, axes)?))
    }

    /// As an OpenGL program has it, so nothing is guessed, and the pose may scale or mirror.
    pub fn from_opengl(
        [width, height]: [u32; 2],
        projection: [[f64; 4]; 4],
        pose: [[f64; 4]; 4],
    ) -> Result<Self> {
        let projection = from_rows(projection);
        let depth_row = if projection.z_axis.w == 0.0 { 2 } else { 3 };
        let facing_minus_z = DMat4::from_scale(DVec3::new(1.0, 1.0, -projection.z_axis[depth_row].signum()));
        let frustum = Frustum::from_opengl_matrix(projection * facing_minus_z)?;
        let eye_from_world = (affine_from_rows(pose.as_flattened())? * facing_minus_z).try_inverse();
        let pose =
            Pose::from_affine(eye_from_world.ok_or_else(|| invalid!("the camera's pose has no inverse"))?);
        let spec = CameraSpec {
            placement: Placement::Fixed(pose),
            planes: Planes::of(&frustum),
            is_calibrated: true,
            ..CameraSpec::new(frustum.image_plane().into(), Size::new(width, height)?)
        };
        Ok(Self { spec, warnings: Default::default(), sources: Default::default() })
    }

    /// One that is `None` fits the scene.
    pub fn with_some_planes(mut self, near: Option<f64>, far: Option<f64>) -> Result<Self> {
        self.spec.planes = Planes::new(near, far);
        self.spec.planes.frustum(&self.spec.lens, None, DepthBuffer::Float32)?;
        Ok(self)
    }

    pub fn size(&self) -> [u32; 2] {
        self.spec.size.as_uvec().into()
    }

    /// `None` for an orthographic lens, and for a panorama.
    pub fn k(&self) -> Option<[[f64; 3]; 3]> {
        let lens = &self.spec.lens;
        let Intrinsics { fx, fy, cx, cy, skew } = lens.image_plane.intrinsics(self.spec.size);
        let has_k = lens.image_plane.kind() == Kind::Perspective && !lens.is_equirectangular();
        has_k.then_some([[fx, skew, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]])
    }

    /// In OpenCV's axes; `None` until it is placed.
    pub fn camera_to_world(&self) -> Option<[[f64; 4]; 4]> {
        let Placement::Fixed(pose) = self.spec.placement else { return None };
        Some(to_rows(pose.turned(DMat3::from_diagonal(flip_axes(DVec3::ONE))).world_from_eye()))
    }

    /// As `nearfar matrix` gives it, with no scene.
    pub fn matrix(&self, api: &str) -> Result<[[f64; 4]; 4]> {
        self.spec.lens.check_has_matrix()?;
        Ok(to_rows(api_named(api)?.convention().convert(self.whole(None)?.view.frustum.opengl_matrix())))
    }
}
