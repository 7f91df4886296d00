//! Describes a source's pose convention, and reinterprets a pose under another convention.

use glam::{DMat3, DMat4, DQuat, DVec3};

use crate::camera::{Axes, Pose};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    CameraToWorld,
    WorldToCamera,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QuaternionOrder {
    Xyzw,
    Wxyz,
}

/// Whose poses a trajectory holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PoseFrame {
    /// In a rig, this is the first lens.
    Camera,
    /// This is an IMU or a robot, which the calibration has a transform to.
    Body,
    /// This is a stereo pair's rectified left camera.
    Rectified,
}

/// A format's own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PoseRule {
    pub direction: Direction,
    /// Its columns are the format's camera axes.
    pub eye_from_camera: DMat3,
    /// `None` where rotations are matrices.
    pub quaternion: Option<QuaternionOrder>,
    /// The position is the eye's, though the rotation is from the world.
    pub position_is_eye: bool,
    /// A calibration's own poses serve only where no other is given.
    pub gives_way: bool,
    /// The file's header says that the poses are a body's.
    pub is_of_body: bool,
}

/// What a caller says in place of the rule.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PoseOverrides {
    pub direction: Option<Direction>,
    pub axes: Option<Axes>,
    pub quaternion: Option<QuaternionOrder>,
    pub frame: Option<PoseFrame>,
    /// Multiplies positions.
    pub scale: Option<f64>,
}

impl PoseRule {
    pub const fn new(direction: Direction, axes: Axes) -> Self {
        let eye_from_camera = axes.to_opengl();
        Self {
            direction,
            eye_from_camera,
            quaternion: None,
            position_is_eye: false,
            gives_way: false,
            is_of_body: false,
        }
    }

    /// `pose` was read by this rule.
    pub fn reread(&self, pose: Pose, overrides: PoseOverrides) -> Pose {
        self.reread_in(self.eye_from_camera, pose, overrides)
    }

    /// As [`PoseRule::reread`], but in `usual_axes` unless the overrides name others.
    pub fn reread_in(&self, usual_axes: DMat3, pose: Pose, overrides: PoseOverrides) -> Pose {
        let direction = overrides.direction.unwrap_or(self.direction);
        let order = overrides.quaternion.filter(|&order| self.quaternion.is_some_and(|own| own != order));
        let eye_from_camera = overrides.axes.map_or(usual_axes, Axes::to_opengl);
        let mut reread = pose;
        if direction != self.direction || order.is_some() {
            let written = self.as_written(pose);
            let written = order.map_or(written, |order| reordered(written, order));
            let in_own_axes = match direction {
                Direction::CameraToWorld => Pose::from_world_from_eye(written),
                Direction::WorldToCamera => Pose::from_affine(written),
            };
            reread = in_own_axes.turned(eye_from_camera.transpose());
        } else if eye_from_camera != self.eye_from_camera {
            reread = pose.turned(self.eye_from_camera * eye_from_camera.transpose());
        }
        overrides.scale.map_or(reread, |scale| reread.with_eye(reread.eye() * scale))
    }

    fn as_written(&self, pose: Pose) -> DMat4 {
        let in_own_axes = pose.turned(self.eye_from_camera);
        match self.direction {
            Direction::CameraToWorld => in_own_axes.world_from_eye(),
            Direction::WorldToCamera if self.position_is_eye => {
                DMat4 { w_axis: pose.eye().extend(1.0), ..in_own_axes.eye_from_world() }
            }
            Direction::WorldToCamera => in_own_axes.eye_from_world(),
        }
    }
}

/// The quaternion's four numbers were taken in the other order.
fn reordered(written: DMat4, order: QuaternionOrder) -> DMat4 {
    let DQuat { x, y, z, w } = DQuat::from_mat3(&DMat3::from_mat4(written)).normalize();
    let rotation = match order {
        QuaternionOrder::Wxyz => DQuat::from_xyzw(y, z, w, x),
        QuaternionOrder::Xyzw => DQuat::from_xyzw(w, x, y, z),
    };
    DMat4::from_rotation_translation(rotation, written.transform_point3(DVec3::ZERO))
}
