//! Defines a camera whose automatic pose and planes have not yet been fitted to a scene.

use std::path::PathBuf;
use std::sync::Arc;

use super::aim::{Aim, Orbit};
use super::planes::{Planes, depth_span};
use super::record::Companions;
use crate::camera::{Camera, DepthBuffer, Lens, Pose, Size, View};
use crate::error::Result;
use crate::scene::{Bounds, Scene};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Placement {
    Fixed(Pose),
    Aimed(Aim),
    /// Which of its stops.
    Orbit(Aim, Orbit, usize),
}

impl Placement {
    pub fn orbit(aim: Aim, orbit: Orbit) -> impl Iterator<Item = Self> {
        (0..orbit.count).map(move |stop| Self::Orbit(aim, orbit, stop))
    }
}

/// A camera, but for what depends on the scene.
#[derive(Clone, Debug, PartialEq)]
pub struct CameraSpec {
    pub name: String,
    /// Its place among all the cameras, before any were left out.
    pub index: usize,
    pub lens: Lens,
    pub size: Size,
    /// The lens belongs to a picture of this shape, and a window must not widen it.
    pub is_calibrated: bool,
    pub placement: Placement,
    pub planes: Planes,
    /// Its photograph, as the camera file names it.
    pub image: Option<PathBuf>,
    pub companions: Option<Arc<Companions>>,
}

impl CameraSpec {
    /// The only camera, looking at the whole scene.
    pub fn new(lens: Lens, size: Size) -> Self {
        let (placement, planes) = (Placement::Aimed(Aim::default()), Planes::default());
        Self {
            name: numbered_name(0),
            index: 0,
            lens,
            size,
            is_calibrated: false,
            placement,
            planes,
            image: None,
            companions: None,
        }
    }

    /// Whether its pose is settled without a scene. An eye with no target then looks down -Z.
    pub fn is_posed(&self) -> bool {
        match self.placement {
            Placement::Fixed(_) => true,
            Placement::Aimed(aim) => aim.eye.is_some(),
            Placement::Orbit(aim, orbit, _) => aim.target.is_some() && orbit.radius.is_some(),
        }
    }

    pub fn pose(&self, bounds: Option<Bounds>) -> Result<Pose> {
        match self.placement {
            Placement::Fixed(pose) => Ok(pose),
            Placement::Aimed(aim) => aim.pose(self.lens.undistorted()?, bounds),
            Placement::Orbit(aim, orbit, stop) => {
                aim.orbit_pose(orbit, stop, self.lens.undistorted()?, bounds)
            }
        }
    }

    pub fn camera(&self, bounds: Option<Bounds>, buffer: DepthBuffer) -> Result<Camera> {
        let pose = self.pose(bounds)?;
        let frustum = self.planes.frustum(
            &self.lens,
            bounds.map(|bounds| depth_span(&self.lens, &pose, bounds)),
            buffer,
        )?;
        Ok(Camera { view: View { frustum, pose, size: self.size }, distortion: self.lens.distortion })
    }

    /// Returns the camera that draws or measures `scene`. An `auto` near plane then cuts nothing of it.
    pub fn camera_in(&self, scene: &Scene, buffer: DepthBuffer) -> Result<Camera> {
        self.planes.clear_of(scene, self.camera(scene.bounds(), buffer)?)
    }
}

/// The name of a camera that has no other.
pub fn numbered_name(index: usize) -> String {
    format!("{index:04}")
}
