//! From partial settings, camera records and a scene's bounds to whole cameras. Pure.
//!
//! [`resolve`] makes a [`Rig`] of [`CameraSpec`]s from [`Settings`]. Given bounds, each becomes a `Camera`.

mod aim;
#[cfg(feature = "cli")]
pub mod diagnosis;
mod displays;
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
#[cfg(all(test, feature = "cli", feature = "window"))]
mod tests;

pub use aim::{Aim, Orbit};
pub use planes::Planes;
#[cfg(any(feature = "cli", feature = "window"))]
pub use planes::depth_span;
pub use pose_rule::{Direction, PoseFrame, PoseOverrides, PoseRule, QuaternionOrder};
pub use record::{Calibration, Companions, Focus, Record, Rectified};
#[cfg(feature = "cli")]
pub use rig::Rig;
pub use rig::resolve;
#[cfg(feature = "cli")]
pub use settings::Plane;
pub use settings::{LensSource, MatrixLens, PoseSource, Projection, Settings, Unposed};
pub use spec::{CameraSpec, Placement, numbered_name};
#[cfg(feature = "cli")]
pub use specs::Specs;
