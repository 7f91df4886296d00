//! What reading and saving agree on.

use glam::{DMat3, DVec3};

/// Of what is under the `nearfar` keys. Every earlier version must stay readable.
pub const FORMAT_VERSION: u64 = 1;

pub const PIXEL_CENTRE: f64 = 0.5;

/// Makes the pose of a left-handed world a rotation, and back.
pub const MIRROR: DMat3 = DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0));
