//! Finds and loads the photograph that belongs to each camera.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use super::names::confined;
use crate::camera::Size;
use crate::error::{Result, failed};
use crate::formats::files::Finder;
use crate::formats::images::{self, Orientation};
use crate::framing::{CameraSpec, numbered_name};
use crate::words::quoted;

pub const EXTENSIONS: [&str; 7] = ["png", "jpg", "jpeg", "tif", "tiff", "bmp", "webp"];

/// One for each camera.
#[derive(Clone, Debug)]
pub struct Photos {
    paths: Vec<Result<PathBuf>>,
    exif: Exif,
}

/// What the program that calibrated the cameras does with a photograph's EXIF orientation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Exif {
    /// As `cv2.imread` does.
    #[default]
    Applied,
    /// As COLMAP and nerfstudio do.
    Ignored,
}

pub struct Photo<'a> {
    path: &'a Path,
    orientation: Orientation,
    /// What was done with its EXIF orientation, if it has one.
    pub remark: Option<String>,
}

impl Photos {
    /// `place` is a folder, or the one photograph for all.
    pub fn find(
        place: &Path,
        exif: Exif,
        cameras: impl IntoIterator<Item = impl Deref<Target = CameraSpec>>,
    ) -> Self {
        let mut finder = Finder::default();
        let mut find = |spec: &CameraSpec| {
            if place.is_file() {
                return Ok(place.to_owned());
            }
            let written =
                confined(&spec.image.as_deref().map_or(spec.name.as_str().into(), Path::to_string_lossy));
            // KITTI's and others' pictures have six digits, where a camera's number has four.
            let is_numbered = spec.image.is_none() && spec.name == numbered_name(spec.index);
            let stems =
                std::iter::once(written.clone()).chain(is_numbered.then(|| format!("{:06}", spec.index)));
            let with_extensions =
                stems.flat_map(|stem| EXTENSIONS.map(|extension| format!("{stem}.{extension}")));
            let spellings = std::iter::once(written.clone()).chain(with_extensions);
            let found =
                spellings.filter_map(|spelling| finder.find(place, &spelling)).find(|path| path.is_file());
            found.ok_or_else(|| failed!("there is no photograph named {}", quoted(&written)).in_file(place))
        };
        Self { paths: cameras.into_iter().map(|spec| find(&spec)).collect(), exif }
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().flatten()
    }

    pub fn path(&self, place: usize) -> Result<&Path> {
        self.paths[place].as_deref().map_err(Clone::clone)
    }

    /// Reads only the header.
    pub fn check(&self, place: usize, size: Size) -> Result<Photo<'_>> {
        let path = self.path(place)?;
        let (stored, tag) = images::read_header(path)?;
        // EXIF's values from 5 on swap the sides.
        let turned =
            if tag.to_exif() >= 5 { Size::at_least_one(stored.height(), stored.width()) } else { stored };
        let has_tag = tag != Orientation::NoTransforms;
        let (orientation, what) = match self.exif {
            Exif::Applied if turned.has_shape_of(size) => (tag, "is applied, as OpenCV applies it"),
            Exif::Applied if stored.has_shape_of(size) => {
                (Orientation::NoTransforms, "is ignored, since the camera has the shape that is stored")
            }
            Exif::Ignored if stored.has_shape_of(size) => {
                (Orientation::NoTransforms, "is ignored, as COLMAP and nerfstudio ignore it")
            }
            _ => {
                let cause = if has_tag && turned.has_shape_of(size) {
                    "; its EXIF orientation would turn it to fit, but COLMAP and nerfstudio ignore that tag"
                } else {
                    ""
                };
                return Err(failed!(
                    "the photograph is {stored}, which is not the shape of the camera's {size}{cause}"
                )
                .in_file(path));
            }
        };
        let remark =
            has_tag.then(|| format!("{}: its EXIF orientation, {}, {what}", path.display(), tag.to_exif()));
        Ok(Photo { path, orientation, remark })
    }

    pub fn read(&self, place: usize, size: Size) -> Result<Vec<[u8; 4]>> {
        self.read_resized(place, size, size)
    }

    /// It must have the shape of `camera_size`.
    pub fn read_resized(&self, place: usize, camera_size: Size, size: Size) -> Result<Vec<[u8; 4]>> {
        let photo = self.check(place, camera_size)?;
        Ok(images::resized(images::read_rgba(photo.path, photo.orientation)?, size))
    }
}
