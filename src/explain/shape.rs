//! Decomposes a projection matrix by its pattern of zeros into a lens, any pose that is multiplied in, and depth
//! terms.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

use super::Listed;
use super::estimate::Estimate;
use crate::camera::{Handedness, ImagePlane, Kind, Pose, Sides};

/// Relative to its row, an entry this small is the residue of a rotation by 90°.
const NOISE: f64 = 1e-6;

/// The sixteen entries, taken in one order.
#[derive(Clone, Copy)]
pub struct Grid {
    pub listed: Listed,
    pub matrix: DMat4,
    pub tolerance: DMat4,
}

/// One way to see a grid as a camera, with the depth range still open.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub listed: Listed,
    /// With the scale divided out, unless it is the model's.
    pub matrix: DMat4,
    /// What the matrix had been multiplied by. In a perspective product, it is taken to be the model's.
    pub scale: Estimate,
    pub image_plane: ImagePlane,
    /// The second diagonal term, with the sign of the first: Y may be flipped on purpose, but X is not.
    pub zoom: Estimate,
    pub handedness: Handedness,
    pub y_down: bool,
    /// NDC depth is `constant + factor / depth` in perspective, else `constant + factor * depth`.
    pub constant: Estimate,
    pub factor: Estimate,
    pub pose: Option<Pose>,
    pub is_oblique: bool,
    /// It takes an eye space with Y down and Z forward.
    pub has_opencv_axes: bool,
}

impl Grid {
    pub fn new(entries: &[Estimate], listed: Listed) -> Self {
        let arrange = |part: fn(&Estimate) -> f64| {
            let by_columns = DMat4::from_cols_slice(&entries.iter().map(part).collect::<Vec<_>>());
            if listed == Listed::Rows { by_columns.transpose() } else { by_columns }
        };
        Self { listed, matrix: arrange(|entry| entry.value), tolerance: arrange(|entry| entry.tolerance()) }
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.matrix.col(column)[row]
    }

    fn is_zero(&self, row: usize, column: usize) -> bool {
        self.at(row, column).abs() <= NOISE * self.matrix.row(row).xyz().abs().max_element()
    }

    fn are_zero(&self, places: &[(usize, usize)]) -> bool {
        places.iter().all(|&(row, column)| self.is_zero(row, column))
    }

    pub fn is_affine(&self) -> bool {
        self.matrix.row(3).xyz() == DVec3::ZERO
    }

    /// Whether the eye is at the origin and looks along Z.
    pub fn is_bare_perspective(&self) -> bool {
        self.at(3, 2) != 0.0 && self.are_zero(&[(0, 3), (1, 0), (1, 3), (3, 0), (3, 1), (3, 3)])
    }

    pub fn shapes(&self) -> Vec<Shape> {
        use Handedness::{Left, Right};
        let along_z = |handedness| Frame::along_z(handedness, self.at(1, 1) < 0.0);
        let frames = if self.is_bare_perspective() {
            let mut frames = vec![along_z(if self.at(3, 2) < 0.0 { Right } else { Left })];
            // Centred, the two readings draw the same picture.
            if self.at(3, 2) > 0.0 && self.at(1, 1) > 0.0 && !self.is_zero(1, 2) {
                frames.push(Frame::OPENCV);
            }
            frames
        } else if self.is_affine() && self.are_zero(&[(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)]) {
            vec![along_z(Right), along_z(Left)]
        } else {
            self.posed_frames()
        };
        frames.into_iter().filter_map(|frame| self.shape(frame)).collect()
    }

    /// In a product with a view matrix, w's row points forward and the first two give right and up.
    /// Axes that come out left-handed may be just that, or right-handed with Y down.
    fn posed_frames(&self) -> Vec<Frame> {
        let row = |index| self.matrix.row(index).xyz();
        let forward = row(if self.is_affine() { 2 } else { 3 }).normalize_or_zero();
        let up = row(1).reject_from_normalized(forward).normalize_or_zero();
        let right = row(0).reject_from_normalized(forward).reject_from_normalized(up).normalize_or_zero();
        let doubt_of = |index: usize| 2.0 * self.tolerance.row(index).xyz().length();
        let of_forward = if self.is_affine() {
            (doubt_of(2) / row(2).length()).min(0.1)
        } else {
            doubt_of(3) / row(3).length().max(1.0)
        };
        let slack = |index: usize| doubt_of(index) + (1e-3 + of_forward) * row(index).length();
        let is_square = |index, axis: DVec3| row(index).dot(axis).abs() <= slack(index);
        let is_camera = is_square(2, right)
            && is_square(2, up)
            && row(0).dot(up).abs() <= slack(0) + 0.02 * row(0).length();
        if right == DVec3::ZERO
            || !is_camera
            || (self.is_affine() && !(is_square(0, forward) && is_square(1, forward)))
        {
            return Vec::new();
        }
        let eye = if self.is_affine() {
            DVec3::ZERO
        } else {
            DMat3::from_cols(row(0), row(1), row(3)).transpose().inverse() * -self.matrix.w_axis.xyw()
        };
        let frame = |handedness, y_down| Frame {
            right,
            up: if y_down { -up } else { up },
            forward,
            eye: Some(eye),
            handedness,
            y_down,
        };
        if right.cross(up).dot(forward) < 0.0 {
            vec![frame(Handedness::Right, false), frame(Handedness::Left, true)]
        } else {
            vec![frame(Handedness::Right, true), frame(Handedness::Left, false)]
        }
    }

