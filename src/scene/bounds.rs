//! Defines axis-aligned bounding boxes.

use glam::{BVec3, DMat4, DVec3};

/// Describes an axis-aligned bounding box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Returns the axis-aligned box round this box after `matrix` has transformed it.
    pub fn transformed(self, matrix: DMat4) -> Self {
        Self::of(self.corners().map(|corner| matrix.transform_point3(corner)))
    }

    pub fn contains(self, point: DVec3) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// Returns whether the box has almost no thickness along some axis.
    pub fn is_flat(self) -> bool {
        (self.max - self.min).min_element() <= 1e-6 * self.radius()
    }

    pub fn centre(self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    /// Returns the radius of the bounding sphere. For a single point it returns 1, so that a camera can still frame
    /// it.
    pub fn radius(self) -> f64 {
        let radius = self.min.distance(self.max) / 2.0;
        if radius > 0.0 { radius } else { 1.0 }
    }

    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|i| {
            DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }
}
