//! Lists every camera that a projection matrix could describe, with the likeliest first.

use glam::DMat4;

use super::Listed;
use super::estimate::Estimate;
use super::shape::{Grid, Shape};
use crate::camera::{Api, Axes, Convention, DepthRange, Frustum, Handedness, ImagePlane, Kind, Pose, Sides};
use crate::error::Result;

/// Infinite matrices are often nudged so that depth stops just short of its end.
const INFINITE_NUDGE: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub shape: Shape,
    pub convention: Convention,
    pub near: Estimate,
    /// Its upper end may be infinite.
    pub far: Estimate,
}

/// `usual` is the order to prefer where the numbers do not say.
pub fn all(grids: &[Grid; 2], from: Option<Api>, usual: Listed) -> Vec<Reading> {
    let orders = if grids[0].listed == grids[1].listed { 1 } else { 2 };
    let shapes = grids[..orders].iter().flat_map(Grid::shapes);
    let mut readings: Vec<_> = shapes
        .flat_map(|shape| {
            [DepthRange::MinusOneToOne, DepthRange::ZeroToOne].map(|range| Reading::new(shape, range))
        })
        .flatten()
        .collect();
    // Transposed, a centred matrix is often a scaled one of some other camera. Nobody meant that one.
    prefer(&mut readings, |reading| reading.shape.pose.is_none() && !reading.shape.is_oblique);
    prefer(&mut readings, |reading| reading.shape.scale.contains(1.0));
    if grids[0].matrix == grids[1].matrix {
        prefer(&mut readings, |reading| reading.shape.listed == usual);
    }
    if let Some(api) = from.map(Api::convention) {
        prefer(&mut readings, |reading| reading.convention.depth_range == api.depth_range);
        prefer(&mut readings, |reading| reading.convention.y_down == api.y_down);
    }
    let cost = |reading: &Reading| reading.oddness() + if reading.shape.listed == usual { 0.0 } else { 0.01 };
    readings.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    readings
}

/// Gaussian splatting's numbers are also Direct3D's, but draw the other way up. Its code is PyTorch's,
/// and always has the same planes.
pub fn promote_splatting(readings: &mut [Reading], is_from_pytorch: bool) {
    let is_likely = |reading: &Reading| {
        let has_its_planes = reading.near.contains(0.01) && reading.far.contains(100.0);
        reading.fits_splatting() && (is_from_pytorch || (reading.shape.has_opencv_axes && has_its_planes))
    };
    if let Some(rank) =
        readings.iter().position(is_likely).filter(|&rank| readings[rank].digits() <= readings[0].digits())
    {
        readings[..=rank].rotate_right(1);
    }
}

/// Keeps those that pass, unless none does.
fn prefer(readings: &mut Vec<Reading>, passes: impl Fn(&Reading) -> bool) {
    if readings.iter().any(&passes) {
        readings.retain(passes);
    }
}

impl Reading {
    fn new(shape: Shape, depth_range: DepthRange) -> Option<Self> {
        let is_perspective = shape.image_plane.kind() == Kind::Perspective;
        let reversed = (shape.factor.value > 0.0) == is_perspective;
        let convention =
            Convention { handedness: shape.handedness, depth_range, reversed, y_down: shape.y_down };
        let (at_near, at_far) = convention.depth_ends();
        let gap = |ndc_depth: f64| shape.constant.affine(-1.0, ndc_depth);
        let (near, far) = if is_perspective {
            let sign = shape.factor.value.signum();
            let (factor, to_far) = (shape.factor.affine(sign, 0.0), gap(at_far).affine(sign, 0.0));
            if to_far.high < -INFINITE_NUDGE && !shape.is_oblique {
                return None;
            }
            let clamped = |end: f64| end.max(0.0) + 0.0;
            let to_far = Estimate {
                value: clamped(to_far.value),
                low: to_far.low,
                high: to_far.high.max(to_far.tolerance()),
            };
            let near = shape.factor.over(gap(at_near));
            // An oblique plane may cross the axis behind the eye.
            (if shape.is_oblique { near.affine(near.value.signum(), 0.0) } else { near }, factor.over(to_far))
        } else {
            (gap(at_near).over(shape.factor), gap(at_far).over(shape.factor))
        };
        let reading = Self { shape, convention, near, far: Estimate { low: far.low.max(near.low), ..far } };
        let is_in_use = !shape.has_opencv_axes || reading.fits_splatting();
        (is_in_use && reading.frustum().is_ok()).then_some(reading)
    }

    /// In a product, OpenCV's axes leave no trace, and the convention is Vulkan's.
    pub fn fits_splatting(&self) -> bool {
        self.convention == Api::Vulkan.convention()
            && self.shape.image_plane.kind() == Kind::Perspective
            && (self.shape.has_opencv_axes || self.shape.pose.is_some())
    }

