//! Renders a scene through a camera into arrays. Colour is rasterised, and every other output is ray cast.

mod cast;
mod color;
mod distorted_draws;
mod frame;
mod gpu_renderer;
mod lens_map;
mod lru_cache;
mod outputs;
mod overlaps;
mod pane;
mod pending;
mod pixel_rays;
mod primitive;
mod projector;
mod renderer;
mod request;
mod resolve;
mod sampling;
mod scattered;
mod software;
mod splat;
#[cfg(test)]
mod tests;
mod tiles;
mod transparency;
mod visibility;
mod z_fighting;

pub use cast::Traversal;
pub use frame::{Frame, zeroed};
pub use outputs::{Element, Output, Outputs};
pub use pane::{PaneContent, PanePicture};
pub use pending::Pending;
pub use renderer::Renderer;
pub use request::{PartsBy, Request, check_exposure, check_point_size, check_samples};
pub use tiles::{LARGEST as LARGEST_TILES, check_size};
pub use visibility::visible;
pub use z_fighting::{Advice, DepthConflict, ZFighting};
