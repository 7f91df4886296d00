//! Defines the pose flags.

use std::path::PathBuf;

use glam::DVec3;

use super::given::Given;
use super::values;
use crate::camera::{Axes, Pose};
use crate::error::{Result, invalid};
use crate::explain::Role;
use crate::formats::Inputs;
use crate::formats::cameras::poses;
use crate::framing::{
    Direction, Orbit, PoseFrame, PoseOverrides, PoseRule, PoseSource, QuaternionOrder, Settings,
};
use crate::warnings::Warnings;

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
    /// 12 or 16 numbers by rows, a matrix as it was printed, or a file of either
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
    pose_axes: Option<Axes>,
    /// What those hold [default: camera-to-world, or a camera file's rule]
    #[arg(long, value_name = "DIRECTION")]
    pose_direction: Option<Direction>,
    /// Whose poses those are [default: camera, if they can be no other's]
    #[arg(long, value_name = "FRAME")]
    pose_frame: Option<PoseFrame>,
    /// The order of their quaternions [default: a header's or a camera file's, else xyzw]
    #[arg(long, value_name = "ORDER")]
    quaternion: Option<QuaternionOrder>,
    /// Multiply their positions: 0.001 for millimetres
    #[arg(long, value_name = "S", value_parser = values::positive, allow_hyphen_values = true)]
    pose_scale: Option<f64>,
    /// N poses on a circle round the scene
    #[arg(long, group = "pose", value_name = "N", value_parser = values::count)]
    orbit: Option<usize>,
    /// The orbit's angle above the horizon; two spread its poses evenly over that band of the sphere
    #[arg(long, value_name = "DEG[,DEG]", value_parser = elevations, allow_hyphen_values = true)]
    elevation: Option<[f64; 2]>,
    /// The orbit's distance from the target [default: the whole scene in view]
    #[arg(long, value_name = "R", value_parser = values::positive, allow_hyphen_values = true)]
    radius: Option<f64>,
}

/// In radians.
fn elevations(written: &str) -> Result<[f64; 2]> {
    let degrees = match *values::list(written)?.0 {
        [one] => [one; 2],
        [low, high] => [low, high],
        ref other => return Err(invalid!("it takes 1 or 2 angles, not {}", other.len())),
    };
    if degrees.iter().any(|angle| !(-90.0..=90.0).contains(angle)) {
        return Err(invalid!("an angle must be from -90 to 90"));
    }
    Ok(degrees.map(f64::to_radians))
}

impl PoseFlags {
    /// Adds the pose to `settings`, and reads any file.
    pub fn add_to(
        &self,
        settings: Settings,
        given: &Given,
        inputs: &mut Inputs,
        warnings: &mut Warnings,
    ) -> Result<Settings> {
        if self.orbit.is_none() {
            given.warn_unused(&["elevation", "radius"], "without --orbit");
        }
        Ok(Settings {
            lights_use_up: ["light", "environment", "color"].iter().any(|flag| given.has(flag)),
            pose: self.source(inputs, warnings)?,
            eye: self.eye,
            target: self.target,
            up: given.has("up").then_some(self.up),
            pose_overrides: PoseOverrides {
                direction: self.pose_direction,
                axes: self.pose_axes,
                quaternion: self.quaternion,
                frame: self.pose_frame,
                scale: self.pose_scale,
            },
            ..settings
        })
    }

    fn source(&self, inputs: &mut Inputs, warnings: &mut Warnings) -> Result<PoseSource> {
        let axes = Axes::Opencv;
        if let Some(path) = &self.poses {
            let trajectory = poses::read(path)?;
            inputs.append(trajectory.notes.inputs);
            warnings.append(trajectory.notes.warnings);
            Ok(PoseSource::Trajectory(trajectory.poses.into(), trajectory.rule))
        } else if let Some(count) = self.orbit {
            Ok(PoseSource::Orbit(Orbit { count, elevations: self.elevation, radius: self.radius }))
        } else if let Some(written) = &self.camera_to_world {
            let to_pose = |matrix| Pose::from_camera_to_world(matrix, axes);
            values::matrix(("--camera-to-world", Role::View), written, inputs, to_pose)
                .map(|pose| PoseSource::Matrix(pose, PoseRule::new(Direction::CameraToWorld, axes)))
        } else if let Some(written) = &self.world_to_camera {
            let to_pose = |matrix| Pose::from_world_to_camera(matrix, axes);
            values::matrix(("--world-to-camera", Role::View), written, inputs, to_pose)
                .map(|pose| PoseSource::Matrix(pose, PoseRule::new(Direction::WorldToCamera, axes)))
        } else if self.rvec.or(self.tvec).is_some() {
            Pose::from_rvec_tvec(self.rvec.unwrap_or_default(), self.tvec.unwrap_or_default())
                .map(PoseSource::Exact)
        } else {
            Ok(PoseSource::Unset)
        }
    }
}
