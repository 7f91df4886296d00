//! Reads nerfstudio's `camera_path.json`, which holds the frames of a video that its viewer exported.

use serde_json::Value;

use super::Notes;
use super::fields::size_from;
use super::tree::{pose_at, required_number};
use crate::camera::{Axes, Distortion, DistortionModel, ImagePlane, Lens};
use crate::error::{Result, failed};
use crate::framing::{Calibration, Focus, Record};
use crate::words::quoted;

pub fn recognises(root: &Value) -> bool {
    root["camera_path"].is_array()
}

pub fn read(root: &Value, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let size = size_from(required_number(root, "render_width")?, required_number(root, "render_height")?)?;
    let (panorama, distortion) =
        match root["camera_type"].as_str().unwrap_or("perspective").trim().to_lowercase().as_str() {
            "perspective" => (None, None),
            "fisheye" => (None, Distortion::new(DistortionModel::Fisheye([0.0; 4]))?),
            "equirectangular" => {
                Lens::equirectangular().map(|lens| (Some(lens.image_plane), lens.distortion))?
            }
            other => return Err(failed!("camera_type: the lens model {} is not supported", quoted(other))),
        };
    let mut read = |frame: &Value| -> Result<Option<Record>> {
        let Some(world_from_camera) = pose_at(frame, "camera_to_world")? else { return Ok(None) };
        // nerfstudio's pixels are square, whatever a frame's `aspect` says.
        let image_plane = match panorama {
            Some(image_plane) => image_plane,
            None => ImagePlane::from_fovy(required_number(frame, "fov")?.to_radians(), size.aspect())?,
        };
        let calibration = Calibration {
            focus: Focus::ImagePlane(image_plane),
            size: Some(size),
            distortion,
            rectified: None,
        };
        Ok(Some(Record::new(calibration, Some(notes.pose(world_from_camera, Axes::Opengl)?))))
    };
    let frames = root["camera_path"].as_array().into_iter().flatten().enumerate();
    frames
        .map(|(index, frame)| read(frame).map_err(|error| error.at(format_args!("frame {index}"))))
        .collect()
}
