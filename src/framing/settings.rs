//! Defines the camera settings that a caller can give. Messages name each setting after its flag or keyword.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};

use super::aim::{Aim, Orbit};
use super::planes::Planes;
use super::pose_rule::{PoseOverrides, PoseRule};
use super::record::Record;
use crate::camera::{Axes, Frustum, ImagePlane, Intrinsics, LensSetting, Pose, Sides, Size};

/// The poses of a trajectory, each with its name if it has one. A pose that tracking lost keeps its number.
pub type NamedPoses = Arc<Vec<(Option<String>, Option<Pose>)>>;

/// What is `None` was not given. Any file has been read already.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub lens: LensSource,
    /// Which of a file's lenses.
    pub lens_name: Option<String>,
    /// These come in the order of `DistortionModel::SETTINGS`.
    pub distortion: Vec<LensSetting>,
    /// This multiplies the focal lengths.
    pub focal_scale: Option<f64>,
    /// The picture is that of a rectified stereo pair, or of ROS's P and R, or else has no distortion.
    pub rectified: bool,
    /// What the intrinsics call the centre of the top-left pixel.
    pub pixel_center: Option<f64>,
    pub size: Option<Size>,
    /// Stands in for that of the size.
    pub aspect: Option<f64>,
    /// Pixels that the picture moves right and down.
    pub jitter: Option<DVec2>,

    pub pose: PoseSource,
    pub eye: Option<DVec3>,
    pub target: Option<DVec3>,
    pub up: Option<DVec3>,
    /// Something other than the pose reads `up`.
    pub lights_use_up: bool,
    pub pose_overrides: PoseOverrides,
    /// Poses that could be a body's are taken for the camera's, and not asked about.
    pub assumes_camera_frame: bool,
    pub unposed: Unposed,

    pub near: Option<Plane>,
    pub far: Option<Plane>,

    /// The names of the cameras to keep; none keeps them all.
    pub only: Vec<String>,
    pub every: Option<usize>,
}

impl Settings {
    pub fn aim(&self) -> Aim {
        Aim { eye: self.eye, target: self.target, up: self.up.unwrap_or(DVec3::Y) }
    }

    /// Besides any that the lens's source has.
    pub fn gives_pose(&self) -> bool {
        self.is_aimed() || !matches!(self.pose, PoseSource::Unset)
    }

    pub fn is_aimed(&self) -> bool {
        let own_eye = self.eye.filter(|_| !matches!(self.lens, LensSource::Screen(_)));
        own_eye.or(self.target).is_some()
    }

    /// Of the numbers that the poses come from, where those could be read in another way.
    pub fn pose_rule(&self) -> Option<PoseRule> {
        match (&self.pose, &self.lens) {
            (
                PoseSource::Matrix(_, rule) | PoseSource::Trajectory(_, rule),
                &LensSource::Matrix { eye_from_camera: Some(eye_from_camera), .. },
            ) => Some(PoseRule { eye_from_camera, ..*rule }),
            (
                PoseSource::Matrix(_, rule) | PoseSource::Trajectory(_, rule),
                LensSource::File { rule: PoseRule { eye_from_camera, .. }, .. },
            ) if *eye_from_camera == Axes::Pytorch3d.to_opengl() => {
                Some(PoseRule { eye_from_camera: *eye_from_camera, ..*rule })
            }
            (PoseSource::Matrix(_, rule) | PoseSource::Trajectory(_, rule), _) => Some(*rule),
            (_, LensSource::File { records, rule, .. }) if !self.gives_pose() => {
                records.iter().any(|record| record.pose.is_some()).then_some(*rule)
            }
            _ => None,
        }
    }

    /// The planes that were given, with `others` for those that were not.
    pub fn planes(&self, others: Planes) -> Planes {
        Planes {
            near: self.near.map_or(others.near, |Plane(distance)| distance),
            far: self.far.map_or(others.far, |Plane(distance)| distance),
            oblique: others.oblique.filter(|_| self.near.is_none() && self.far.is_none()),
        }
    }
}

/// A plane's distance; `None` is `auto`.
#[derive(Clone, Copy, Debug)]
pub struct Plane(pub Option<f64>);

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a job has only one")]
pub enum LensSource {
    Fovy(f64),
    Fovx(f64),
    /// The height that it shows.
    Orthographic(f64),
    /// `glOrtho`'s sides.
    OrthoBox(Sides),
    /// And the sensor's size along the picture's longer side.
    FocalLength(f64, f64),
    /// From the view axis to each side.
    Angles(Sides),
    /// A display's lower-left, lower-right and upper-left corners in the world. It gives the pose too.
    Screen([DVec3; 3]),
    Equirectangular,
    /// `glFrustum`'s sides, on the near plane.
    Frustum(Sides),
    Intrinsics(Intrinsics),
    Matrix {
        lens: MatrixLens,
        pose: Option<Pose>,
        /// The camera axes of the program that it came from, if those are known and are not OpenCV's.
        eye_from_camera: Option<DMat3>,
    },
    File {
        path: PathBuf,
        /// At least one.
        records: Vec<Record>,
        rule: PoseRule,
        /// The lens that is meant where none is named, if that is not the first.
        usual_lens: Option<&'static str>,
    },
}

impl Default for LensSource {
    fn default() -> Self {
        Self::Fovy(60_f64.to_radians())
    }
}

/// What a printed matrix turned out to be.
#[derive(Clone, Copy, Debug)]
pub enum MatrixLens {
    KInPixels(Intrinsics),
    KInFractions(ImagePlane),
    Projection(Projection),
}

#[derive(Clone, Copy, Debug)]
pub struct Projection {
    pub frustum: Frustum,
    pub is_reversed: bool,
    /// It has other readings, with other planes.
    pub is_ambiguous: bool,
}

#[derive(Clone, Debug, Default)]
pub enum PoseSource {
    /// The lens's source gives it, or else the eye and the target do.
    #[default]
    Unset,
    /// From numbers that leave no choice of axes, such as OpenCV's `rvec` and `tvec`.
    Exact(Pose),
    Matrix(Pose, PoseRule),
    Trajectory(NamedPoses, PoseRule),
    Orbit(Orbit),
}

/// What to do with a calibrated lens that has no pose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Unposed {
    /// With a warning. Of several such lenses, one is chosen.
    #[default]
    AtOrigin,
    FramesScene,
    /// For a caller that may go on to place them and set their planes: all are kept, as they are.
    EachAtOrigin,
}
