//! Defines the parts of `transforms.json` that reading and saving share.

use glam::{DMat3, DVec3};

/// Of what is under the `nearfar` keys. Every earlier version must stay readable.
pub const FORMAT_VERSION: u64 = 1;

pub const PIXEL_CENTRE: f64 = 0.5;

/// A panorama's focal lengths are pixels for each half turn, and ours for each radian.
pub const PANORAMA_FOCAL_SCALE: f64 = std::f64::consts::PI;

/// Makes the pose of a left-handed world a rotation, and back.
pub const MIRROR: DMat3 = DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0));

pub const IMAGE_KEY: &str = "file_path";
pub const DEPTH_KEY: &str = "depth_file_path";
pub const MASK_KEY: &str = "mask_path";
/// nerfstudio has no such key, so it stands under `nearfar`.
pub const RANGE_KEY: &str = "range_file_path";

/// Under a frame's `nearfar` key: what its files of integers, and of floats, have multiplied distances by.
pub const DEPTH_SCALE_KEY: &str = "depth_scale";
pub const FLOAT_SCALE_KEY: &str = "float_depth_scale";
/// What those distances are then multiplied by, where the world has been scaled since they were measured.
pub const DEPTH_UNIT_KEY: &str = "depth_unit";
