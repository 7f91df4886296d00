//! Defines a camera's pose: its position and orientation.

use glam::{DMat3, DMat4, DQuat, DVec3, DVec4};

use super::{from_rows, to_rows};
use crate::error::{Result, invalid};
use crate::words::{comma_separated, rounded};

/// Published poses miss by as much as 0.01, and their ground truth was drawn with them as they are.
const ORTHONORMAL_TOLERANCE: f64 = 0.02;

/// The directions of a camera's own axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Axes {
    /// X right, Y down, Z forward
    #[default]
    Opencv,
    /// X right, Y up, Z backward
    Opengl,
    /// X left, Y up, Z forward
    Pytorch3d,
}

impl Axes {
    /// And equally back.
    pub const fn to_opengl(self) -> DMat3 {
        match self {
            Self::Opencv => DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0)),
            Self::Opengl => DMat3::IDENTITY,
            Self::Pytorch3d => DMat3::from_diagonal(DVec3::new(-1.0, 1.0, -1.0)),
        }
    }

    fn conversion(self) -> DMat4 {
        DMat4::from_mat3(self.to_opengl())
    }
}

/// From OpenGL's camera axes to OpenCV's, and equally back.
pub fn flip_axes(vector: DVec3) -> DVec3 {
    DVec3::new(vector.x, -vector.y, -vector.z)
}

/// Only one direction is stored, so a pose that is saved and read back is the same to the bit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    world_from_eye: DMat4,
}

impl Pose {
    pub fn at_origin(axes: Axes) -> Self {
        Self { world_from_eye: axes.conversion() }
    }

    pub fn look_at(eye: DVec3, target: DVec3, up: DVec3) -> Result<Self> {
        let Some(back) = (eye - target).try_normalize() else {
            let place = comma_separated(&eye.to_array());
            return Err(invalid!(
                "the eye and the target are both at {place}, so there is no direction to look in"
            ));
        };
        let up = up.try_normalize().ok_or_else(|| invalid!("up is 0,0,0, which is no direction"))?;
        // Looking along `up`, any roll is right. This one keeps +X on the right, as on a map.
        let right = [up.cross(back), DVec3::X.reject_from(back), DVec3::NEG_Z.reject_from(back)]
            .into_iter()
            .find(|right| right.length() > 1e-9)
            .map_or(DVec3::X, DVec3::normalize);
        let [right, up, back] = [right, back.cross(right), back].map(|axis| axis.extend(0.0));
        Ok(Self { world_from_eye: DMat4::from_cols(right, up, back, eye.extend(1.0)) })
    }

    pub fn from_camera_to_world(world_from_camera: DMat4, axes: Axes) -> Result<Self> {
        check_rigid(world_from_camera)?;
        Ok(Self { world_from_eye: world_from_camera * axes.conversion() })
    }

    pub fn from_world_to_camera(camera_from_world: DMat4, axes: Axes) -> Result<Self> {
        check_rigid(camera_from_world)?;
        Ok(Self { world_from_eye: affine_inverse(camera_from_world) * axes.conversion() })
    }

    /// OpenCV's: a rotation vector and a translation, from the world to the camera.
    pub fn from_rvec_tvec(rvec: DVec3, tvec: DVec3) -> Result<Self> {
        Self::from_world_to_camera(
            DMat4::from_rotation_translation(DQuat::from_scaled_axis(rvec), tvec),
            Axes::Opencv,
        )
    }

    /// Takes any affine matrix, such as the mirroring one of a left-handed world.
    pub fn from_affine(eye_from_world: DMat4) -> Self {
        Self { world_from_eye: affine_inverse(eye_from_world) }
    }

    /// Undoes [`Pose::world_from_eye`], to the bit.
    pub fn from_world_from_eye(world_from_eye: DMat4) -> Self {
        Self { world_from_eye }
    }

    pub fn world_from_eye(&self) -> DMat4 {
        self.world_from_eye
    }

    pub fn eye_from_world(&self) -> DMat4 {
        affine_inverse(self.world_from_eye)
    }

    pub fn eye(&self) -> DVec3 {
        self.world_from_eye.w_axis.truncate()
    }

    pub fn with_eye(&self, eye: DVec3) -> Self {
        Self { world_from_eye: DMat4 { w_axis: eye.extend(1.0), ..self.world_from_eye } }
    }