    pub fn may_be_infinite(&self) -> bool {
        self.far.high.is_infinite()
    }

    pub fn frustum(&self) -> Result<Frustum> {
        if !self.shape.is_oblique {
            return Frustum::new(self.shape.image_plane, self.near.value, self.far.value);
        }
        let depth_row =
            (self.convention.clip_from_opengl().inverse() * self.shape.matrix * self.opengl_from_eye())
                .row(2);
        // A plane that keeps the eye's side bounds the same space as reversed depth does.
        Frustum::oblique(self.shape.image_plane, depth_row * -depth_row.w.signum())
    }

    /// Returns the frustum that draws what the program draws. An orthographic matrix with a negative Y is for 2D, and turns
    /// the picture over, unless it is Vulkan's.
    pub fn frustum_as_drawn(&self, from: Option<Api>) -> Result<Frustum> {
        let (frustum, image_plane) = (self.frustum()?, self.shape.image_plane);
        let is_y_up = from
            .map_or(self.convention.depth_range == DepthRange::MinusOneToOne, |api| !api.convention().y_down);
        if !(is_y_up && self.convention.y_down && frustum.kind() == Kind::Orthographic) {
            return Ok(frustum);
        }
        let sides = image_plane.sides();
        frustum.cropped(ImagePlane::new(
            Kind::Orthographic,
            Sides { top: sides.bottom, bottom: sides.top, ..sides },
        )?)
    }

    /// Returns the matrix from the program's eye space to OpenGL's. It is its own inverse.
    pub fn opengl_from_eye(&self) -> DMat4 {
        if self.shape.has_opencv_axes {
            DMat4::from_mat3(Axes::Opencv.to_opengl())
        } else {
            self.convention.opengl_from_eye()
        }
    }

    /// Returns the camera's pose in the model's space. `lens_from_model` is what the program applies before this matrix.
    pub fn pose(&self, lens_from_model: Option<DMat4>) -> Option<Pose> {
        let own = self.shape.pose.map_or(self.opengl_from_eye(), |pose| pose.eye_from_world());
        lens_from_model.map(|before| Pose::from_affine(own * before)).or(self.shape.pose)
    }

    /// Says whether the near plane is square to an axis of the world, as water and most mirrors are.
    pub fn has_level_near_plane(&self, eye_from_world: DMat4) -> bool {
        let clip_from_world = self.shape.matrix * eye_from_world;
        let normal =
            (clip_from_world.row(2) - self.convention.depth_ends().0 * clip_from_world.row(3)).truncate();
        normal.abs().max_element() > (1.0 - 1e-5) * normal.length()
    }

    /// How many digits it takes to type the two planes. A lone 1 is the likeliest digit of all.
    pub(super) fn digits(&self) -> f64 {
        let digits = |plane: Estimate| match plane.roundest() {
            // Nobody typed where an oblique plane crosses the axis.
            _ if self.shape.is_oblique => 3.0,
            _ if plane.high.is_infinite() => 1.0,
            (value, 1) if value == 0.0 || value.abs().log10().fract() == 0.0 => 0.3,
            (_, digits) => digits as f64,
        };
        digits(self.near) + digits(self.far)
    }

    /// How unlikely it is that someone meant this. The unit is one more digit typed.
    fn oddness(&self) -> f64 {
        let Convention { handedness, depth_range, reversed, y_down } = self.convention;
        let (is_opengl, is_left) = (depth_range == DepthRange::MinusOneToOne, handedness == Handedness::Left);
        let is_flat = self.shape.image_plane.kind() == Kind::Orthographic;
        let is_upside_down = self
            .shape
            .pose
            .is_some_and(|pose| pose.direction(glam::DVec3::Y).dot(glam::DVec3::new(0.0, 1.0, 0.5)) < 0.0);
        let penalties = [
            (is_opengl && reversed, 2.5),
            (is_opengl && is_left, 1.0),
            // With X mirrored too, the signs come from the angle and say nothing of the API.
            (is_opengl && y_down && !is_flat && self.shape.image_plane.sides().half().x > 0.0, 1.0),
            (!is_opengl, 0.2),
            (is_left, 0.1),
            (self.shape.has_opencv_axes, 0.15),
            (is_upside_down, 1.5),
            (is_flat && reversed, 1.5),
            (is_flat && self.far.low <= 0.0, 6.0),
            (is_flat && self.near.high < 0.0 && !self.far.contains(-self.near.value), 2.0),
            (!is_flat && !self.shape.is_oblique && self.far.value < 4.0 * self.near.value, 4.0),
        ];
        self.digits()
            + penalties.iter().filter(|(applies, _)| *applies).map(|(_, penalty)| penalty).sum::<f64>()
    }
}
