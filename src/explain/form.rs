//! Classifies a matrix from the pattern of its numbers alone.

use glam::{DMat3, DMat4, DVec2, DVec4, Vec4Swizzles};

use super::approximate::Approximate;

/// An entry that should be 0 or 1, and a rotation's columns, may be off by this much once printed.
const ROUGHLY: f64 = 2e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// It keeps w at 1, as a model, a view and an orthographic projection do.
    Affine,
    /// It is a perspective projection by itself.
    Perspective,
    /// It is a perspective projection times something affine, in either order.
    Product,
    /// It is the inverse of one of those two.
    Inverse,
    Other,
}

impl Form {
    /// The inverse of a product whose camera looks along an axis has a product's own pattern. `is_inverse` is what its
    /// name says, if anything.
    pub fn of(matrix: Approximate, is_inverse: Option<bool>) -> Self {
        let (value, w_row) = (matrix.value, matrix.value.row(3));
        let may_be_inverse = is_zero(matrix, &[(3, 0), (3, 1)]) && value.determinant().is_normal();
        let is_bare = is_zero(matrix, &[(1, 0), (3, 0), (3, 1)])
            && w_row.z != 0.0
            && value.w_axis.xy().abs().max_element() < 0.005;
        let has_depth_rows = are_parallel(matrix) || is_backwards(value);
        match is_inverse {
            _ if is_affine(value) => Self::Affine,
            _ if !value.is_finite() => Self::Other,
            Some(true) if may_be_inverse => Self::Inverse,
            None if may_be_inverse && !has_unit_w_row(value) && has_unit_w_row(value.inverse()) => {
                Self::Inverse
            }
            _ if is_bare
                && w_row.w == 0.0
                && is_zero(matrix, &[(0, 1)])
                && (are_parallel(matrix) || value.w_axis.xy() == DVec2::ZERO) =>
            {
                Self::Perspective
            }
            _ if has_depth_rows => Self::Product,
            None if may_be_inverse => Self::Inverse,
            _ => Self::Other,
        }
    }
}

pub fn is_affine(matrix: DMat4) -> bool {
    matrix.row(3).abs_diff_eq(DVec4::W, 1e-5)
}

pub fn is_rigid(matrix: DMat4) -> bool {
    let linear = DMat3::from_mat4(matrix);
    is_affine(matrix) && (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, 5.0 * ROUGHLY)
}

/// Says whether w is distance along the view axis, as it is unless a scale has been multiplied in.
pub fn has_unit_w_row(matrix: DMat4) -> bool {
    (matrix.row(3).xyz().length() - 1.0).abs() < ROUGHLY
}

/// Says whether a view has lost two axes, as when a look-at's direction is its up. They are then 0, or NaN.
pub fn looks_along_up(matrix: DMat4) -> bool {
    let lengths = [0, 1, 2].map(|row| matrix.row(row).xyz().length());
    let lost = lengths.iter().filter(|length| length.is_nan() || **length < 1e-4).count();
    lost == 2 && lengths.iter().any(|length| (length - 1.0).abs() < 5.0 * ROUGHLY) && matrix.w_axis.w == 1.0
}

fn is_zero(matrix: Approximate, places: &[(usize, usize)]) -> bool {
    places.iter().all(|&(row, column)| {
        matrix.value.col(column)[row].abs() <= 1e-5 * matrix.value.row(row).abs().max_element()
    })
}

/// In any perspective product, z and w both follow from depth alone, unless the near plane is oblique.
fn are_parallel(Approximate { value, tolerance }: Approximate) -> bool {
    let ([z, w], [of_z, of_w]) =
        ([2, 3].map(|row| value.row(row).xyz()), [2, 3].map(|row| tolerance.row(row).xyz().length()));
    w.length() > 0.0
        && z.cross(w).length()
            <= 2.0 * (of_z * w.length() + of_w * z.length()) + 1e-5 * z.length() * w.length()
}

/// With the projection on the right, the last row is still the projection's own.
fn is_backwards(matrix: DMat4) -> bool {
    matrix.row(3).abs().abs_diff_eq(DVec4::Z, 1e-4)
}
