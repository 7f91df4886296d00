//! The pose or poses, from whichever flag gives them.

use std::path::PathBuf;

use glam::DVec3;

use super::camera::Rig;
use super::values;
use crate::camera::{Axes, Pose};
use crate::error::Result;
use crate::formats::cameras::poses;
use crate::framing::{Aim, Placement};

#[derive(clap::Args)]
#[command(next_help_heading = "Pose", group = clap::ArgGroup::new("pose"))]
pub struct PoseFlags {
    /// Where the camera stands [default: the whole scene in view]
    #[arg(long, group = "pose", value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    eye: Option<DVec3>,
    /// What it looks at [default: the middle of the scene]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["rvec", "tvec", "camera_to_world", "world_to_camera", "poses"])]
    target: Option<DVec3>,
    /// Which way is up; 0,0,1 for Z-up models
    #[arg(long, value_name = "X,Y,Z", default_value = "0,1,0", value_parser = values::vector, allow_hyphen_values = true)]
    pub up: DVec3,
    /// OpenCV's rotation vector, from the world to the camera
    #[arg(long, group = "pose", value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    rvec: Option<DVec3>,
    /// OpenCV's translation, from the world to the camera
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["eye", "camera_to_world", "world_to_camera", "poses", "orbit"])]
    tvec: Option<DVec3>,
    /// 12 or 16 numbers by rows, or a file of them
    #[arg(long, group = "pose", value_name = "M", allow_hyphen_values = true)]
    camera_to_world: Option<PathBuf>,
    /// The same, the other way
    #[arg(long, group = "pose", value_name = "M", allow_hyphen_values = true)]
    world_to_camera: Option<PathBuf>,
    /// A TUM trajectory, or camera-to-world matrices: one a line, or one a file in a folder
    #[arg(long, group = "pose", value_name = "PATH")]
    poses: Option<PathBuf>,
    /// The camera's axes in those matrices and trajectories [default: opencv, or a camera file's rule]
    #[arg(long, value_name = "AXES")]
    pub pose_axes: Option<Axes>,
    /// N poses on a circle round the scene
    #[arg(long, group = "pose", value_name = "N", value_parser = values::count)]
    orbit: Option<usize>,
}

pub enum Placements {
    None,
    One(Placement),
    /// Each with its index, and its name if it has one.
    Several(Vec<(usize, Option<String>, Placement)>),
}

impl PoseFlags {
    pub fn aim(&self) -> Aim {
        Aim { eye: self.eye, target: self.target, up: self.up }
    }

    /// Whether a matrix or a trajectory gives the pose, so that its axes are a matter of convention.
    pub fn has_axes(&self) -> bool {
        self.camera_to_world.is_some() || self.world_to_camera.is_some() || self.poses.is_some()
    }

    pub fn placements(&self, rig: &mut Rig) -> Result<Placements> {
        // Whatever is wrong with the aim is told now, before any model is read.
        self.aim().pose(crate::camera::ImagePlane::from_fovy(1.0, 1.0)?, None)?;
        let (axes, inputs) = (self.pose_axes.unwrap_or_default(), &mut rig.inputs);
        let pose = if let Some(path) = &self.poses {
            return self.trajectory(path, rig);
        } else if let Some(count) = self.orbit {
            let orbit = Placement::orbit(self.aim(), count).enumerate();
            return Ok(Placements::Several(
                orbit.map(|(index, placement)| (index, None, placement)).collect(),
            ));
        } else if let Some(written) = &self.camera_to_world {
            values::matrix("--camera-to-world", written, inputs, |matrix| {
                Pose::from_camera_to_world(matrix, axes)
            })?
        } else if let Some(written) = &self.world_to_camera {
            values::matrix("--world-to-camera", written, inputs, |matrix| {
                Pose::from_world_to_camera(matrix, axes)
            })?
        } else if self.rvec.or(self.tvec).is_some() {
            Pose::from_rvec_tvec(self.rvec.unwrap_or_default(), self.tvec.unwrap_or_default())?
        } else {
            return Ok(self
                .eye
                .or(self.target)
                .map_or(Placements::None, |_| Placements::One(Placement::Aimed(self.aim()))));
        };
        Ok(Placements::One(Placement::Fixed(pose)))
    }

    fn trajectory(&self, path: &std::path::Path, rig: &mut Rig) -> Result<Placements> {
        let trajectory = poses::read(path, self.pose_axes.unwrap_or_default())?;
        rig.take_notes(trajectory.notes);
        let finite = trajectory
            .poses
            .into_iter()
            .enumerate()
            .filter_map(|(index, (name, pose))| Some((index, name, Placement::Fixed(pose?))));
        Ok(Placements::Several(finite.collect()))
    }
}