    /// From the world to the camera, in OpenCV's axes.
    pub fn opencv_from_world(&self) -> DMat4 {
        Axes::Opencv.conversion() * self.eye_from_world()
    }

    /// The world direction of an eye-space one.
    pub fn direction(&self, in_eye_space: DVec3) -> DVec3 {
        self.world_from_eye.transform_vector3(in_eye_space)
    }

    /// Eye-space units for each of the world's: 1, unless a model's scale was multiplied in. A rotation
    /// that is only slightly off counts as 1.
    pub fn scale(&self) -> f64 {
        uniform_scale(self.world_from_eye).map_or(1.0, f64::recip)
    }

    pub fn is_mirrored(&self) -> bool {
        DMat3::from_mat4(self.world_from_eye).determinant() < 0.0
    }

    /// This pose after the camera is moved through the world.
    pub fn moved(&self, motion: DMat4) -> Self {
        Self { world_from_eye: motion * self.world_from_eye }
    }

    /// This pose after the camera turns on the spot.
    pub fn turned(&self, old_from_new: DMat3) -> Self {
        Self { world_from_eye: self.world_from_eye * DMat4::from_mat3(old_from_new) }
    }
}

/// Not the transpose, since a rotation is used as given even where it is slightly off.
fn affine_inverse(matrix: DMat4) -> DMat4 {
    let linear = DMat3::from_mat4(matrix).inverse();
    DMat4::from_mat3_translation(linear, -(linear * matrix.w_axis.truncate()))
}

/// The factor, if the matrix is a rotation times one that is not within tolerance of 1.
pub fn uniform_scale(matrix: DMat4) -> Option<f64> {
    let linear = DMat3::from_mat4(matrix);
    let scale = linear.determinant().abs().cbrt();
    let is_scaled_rotation = orthonormal_error(linear / scale) <= ORTHONORMAL_TOLERANCE;
    (scale.is_normal() && is_scaled_rotation && orthonormal_error(linear) > ORTHONORMAL_TOLERANCE)
        .then_some(scale)
}

fn orthonormal_error(rotation: DMat3) -> f64 {
    let errors = (rotation.transpose() * rotation - DMat3::IDENTITY).to_cols_array();
    errors.into_iter().map(f64::abs).fold(0.0, f64::max)
}

fn check_rigid(matrix: DMat4) -> Result<()> {
    if !matrix.is_finite() {
        return Err(invalid!("the pose is not finite"));
    }
    check_affine(matrix)?;
    let rotation = DMat3::from_mat4(matrix);
    if let Some(scale) = uniform_scale(matrix) {
        return Err(invalid!("the pose is not a rotation: it also scales by {}", rounded(scale, 4)));
    }
    let error = orthonormal_error(rotation);
    if error > ORTHONORMAL_TOLERANCE {
        let error = rounded(error, 3);
        return Err(invalid!(
            "the pose is not a rotation: it misses orthonormal by {error}, and {ORTHONORMAL_TOLERANCE} is the most allowed"
        ));
    }
    if rotation.determinant() < 0.0 {
        return Err(invalid!("the pose is not a rotation but a reflection; one axis has the wrong sign"));
    }
    Ok(())
}

fn check_affine(matrix: DMat4) -> Result<()> {
    if matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
        return Ok(());
    }
    let last_row = comma_separated(&to_rows(matrix)[3]);
    Err(invalid!("the last row is {last_row}, not 0,0,0,1; the numbers must be listed by rows"))
}

/// An affine matrix from 12 or 16 numbers, listed by rows.
pub fn affine_from_rows(numbers: &[f64]) -> Result<DMat4> {
    let matrix = match *numbers.as_chunks::<4>().0 {
        [x, y, z] if numbers.len() == 12 => from_rows([x, y, z, [0.0, 0.0, 0.0, 1.0]]),
        [x, y, z, w] if numbers.len() == 16 => from_rows([x, y, z, w]),
        _ => {
            return Err(invalid!(
                "a matrix needs 12 or 16 numbers, by rows, but there are {}",
                numbers.len()
            ));
        }
    };
    if !matrix.is_finite() {
        return Err(invalid!("the matrix is not finite"));
    }
    check_affine(matrix).map(|()| matrix)
}
