//! Builds complete cameras from partial settings, camera records and a scene's bounds. It does no input or output.
//!
//! [`resolve`] makes a [`Rig`] of [`CameraSpec`]s from [`Settings`]. Given the scene's bounds, each becomes a
//! `Camera`.

mod aim;
pub mod diagnosis;
mod displays;
mod flag_checks;
mod lenses;
mod planes;
pub mod pose_frame;
mod pose_rule;
mod record;
mod rig;
mod selection;
mod settings;
mod sourced;
mod spec;
mod specs;
mod stereo;
#[cfg(test)]
mod tests;

pub use aim::{Aim, Orbit};
pub use planes::Planes;
pub use planes::depth_span;
pub use pose_rule::{Direction, PoseFrame, PoseOverrides, PoseRule, QuaternionOrder};
pub use record::{Calibration, Companions, Focus, Record, Rectified};
pub use rig::Rig;
pub use rig::resolve;
pub use settings::Plane;
pub use settings::{LensSource, MatrixLens, PoseSource, Projection, Settings, Unposed};
pub use spec::{CameraSpec, Placement, numbered_name};
pub use specs::Specs;
