//! Defines what a camera file can state about one camera.

use std::path::PathBuf;
use std::sync::Arc;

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
    pub companions: Option<Arc<Companions>>,
    /// What the file calls its lens.
    pub lens_name: Option<String>,
    /// In a rig: from the first lens's frame to this one's, in OpenCV's axes.
    pub from_first_lens: Option<Box<DMat4>>,
    /// This leads from the frame of a body or an IMU to this lens's.
    pub from_body: Option<Box<DMat4>>,
    /// The file's program tracks the rectified left camera, which is not this lens.
    pub tracks_rectified: bool,
}

/// The files that a source has for one camera, besides its photograph. They may not exist.
#[derive(Clone, Debug, PartialEq)]
pub struct Companions {
    pub depth: Option<PathBuf>,
    /// Distance along each pixel's ray.
    pub range: Option<PathBuf>,
    /// What an image of integers has multiplied distances by.
    pub depth_scale: f64,
    /// The same, for an image of floats.
    pub float_scale: f64,
    /// What those distances are then multiplied by, where the world has been scaled since they were measured.
    pub depth_unit: f64,
    pub mask: Option<PathBuf>,
}

impl Default for Companions {
    /// Integers are usually millimetres, and floats metres.
    fn default() -> Self {
        Self { depth: None, range: None, depth_scale: 1000.0, float_scale: 1.0, depth_unit: 1.0, mask: None }
    }
}

impl Record {
    pub fn new(calibration: Calibration, pose: Option<Pose>) -> Self {
        Self {
            index: 0,
            name: None,
            calibration,
            pose,
            image: None,
            planes: Planes::default(),
            companions: None,
            lens_name: None,
            from_first_lens: None,
            from_body: None,
            tracks_rectified: false,
        }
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
    /// In units of the picture's longer side, and from its middle.
    OnLongerSide(Intrinsics),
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

    /// What the file calls the centre of the top-left pixel, if it counts in pixels.
    pub fn pixel_centre(&self) -> Option<f64> {
        match self.focus {
            Focus::Intrinsics(_, centre) => Some(centre),
            Focus::OnLongerSide(_) => Some(0.5),
            _ => None,
        }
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
            Focus::OnLongerSide(Intrinsics { fx, fy, cx, cy, skew }) => {
                let (middle, side) = (size.as_vec() / 2.0, size.as_vec().max_element());
                let [fx, fy, cx, cy, skew] = [fx, fy, cx, cy, skew].map(|fraction| fraction * side);
                let intrinsics = Intrinsics { fx, fy, cx: middle.x + cx, cy: middle.y + cy, skew };
                ImagePlane::from_intrinsics(intrinsics.with_centre_from(pixel_centre.unwrap_or(0.5)), size)?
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
        Ok(if rectified && !lens.is_equirectangular() {
            (if self.rectified()?.is_some() { image_plane } else { lens.undistorted()? }).into()
        } else {
            lens
        })
    }
}
