//! Where a ray meets a triangle or passes a line, in f64.

use glam::DVec3;

/// Of a weight: what is this far outside a triangle is on its edge, whichever way the arithmetic rounds.
pub const EDGE_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
}

/// With a triangle's plane.
#[derive(Clone, Copy)]
pub struct Crossing {
    /// In lengths of the ray's direction.
    pub along: f64,
    /// Of the corners. They add up to 1.
    pub weights: DVec3,
}

impl Crossing {
    pub fn is_inside(&self) -> bool {
        self.weights.min_element() >= -EDGE_TOLERANCE
    }
}

impl Ray {
    #[inline]
    pub fn at(&self, along: f64) -> DVec3 {
        self.origin + along * self.direction
    }

    /// Möller and Trumbore's method. `None` where the triangle is seen edge-on, or has no area.
    #[inline(always)]
    pub fn cross(&self, [a, b, c]: [DVec3; 3]) -> Option<Crossing> {
        let (ab, ac, from_a) = (b - a, c - a, self.origin - a);
        let (beside_ac, beside_ab) = (self.direction.cross(ac), from_a.cross(ab));
        let scale = ab.dot(beside_ac).recip();
        let (of_b, of_c) = (from_a.dot(beside_ac) * scale, self.direction.dot(beside_ab) * scale);
        let weights = DVec3::new(1.0 - of_b - of_c, of_b, of_c);
        scale.is_finite().then(|| Crossing { along: ac.dot(beside_ab) * scale, weights })
    }

    /// How far from `from` to `to` the segment comes closest to the ray, from 0 to 1.
    pub fn closest_along(&self, from: DVec3, to: DVec3) -> f64 {
        let [start, step] = [from - self.origin, to - from].map(|vector| vector.reject_from(self.direction));
        let share = -start.dot(step) / step.length_squared();
        if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 }
    }
}
