//! Defines the cameras that the window opens with.

use glam::DVec3;

use crate::camera::{ImagePlane, Size};
use crate::error::Result;
use crate::framing::{Aim, CameraSpec, Placement, Planes};

pub fn usual_camera(size: Size) -> Result<CameraSpec> {
    Ok(CameraSpec::new(ImagePlane::from_fovy(60_f64.to_radians(), size.aspect())?.into(), size))
}

/// It is close, so that the triangles are wide. At a near plane of 3, t would equal 2n/(t − b), and look like the same thing.
pub fn teapot_camera(size: Size) -> Result<CameraSpec> {
    let aim =
        Aim { eye: Some(DVec3::new(0.7, 2.3, 5.3)), target: Some(DVec3::new(0.0, 1.2, 0.0)), up: DVec3::Y };
    Ok(CameraSpec {
        placement: Placement::Aimed(aim),
        planes: Planes::fixed(Some((2.5, 8.0))),
        ..usual_camera(size)?
    })
}
