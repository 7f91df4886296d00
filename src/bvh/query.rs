//! Defines a ray query and its result.

use glam::DVec3;

/// Two hits whose distances differ by less than this share are at one distance, and the earlier triangle wins.
pub(super) const TIE: f64 = 1e-12;
/// A surface that is within this share of a clip plane's distance lies in that plane, and counts.
const ON_A_PLANE: f64 = 1e-9;
/// This stands for an infinite distance, on which arithmetic could give NaN.
pub(super) const FURTHEST: f64 = 1e300;

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    /// Distances along the ray are in lengths of this vector.
    pub direction: DVec3,
}

impl Ray {
    #[inline]
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + distance * self.direction
    }
}

/// Which side of a single-sided triangle lets rays through.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Culling {
    #[default]
    None,
    /// The side from which the corners run clockwise in the mesh's own space.
    Back,
    /// The side from which they run clockwise in the world. It differs for a mirrored instance.
    Clockwise,
    Anticlockwise,
}

/// Says which hits count.
#[derive(Clone, Copy, Debug)]
pub struct Query {
    pub near: f64,
    pub far: f64,
    /// A single ray does not hit a triangle whose plane passes closer than this to its origin, however flat the angle.
    pub clearance: f64,
    pub culling: Culling,
    /// Whether the fully transparent texels of a blended texture stop a ray.
    pub hits_clear_texels: bool,
}

impl Query {
    pub fn between(near: f64, far: f64) -> Self {
        Self { near, far, clearance: 0.0, culling: Culling::None, hits_clear_texels: false }
    }

    #[inline(always)]
    pub(super) fn least_distance(&self) -> f64 {
        self.near - ON_A_PLANE * self.near.abs()
    }

    #[inline(always)]
    pub(super) fn greatest_distance(&self) -> f64 {
        (self.far + ON_A_PLANE * self.far.abs()).min(FURTHEST)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    pub distance: f64,
    /// The instance's number is in the upper half, and the face's in the lower. So an earlier triangle has a lower id.
    pub(super) id: u64,
}

impl Hit {
    pub const NONE: Self = Self { distance: FURTHEST, id: u64::MAX };

    #[inline(always)]
    pub(super) fn new(distance: f64, instance: u32, face: u32) -> Self {
        Self { distance, id: u64::from(instance) << 32 | u64::from(face) }
    }

    #[inline(always)]
    pub fn is_some(&self) -> bool {
        self.id != u64::MAX
    }

    #[inline(always)]
    pub fn instance(&self) -> usize {
        (self.id >> 32) as usize
    }

    #[inline(always)]
    pub fn face(&self) -> usize {
        self.id as u32 as usize
    }

    #[inline(always)]
    pub(super) fn beats(&self, best: &Self) -> bool {
        let slack = TIE * best.distance.abs();
        self.distance < best.distance - slack || (self.distance <= best.distance + slack && self.id < best.id)
    }
}
