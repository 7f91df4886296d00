//! Checks a set of cameras, and its common misinterpretations, against the available evidence.

mod against_model;
mod among_depths;
mod bench;
mod depth_grid;
mod evidence;
mod fit;
mod in_view;
mod misreading;
mod observations;
mod trials;
mod verdict;

pub use against_model::AgainstModel;
pub use among_depths::AmongDepths;
pub use depth_grid::DepthGrid;
pub use evidence::{Evidence, Kind, MOST_CAMERAS, spread};
pub use in_view::InView;
pub use misreading::Misreading;
pub use observations::Observations;
pub use trials::{Checked, check};
pub use verdict::Verdict;