    fn shape(&self, frame: Frame) -> Option<Shape> {
        let kind = if self.is_affine() { Kind::Orthographic } else { Kind::Perspective };
        let eye = frame.eye.unwrap_or_default().extend(1.0);
        let [right, up, forward] = [frame.right, frame.up, frame.forward].map(|axis| axis.extend(0.0));
        let term = |row: usize, along: DVec4| {
            Estimate::around(self.matrix.row(row).dot(along), self.tolerance.row(row).dot(along.abs()))
        };
        let (off_axis, scale) = match kind {
            Kind::Perspective => (forward, term(3, forward)),
            Kind::Orthographic => (eye, term(3, eye)),
        };
        // A lone 1 in w's row was never rounded.
        let scale =
            if scale.value == 1.0 && frame.eye.is_none() { Estimate::around(1.0, 0.0) } else { scale };
        if scale.value.is_nan() || scale.value <= 0.0 {
            return None;
        }
        let unscaled = |row, along| term(row, along).over(scale);
        let flip = if frame.y_down { -1.0 } else { 1.0 };
        let zoom = DVec2::new(unscaled(0, right).value, flip * unscaled(1, up).value);
        let shift = DVec2::new(unscaled(0, off_axis).value, flip * unscaled(1, off_axis).value);
        let shear = if frame.eye.is_some() { 0.0 } else { -unscaled(0, up).value / zoom.x };
        let image_plane =
            ImagePlane::new(kind, Sides::around(-shift / zoom, zoom.recip())).ok()?.sheared(shear + 0.0);

        let (along_axis, mut at_eye) = (unscaled(2, forward), unscaled(2, eye));
        if frame.eye.is_some() && kind == Kind::Perspective {
            // The eye's place is itself in doubt.
            at_eye = Estimate::around(
                at_eye.value,
                at_eye.tolerance() + along_axis.value.abs() * term(3, eye).tolerance() / scale.value,
            );
        }
        let (constant, factor) =
            if kind == Kind::Perspective { (along_axis, at_eye) } else { (at_eye, along_axis) };
        // Distances are then the matrix's own w, as its planes were before the model's matrix came in.
        let is_model_scaled = frame.eye.is_some() && kind == Kind::Perspective && !scale.contains(1.0);
        let model_scale = if is_model_scaled { scale.value } else { 1.0 };
        let [right, up, back] = [right, up, -forward].map(|axis| axis / model_scale);
        Some(Shape {
            listed: self.listed,
            matrix: self.matrix / (scale.value / model_scale),
            scale,
            image_plane,
            zoom: unscaled(1, up).affine(flip * zoom.x.signum(), 0.0),
            handedness: frame.handedness,
            y_down: frame.y_down,
            constant,
            factor: factor.affine(model_scale, 0.0),
            pose: frame.eye.map(|_| Pose::from_affine(DMat4::from_cols(right, up, back, eye).inverse())),
            has_opencv_axes: frame.eye.is_none() && frame.up == DVec3::NEG_Y,
            is_oblique: frame.eye.is_none() && !self.are_zero(&[(2, 0), (2, 1)]),
        })
    }
}

/// The camera's axes in the space that the matrix takes.
#[derive(Clone, Copy)]
struct Frame {
    right: DVec3,
    up: DVec3,
    forward: DVec3,
    /// `None` where that space is eye space itself.
    eye: Option<DVec3>,
    handedness: Handedness,
    y_down: bool,
}

impl Frame {
    /// Y runs down in eye space and in clip space alike.
    const OPENCV: Self = Self {
        right: DVec3::X,
        up: DVec3::NEG_Y,
        forward: DVec3::Z,
        eye: None,
        handedness: Handedness::Right,
        y_down: true,
    };

    fn along_z(handedness: Handedness, y_down: bool) -> Self {
        let forward = if handedness == Handedness::Right { DVec3::NEG_Z } else { DVec3::Z };
        Self { right: DVec3::X, up: DVec3::Y, forward, eye: None, handedness, y_down }
    }
}
