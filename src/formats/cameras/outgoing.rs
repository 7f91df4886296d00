//! Describes a camera that is about to be written to a file.

use glam::{DMat3, DMat4, DQuat};
use serde_json::{Map, Value};

use crate::camera::{Intrinsics, Lens, Pose, Size};
use crate::framing::{CameraSpec, Planes};
use crate::words::rounded;

#[derive(Clone)]
pub struct Outgoing {
    pub name: String,
    /// Its place in its source.
    pub index: usize,
    pub lens: Lens,
    pub size: Size,
    pub pose: Pose,
    /// One that is `auto` is left out, and fits whatever scene the file is next used with.
    pub planes: Planes,
    /// Under nerfstudio's keys, each as it is to be written.
    pub files: Vec<(&'static str, String)>,
    /// What its depth files of integers, and of floats, have multiplied distances by, where that needs saying.
    pub depth_scale: Option<f64>,
    pub float_scale: Option<f64>,
    /// What those distances are then multiplied by, where the world has been scaled since they were measured.
    pub depth_unit: Option<f64>,
    /// The keys of its frame in a `transforms.json` that we do not read.
    pub other_keys: Map<String, Value>,
}

impl Outgoing {
    /// With no files.
    pub fn new(spec: &CameraSpec, pose: Pose) -> Self {
        let CameraSpec { index, lens, size, planes, .. } = *spec;
        let (name, files, other_keys) = (spec.name.clone(), Vec::new(), Map::new());
        Self {
            name,
            index,
            lens,
            size,
            pose,
            planes,
            files,
            depth_scale: None,
            float_scale: None,
            depth_unit: None,
            other_keys,
        }
    }

    pub fn file(&self, key: &str) -> Option<&str> {
        self.files.iter().find(|(own, _)| *own == key).map(|(_, path)| path.as_str())
    }

    pub fn image(&self) -> Option<&str> {
        self.file("file_path")
    }

    /// For a format that calls the centre of the top-left pixel `centre`.
    pub fn intrinsics(&self, centre: f64) -> Intrinsics {
        let k = self.lens.image_plane.intrinsics(self.size).with_centre_from(-centre);
        Intrinsics { fx: tidy(k.fx), fy: tidy(k.fy), cx: tidy(k.cx), cy: tidy(k.cy), skew: tidy(k.skew) }
    }
}

/// Without the last bits, which the way through the frustum's sides has left: 500, not 499.99999999999994.
fn tidy(value: f64) -> f64 {
    rounded(value, 14).parse().unwrap_or(value)
}

/// With w not negative.
pub fn rotation_of(rigid: DMat4) -> DQuat {
    let rotation = DQuat::from_mat3(&DMat3::from_mat4(rigid)).normalize();
    if rotation.w < 0.0 { -rotation } else { rotation }
}
