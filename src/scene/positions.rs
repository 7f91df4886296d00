//! Stores a list of vertex positions without losing precision.

use std::borrow::Cow;

use glam::{DVec3, Vec3};

use crate::error::{Result, failed};
use crate::words::comma_separated;

/// Above this coordinate, a squared length overflows f32.
const MAX_COORDINATE: f64 = 1e18;

#[derive(Debug)]
pub enum Positions {
    /// Positions are stored as f32 when that is exact, which halves the memory.
    Single(Vec<Vec3>),
    Double(Vec<DVec3>),
}

impl From<Vec<DVec3>> for Positions {
    fn from(positions: Vec<DVec3>) -> Self {
        Cow::from(positions).into()
    }
}

impl From<Cow<'_, [DVec3]>> for Positions {
    fn from(positions: Cow<[DVec3]>) -> Self {
        let fits_f32 = |exact: &DVec3| (exact.as_vec3().as_dvec3().cmpeq(*exact) | exact.is_nan_mask()).all();
        if positions.iter().all(fits_f32) {
            Self::Single(positions.iter().map(|exact| exact.as_vec3()).collect())
        } else {
            Self::Double(positions.into_owned())
        }
    }
}

impl Positions {
    pub fn count(&self) -> usize {
        match self {
            Self::Single(positions) => positions.len(),
            Self::Double(positions) => positions.len(),
        }
    }

    #[inline]
    pub fn get(&self, vertex: u32) -> DVec3 {
        match self {
            Self::Single(positions) => positions[vertex as usize].as_dvec3(),
            Self::Double(positions) => positions[vertex as usize],
        }
    }

    #[inline(always)]
    pub fn three(&self, [a, b, c]: [u32; 3]) -> [DVec3; 3] {
        [self.get(a), self.get(b), self.get(c)]
    }

    pub fn iter(&self) -> impl Iterator<Item = DVec3> {
        (0..self.count() as u32).map(|vertex| self.get(vertex))
    }
}

/// Validates a position, but accepts one that is not finite. Scans mark missing points that way, and it is an error
/// only if a face or a line uses it.
pub fn check_position_or_hole(position: DVec3) -> Result<DVec3> {
    if position.is_finite() { check_position(position) } else { Ok(position) }
}

#[inline]
pub fn is_position(position: DVec3) -> bool {
    position.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()
}

pub fn check_position(position: DVec3) -> Result<DVec3> {
    if is_position(position) {
        return Ok(position);
    }
    let written = comma_separated(&position.to_array());
    Err(failed!(
        "the vertex {written} is not a position: each coordinate must be finite and within ±{MAX_COORDINATE:e}"
    ))
}
