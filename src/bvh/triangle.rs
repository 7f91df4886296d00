//! Intersects a ray with a triangle, by the Möller-Trumbore method in f64.
//!
//! Single rays, packets and the GPU's answers all get their distances from these functions, with the same operations
//! in the same order, so their results are bit-identical. The test is watertight because each edge is widened by a
//! bound on the rounding error.

use std::ops::{Add, Mul, Sub};

use fearless_simd::{Simd, SimdFloat};

/// A weight is off by less than 20 rounding errors of the product that this multiplies. This is 32 of them.
const TOLERANCE: f64 = 16.0 * f64::EPSILON;

/// One f64, or a SIMD vector of them.
pub trait Lanes: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}
impl<V: Copy + Add<Output = V> + Sub<Output = V> + Mul<Output = V>> Lanes for V {}

#[inline(always)]
pub fn dot<V: Lanes>(a: [V; 3], b: [V; 3]) -> V {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross<V: Lanes>(a: [V; 3], b: [V; 3]) -> [V; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
fn difference<V: Lanes>(a: [V; 3], b: [V; 3]) -> [V; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn sum_of_sizes<S: Simd, V: SimdFloat<S, Element = f64>>(vector: [V; 3]) -> V {
    vector[0].abs() + vector[1].abs() + vector[2].abs()
}

/// Returns the distance to the triangle's plane, exactly as [`Setup`] gives it.
#[inline(always)]
pub fn distance_to_plane([a, b, c]: [[f64; 3]; 3], origin: [f64; 3], direction: [f64; 3]) -> f64 {
    let normal = cross(difference(b, a), difference(c, a));
    dot(difference(a, origin), normal) / dot(direction, normal)
}

/// All of the test that depends only on the triangle and the ray's origin.
#[derive(Clone, Copy)]
pub struct Setup<V> {
    /// A direction times each of these gives the weight of the second and third corner, times the determinant.
    pub edge_planes: [[V; 3]; 2],
    pub normal: [V; 3],
    /// This is the distance times the determinant.
    pub offset: V,
    pub tolerance: V,
}

/// The weights are still to be divided by the determinant, which is positive where the ray meets the triangle's back.
pub struct Crossing<V> {
    pub weights: [V; 2],
    pub determinant: V,
    tolerance: V,
}

impl<V: Lanes> Setup<V> {
    #[inline(always)]
    pub fn new<S: Simd>([a, b, c]: [[V; 3]; 3], origin: [V; 3]) -> Self
    where
        V: SimdFloat<S, Element = f64>,
    {
        let (to_a, ab, ac) = (difference(a, origin), difference(b, a), difference(c, a));
        let normal = cross(ab, ac);
        let size = sum_of_sizes(ab).max(sum_of_sizes(ac));
        Self {
            edge_planes: [cross(ac, to_a), cross(to_a, ab)],
            normal,
            offset: dot(to_a, normal),
            tolerance: size * (size + sum_of_sizes(to_a)) * TOLERANCE,
        }
    }

    /// `length` is the direction's [`sum_of_sizes`].
    #[inline(always)]
    pub fn cross(&self, direction: [V; 3], length: V) -> Crossing<V> {
        Crossing {
            weights: [dot(direction, self.edge_planes[0]), dot(direction, self.edge_planes[1])],
            determinant: dot(direction, self.normal),
            tolerance: self.tolerance * length,
        }
    }
}

impl<V: Lanes> Crossing<V> {
    /// A triangle that has no area, or is seen edge-on, is never hit.
    #[inline(always)]
    pub fn is_inside<S: Simd>(&self) -> V::Mask
    where
        V: SimdFloat<S, Element = f64>,
    {
        let [second, third] = self.weights;
        let first = self.determinant - second - third;
        let (least, greatest) = (first.min(second).min(third), first.max(second).max(third));
        (least.simd_ge(-self.tolerance) | greatest.simd_le(self.tolerance))
            & self.determinant.abs().simd_gt(self.tolerance * 4.0)
    }
}
