//! What a camera file can say about one camera.

use std::path::PathBuf;

use glam::DMat4;

use super::planes::Planes;
use crate::camera::{Distortion, ImagePlane, Intrinsics, Lens, Pose, Size};
use crate::error::{Result, failed};

/// One camera, with no more than its file says.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// Its place in the file, counting those whose poses were lost.
    pub index: usize,
    pub name: Option<String>,
    pub calibration: Calibration,
    pub pose: Option<Pose>,
    /// As the file names it.
    pub image: Option<PathBuf>,
    pub planes: Planes,
}

impl Record {
    pub fn new(calibration: Calibration, pose: Option<Pose>) -> Self {
        Self { index: 0, name: None, calibration, pose, image: None, planes: Planes::default() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub focus: Focus,
    pub size: Option<Size>,
    pub distortion: Option<Distortion>,
    /// An error here is one only for whoever asks for the rectified picture.
    pub rectified: Option<Result<Box<Rectified>, String>>,
}

/// ROS's P and R.
#[derive(Clone, Debug, PartialEq)]
pub struct Rectified {
    pub intrinsics: Intrinsics,
    /// From the frame that poses are given for to the rectified camera's, in OpenCV's axes.
    pub from_posed: DMat4,
    /// It is a right camera without its left one, so poses must be of the left one's rectified frame.
    pub lacks_left: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Focus {
    /// As written, and the format's coordinate for the centre of the top-left pixel.
    Intrinsics(Intrinsics, f64),
    /// A centred lens: the horizontal angle, and the vertical one unless the pixels are square.
    Angles(f64, Option<f64>),
    /// A centred lens with square pixels, for a picture of any shape.
    Fovy(f64),
    ImagePlane(ImagePlane),
}

impl Calibration {
    pub fn new(
        intrinsics: Intrinsics,
        pixel_centre: f64,
        size: Option<Size>,
        distortion: Option<Distortion>,
    ) -> Result<Self> {
        if intrinsics.fx.max(intrinsics.fy).is_infinite() {
            return Err(failed!("the focal length is infinite"));
        }
        ImagePlane::from_intrinsics(intrinsics, Size::DEFAULT)?;
        Ok(Self { focus: Focus::Intrinsics(intrinsics, pixel_centre), size, distortion, rectified: None })
    }

    pub fn rectified(&self) -> Result<Option<&Rectified>> {
        self.rectified.as_ref().map(|outcome| outcome.as_deref().map_err(crate::Error::failed)).transpose()
    }

    /// `size` is that of the calibrated picture; `pixel_centre` overrides the format's rule.
    pub fn lens(&self, size: Size, pixel_centre: Option<f64>, rectified: bool) -> Result<Lens> {
        let image_plane = match self.focus {
            Focus::Intrinsics(raw, own_centre) => {
                let intrinsics = if rectified {
                    self.rectified()?.map_or(raw, |rectified| rectified.intrinsics)
                } else {
                    raw
                };
                ImagePlane::from_intrinsics(
                    intrinsics.with_centre_from(pixel_centre.unwrap_or(own_centre)),
                    size,
                )?
            }
            Focus::Angles(fovx, fovy) => ImagePlane::from_fovx(
                fovx,
                fovy.map_or(size.aspect(), |fovy| (fovx / 2.0).tan() / (fovy / 2.0).tan()),
            )?,
            Focus::Fovy(fovy) => ImagePlane::from_fovy(fovy, size.aspect())?,
            Focus::ImagePlane(image_plane) => image_plane,
        };
        let lens = Lens { image_plane, distortion: self.distortion };
        // A panorama has no flat picture to be rectified to.
        Ok(if rectified && !lens.is_equirectangular() { image_plane.into() } else { lens })
    }
}
