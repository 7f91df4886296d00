//! A scene and a camera in, arrays out.

mod derive;
mod drawn;
#[cfg(any(feature = "cli", feature = "window"))]
mod fights;
mod frame;
mod hits;
mod lens_map;
mod marks;
mod outputs;
#[cfg(feature = "window")]
mod pane;
mod pending;
mod renderer;
mod request;
mod sampling;
mod software;
#[cfg(all(test, feature = "cli", feature = "window"))]
mod tests;
mod tiles;

#[cfg(feature = "cli")]
pub use fights::Fights;
#[cfg(any(feature = "cli", feature = "window"))]
pub use fights::{Advice, Contest};
pub use frame::Frame;
#[cfg(feature = "cli")]
pub use outputs::Element;
pub use outputs::{Output, Outputs};
#[cfg(feature = "window")]
pub use pane::{PaneContent, PanePicture};
pub use pending::Pending;
pub use renderer::Renderer;
pub use request::Request;
#[cfg(feature = "cli")]
pub use request::{PartsBy, check_point_size, check_samples};
#[cfg(feature = "cli")]
pub use tiles::check_size;
