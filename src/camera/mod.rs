//! Holds the camera maths: frusta, lenses, poses, clip conventions and depth precision. It is all in f64, and does no
//! input or output.
//!
//! | Inside nearfar | Convention |
//! |---|---|
//! | Eye space | OpenGL's: +X right, +Y up, the eye looks down -Z |
//! | Vectors | Columns; a matrix `b_from_a` takes `a` coordinates to `b` |
//! | Angles | Radians |
//! | Pixels | The centre of the top-left pixel is (0, 0); y runs down |
//! | Depth | Distance along the view axis: -z in eye space |

mod convention;
mod depth;
mod distortion;
mod distortion_model;
mod frustum;
mod image_plane;
mod lens;
mod pose;
mod projected_point;
pub mod simple;
mod size;
#[cfg(test)]
mod tests;
mod view;

pub use convention::{
    Api, Convention, DepthRange, Handedness, OPENGL_TO_WGPU, REVERSE_Z, from_rows, to_rows,
};
pub use depth::{DepthBuffer, DepthCurve};
pub use distortion::Distortion;
pub use distortion_model::{DistortionModel, LensSetting};
pub use frustum::Frustum;
pub use image_plane::{ImagePlane, Intrinsics, Kind, NDC_CORNERS, Sides};
pub use lens::{Camera, Lens, PlaneShape};
pub use pose::{Axes, Pose, affine_from_rows, flip_axes, uniform_scale};
pub use projected_point::{Measure, ProjectedPoint};
pub use size::Size;
pub use view::{Construction, View};
