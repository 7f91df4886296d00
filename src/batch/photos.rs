//! The photograph that goes with each camera.

use std::path::{Path, PathBuf};

use super::template::confined;
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::formats::files::Finder;
use crate::formats::images;
use crate::words::quoted;

const EXTENSIONS: [&str; 7] = ["png", "jpg", "jpeg", "tif", "tiff", "bmp", "webp"];

/// One for each place in a plan.
#[derive(Clone, Debug)]
pub struct Photos {
    paths: Vec<Result<PathBuf>>,
}

impl Photos {
    /// `cameras` gives each one's name, and its image as its file names it. `place` is a folder, or
    /// the one photograph for all.
    pub fn find<'a>(place: &Path, cameras: impl Iterator<Item = (&'a str, Option<&'a Path>)>) -> Self {
        let mut finder = Finder::default();
        let find = |(name, image): (&str, Option<&Path>)| {
            if place.is_file() {
                return Ok(place.to_owned());
            }
            let written = confined(&image.map_or(name.into(), Path::to_string_lossy));
            let spellings = std::iter::once(written.clone())
                .chain(EXTENSIONS.map(|extension| format!("{written}.{extension}")));
            let found =
                spellings.filter_map(|spelling| finder.find(place, &spelling)).find(|path| path.is_file());
            found.ok_or_else(|| failed!("there is no photograph named {}", quoted(&written)).in_file(place))
        };
        Self { paths: cameras.map(find).collect() }
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().flatten()
    }

    /// Reads only the header.
    pub fn check(&self, place: usize, size: Size) -> Result<&Path> {
        let path = self.paths[place].as_ref().map_err(Clone::clone)?;
        let own = images::read_size(path)?;
        if !own.has_shape_of(size) {
            return Err(failed!("the photograph is {own}, which is not the shape of the camera's {size}")
                .in_file(path));
        }
        Ok(path)
    }

    pub fn read(&self, place: usize, size: Size) -> Result<Vec<[u8; 4]>> {
        Ok(images::resized(images::read_rgba(self.check(place, size)?)?, size))
    }
}
