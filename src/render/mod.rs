//! A scene and a camera in, arrays out.

#[cfg(any(feature = "cli", feature = "window"))]
mod fights;
mod frame;
mod lens_map;
mod outputs;
#[cfg(feature = "window")]
mod pane;
mod renderer;
mod request;
mod sampling;
mod software;
#[cfg(all(test, feature = "cli", feature = "window"))]
mod tests;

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
pub use renderer::{Pending, Renderer};
pub use request::Request;
