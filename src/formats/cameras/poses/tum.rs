//! Writes a TUM trajectory.

use crate::camera::Axes;
use crate::formats::cameras::outgoing::{Outgoing, rotation_of};
use crate::words::Exact;

/// Its first column is a number, so other names give way to indices.
pub fn keeps_names(cameras: &[Outgoing]) -> bool {
    cameras.iter().all(|camera| camera.name.parse().is_ok_and(f64::is_finite))
}

pub fn write(cameras: &[Outgoing]) -> String {
    let keeps_names = keeps_names(cameras);
    let mut text = String::from("# timestamp tx ty tz qx qy qz qw\n");
    for camera in cameras {
        text += &if keeps_names { camera.name.clone() } else { camera.index.to_string() };
        let rotation = rotation_of(camera.pose.turned(Axes::Opencv.to_opengl()).world_from_eye());
        for number in camera.pose.eye().to_array().into_iter().chain(rotation.to_array()) {
            text += &format!(" {}", Exact(number));
        }
        text.push('\n');
    }
    text
}
