//! Defines matrices whose entries are known to only a few digits, and arithmetic that propagates their error.

use glam::{DMat3, DMat4};

/// This is the relative error that a sum of four products takes on in f32.
const F32_ERROR: f64 = 4e-7;
/// An inverse that was computed in f32 is worse than that, by an amount that depends on the method.
const INVERSION_ERROR: f64 = 1e-5;
/// Two matrices are the same if they differ by less than this many times the bound on their errors.
const LEEWAY: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub struct Approximate {
    pub value: DMat4,
    pub tolerance: DMat4,
}

impl Approximate {
    pub fn exact(value: DMat4) -> Self {
        Self { value, tolerance: DMat4::ZERO }
    }

    pub fn times(self, other: Self) -> Self {
        let (left, right) = (self.value.abs(), other.value.abs());
        let tolerance =
            left * (other.tolerance + right * F32_ERROR) + self.tolerance * (right + other.tolerance);
        Self { value: self.value * other.value, tolerance }
    }

    pub fn inverse(self) -> Self {
        let value = self.value.inverse();
        Self { value, tolerance: value.abs() * (self.tolerance + self.value.abs() * F32_ERROR) * value.abs() }
    }

    pub fn transpose(self) -> Self {
        Self { value: self.value.transpose(), tolerance: self.tolerance.transpose() }
    }

    /// Returns the upper left 3×3, with the rest of the identity round it.
    pub fn linear(self) -> Self {
        let corner = |matrix| DMat4::from_mat3(DMat3::from_mat4(matrix));
        Self {
            value: corner(self.value),
            tolerance: corner(self.tolerance) * DMat4::from_diagonal([1.0, 1.0, 1.0, 0.0].into()),
        }
    }

    pub fn equals(self, other: Self) -> bool {
        let largest = self.value.abs().to_cols_array().into_iter().fold(0.0, f64::max);
        let [differences, tolerances] =
            [self.value - other.value, self.tolerance + other.tolerance].map(|own| own.to_cols_array());
        // An entry that should be 0 keeps a trace of the large ones that cancelled in it.
        differences
            .into_iter()
            .zip(tolerances)
            .all(|(difference, tolerance)| difference.abs() <= LEEWAY * tolerance + F32_ERROR * largest)
    }

    pub fn undoes(self, other: Self) -> bool {
        [(self, other), (other, self)].into_iter().all(|(left, right)| {
            let product = left.times(right);
            let sizes = (left.value.abs() * right.value.abs()).to_cols_array();
            let slack =
                DMat4::from_cols_array(&[INVERSION_ERROR * sizes.into_iter().fold(0.0, f64::max).sqrt(); 16]);
            let tolerance = product.tolerance + DMat4::from_cols_array(&sizes) * INVERSION_ERROR + slack;
            Self::exact(DMat4::IDENTITY).equals(Self { tolerance, ..product })
        })
    }
}
