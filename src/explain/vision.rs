//! Recognises the matrices of computer vision: K in any of its forms, and K[R|t].

use glam::{DMat3, DMat4, DVec3, DVec4, Vec4Swizzles};

use super::Listed;
use crate::camera::{Axes, ImagePlane, Intrinsics, Pose, Size};

#[derive(Clone, Copy, Debug)]
pub struct Vision {
    /// With positive focal lengths, in the units that were written.
    pub k: Intrinsics,
    /// Those units are fractions of the picture, whose edges are at 0 and 1. Else they are pixels.
    pub is_in_fractions: bool,
    pub listed: Listed,
    /// The signs of K's diagonal, which say how the camera's axes differ from OpenCV's.
    pub signs: DVec3,
    /// These are those that its tool has.
    pub axes: Axes,
    pub pose: Option<Pose>,
}

impl Vision {
    /// From 9, 12 or 16 numbers, in either order.
    pub fn read(numbers: &[f64]) -> Option<Self> {
        Listed::BOTH.into_iter().find_map(|listed| {
            let (rows, columns) = if numbers.len() == 16 { (4, 4) } else { (3, numbers.len() / 3) };
            let entry = |row: usize, column: usize| match listed {
                _ if row >= rows || column >= columns => 0.0,
                Listed::Rows => numbers[row * columns + column],
                Listed::Columns => numbers[column * rows + row],
            };
            let row = |row| DVec4::from([0, 1, 2, 3].map(|column| entry(row, column)));
            // PyTorch3D swaps the last two rows, so that the division by w is the division by depth.
            let is_pytorch3d = (row(2), row(3)) == (DVec4::W, DVec4::Z);
            if rows == 4 && row(3) != DVec4::W && !is_pytorch3d {
                return None;
            }
            let vision = Self::from_rows([row(0), row(1), row(if is_pytorch3d { 3 } else { 2 })], listed)?;
            // A graphics matrix can have the same pattern of zeros, but not numbers of this size.
            let is_large = rows == 3 || vision.pose.is_none() || row(0).xyz().length() >= 4.0;
            let has_its_size =
                (vision.is_in_pixels() && is_large) || (vision.is_in_fractions && !is_pytorch3d);
            let is_believable = has_its_size && vision.has_plain_pixels();
            if columns == 3 { vision.pose.is_none() } else { is_believable }
                .then_some(Self { axes: if is_pytorch3d { Axes::Pytorch3d } else { Axes::Opencv }, ..vision })
        })
    }

    fn from_rows(rows: [DVec4; 3], listed: Listed) -> Option<Self> {
        let left = DMat3::from_cols(rows[0].xyz(), rows[1].xyz(), rows[2].xyz()).transpose();
        let last = DVec3::from(rows.map(|row| row.w));
        let is_k_alone = last == DVec3::ZERO && [rows[1].x, rows[2].x, rows[2].y] == [0.0; 3];
        let (upper, signs, pose) = if is_k_alone {
            let signs = DVec3::new(rows[0].x, rows[1].y, rows[2].z).signum();
            (left * DMat3::from_diagonal(signs), signs, None)
        } else {
            // P and -P are one camera, and only one of them holds a rotation.
            let sign = left.determinant().signum();
            let rotation = rotation_of(left * sign)?;
            let upper = left * sign * rotation.transpose();
            let camera_from_world = DMat4::from_mat3_translation(rotation, upper.inverse() * last * sign);
            (upper, DVec3::ONE, Some(Pose::from_world_to_camera(camera_from_world, Axes::Opencv).ok()?))
        };
        let [fx, _, _, skew, fy, _, cx, cy, _] = (upper / upper.z_axis.z).to_cols_array();
        let skew = if skew.abs() < 1e-9 * fx { 0.0 } else { skew };
        let is_sound =
            [fx, fy].iter().all(|focal| (1e-9..1e12).contains(focal)) && (skew + cx + cy).is_finite();
        let is_in_fractions =
            [cx, cy].iter().all(|centre| (0.15..0.85).contains(centre)) && fx.max(fy) < 50.0;
        is_sound.then_some(Self {
            k: Intrinsics { fx, fy, cx, cy, skew },
            is_in_fractions,
            listed,
            signs,
            axes: Axes::Opencv,
            pose,
        })
    }

    fn is_in_pixels(&self) -> bool {
        self.k.fx.min(self.k.fy) >= 4.0 && self.k.cx.min(self.k.cy) >= 2.0
    }

    /// Any twelve numbers are some K[R|t], but few are one whose pixels are nearly square.
    fn has_plain_pixels(&self) -> bool {
        self.k.skew.abs() < 0.03 * self.k.fx && (0.25..4.0).contains(&(self.k.fx / self.k.fy))
    }

    /// In pixels, which for fractions takes a size.
    pub fn intrinsics(&self, size: Option<Size>) -> Option<Intrinsics> {
        if !self.is_in_fractions {
            return Some(self.k);
        }
        let (Intrinsics { fx, fy, cx, cy, skew }, (width, height)) = (self.k, size?.as_vec().into());
        let scaled = Intrinsics {
            fx: fx * width,
            fy: fy * height,
            cx: cx * width,
            cy: cy * height,
            skew: skew * width,
        };
        Some(scaled.with_centre_from(0.5))
    }

    /// Returns the size of a picture whose middle is the principal point.
    pub fn likely_size(&self) -> Size {
        let side = |centre: f64| ((centre + 0.5) as u32).saturating_mul(2);
        if self.is_in_fractions {
            Size::DEFAULT
        } else {
            Size::at_least_one(side(self.k.cx), side(self.k.cy))
        }
    }

    /// For pixels, this takes a size.
    pub fn image_plane(&self, size: Option<Size>) -> Option<ImagePlane> {
        let size = size.or(self.is_in_fractions.then_some(Size::DEFAULT))?;
        ImagePlane::from_intrinsics(self.intrinsics(Some(size))?, size).ok()
    }

    /// `None` for OpenCV's own.
    pub fn other_axes(&self) -> Option<&'static str> {
        match (self.signs * self.signs.x).to_array().map(|sign| sign > 0.0) {
            _ if self.axes == Axes::Pytorch3d => Some("PyTorch3D's: X left, Y up, and the eye looks down +Z"),
            [_, true, true] => None,
            [_, false, false] => Some("OpenGL's: Y up, and the eye looks down -Z"),
            _ => {
                Some("not OpenCV's, by the signs; if the picture's rows count upward, cy is from its bottom")
            }
        }
    }
}

/// R in K·R, by Gram and Schmidt from the last row up.
fn rotation_of(product: DMat3) -> Option<DMat3> {
    let forward = product.row(2).try_normalize()?;
    let down = product.row(1).reject_from_normalized(forward).try_normalize()?;
    Some(DMat3::from_cols(down.cross(forward), down, forward).transpose())
}
