//! Defines the flags that locate each camera's measured depth.

use std::path::PathBuf;

use super::values;
use crate::batch::DepthImages;
use crate::camera::Measure;

#[derive(clap::Args)]
#[command(next_help_heading = "Measured depth")]
pub struct DepthFlags {
    /// Each camera's depth image, with {name} or {index} in its path [default: the source's own]
    #[arg(long, value_name = "PATH")]
    depth_images: Option<PathBuf>,
    /// The same, for images of the distance along each pixel's ray
    #[arg(long, value_name = "PATH", conflicts_with = "depth_images")]
    range_images: Option<PathBuf>,
    /// What they have multiplied distances by [default: the source's own, or 1000 for integers and 1 for floats]
    #[arg(long, value_name = "S", value_parser = values::positive)]
    depth_scale: Option<f64>,
}

impl DepthFlags {
    pub fn images(&self) -> DepthImages<'_> {
        let depth = self.depth_images.as_deref().map(|path| (path, Measure::Depth));
        let range = self.range_images.as_deref().map(|path| (path, Measure::Range));
        DepthImages { path: depth.or(range), scale: self.depth_scale }
    }
}
