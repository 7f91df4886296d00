//! A camera on its way into a file.

use glam::{DMat3, DMat4, DQuat};

use crate::camera::{Intrinsics, Lens, Pose, Size};
use crate::framing::Planes;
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
}

impl Outgoing {
    pub fn image(&self) -> Option<&str> {
        self.files.iter().find(|(key, _)| *key == "file_path").map(|(_, path)| path.as_str())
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
